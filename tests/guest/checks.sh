#!/bin/bash
# Runs in the guest, where /dev/bsg/expander-0:0 and the node of host 1 lead to the simulator through
# the real kernel. init.sh exports their addresses as EXPANDER, FIRST and SECOND.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/guest/libsas/checks.sh
source "$(dirname "$0")/libsas/checks.sh"
# shellcheck source=tests/guest/libsas/needs.sh
[[ $(by_tier sample full) == sample ]] || source "$(dirname "$0")/libsas/needs.sh"

: "${EXPANDER:?}" "${FIRST:?}" "${SECOND:?}"
NODE=/dev/bsg/expander-0:0
READ='smp 0 4000120000000000'
# The guest is slow, and its host may be busy.
PATIENT=(--timeout 200)
# These keep the trial run behind probe's estimate short.
BRIEFLY=(--allow persist --quick)

attach() {
    echo "$SECONDS s: ${FUNCNAME[1]}" # the checks are slow enough to want progress
    serve socket "$1"
    guest_relay socket &
    RELAY=$!
}

second_node() {
    echo /dev/bsg/expander-1:*
}

# await COMMAND...
await() {
    for _ in {1..1200}; do
        ! "$@" || return 0
        sleep 0.2
    done
    fail "never true: $*"
}

test_probe_lists_both_nodes() {
    attach sim
    expect_exit 0 smpcheck probe
    local rest="+$EXPANDER +GUEST +Relay Expander +0001 +guest_hba"
    grep -Eq "^$NODE $rest +$FIRST +disabled" output || fail "no line for host 0"
    grep -Eq "^$(second_node) $rest +$SECOND +disabled" output || fail "no line for host 1"
    refute_text sas_host
}

test_address_and_renamed_node_are_found() {
    attach sim
    local number
    number=$(cat "/sys/class/bsg/${NODE##*/}/dev")
    mknod enclosure c "${number%:*}" "${number#*:}"
    for target in "sas:$EXPANDER" bsg:enclosure; do
        expect_exit 0 smpcheck probe "$target" "${PATIENT[@]}" "${BRIEFLY[@]}"
        expect_text "driver guest_hba, kernel $(uname -r)"
        expect_text "$FIRST"
    done
}

test_host_node_and_missing_privilege() {
    attach sim
    expect_exit 2 smpcheck probe /dev/bsg/sas_host0
    expect_text 'is a host node'
    expect_exit 2 setpriv --bounding-set -sys_rawio smpcheck probe $NODE
    expect_text CAP_SYS_RAWIO
    expect_exit 2 setpriv --reuid 1000 smpcheck probe $NODE
    expect_text 'no permission to open'
    expect_exit 2 smpcheck probe bsg:/dev/sdz
    expect_text 'does not answer SG_IO'
}

test_suite_passes_with_two_initiators() {
    attach sim:controls=none
    local cases=(--case lock --case framing --case sas11 --case 'request/zone-*')
    [[ $(by_tier sample full) == full ]] || cases=(--case 'lock/unlock*' --case 'framing/disc*')
    expect_exit 0 smpcheck run $NODE --second "$(second_node)" --allow all "${cases[@]}" \
        "${PATIENT[@]}"
    jq -Mc '.summary | {cases, requirements, exchanges, waited_ms}' smpcheck-results/results.json
    expect_json ".path | .initiators == [\"$FIRST\", \"$SECOND\"] and .length and (.crc | not)"
    expect_json ".path | .driver == \"guest_hba\" and .kernel == \"$(uname -r)\""
    expect_json ".summary.cases.pass >= $(by_tier 8 60) and .restore.outcome == \"restored\""
    expect_json '.requirements | INDEX(.id) | map_values(.verdict) |
        .["lock.holder-only"] == "pass" and .["framing.response-length"] == "pass" and
        .["framing.response-crc"] == "not-tested" and .["framing.bad-crc-ignored"] == "not-tested"'
}

test_seeded_defect_is_caught() {
    attach sim:controls=none,fault=unlock-open-to-strangers
    expect_exit 1 smpcheck run $NODE --second "$(second_node)" --allow configure "${PATIENT[@]}" \
        --case lock/unlock-by-another-initiator
    expect_json 'any(.requirements[]; .id == "lock.holder-only" and .verdict == "fail")'
}

test_stock_smp_utils() {
    attach sim:controls=none
    expect_exit 0 smp_zone_lock $NODE
    expect_exit 0 smp_rep_general "$(second_node)"
    expect_text 'number of phys: 36'
    expect_text 'zone locked: 1'
    expect_text "$FIRST"
    expect_exit 35 smp_zone_unlock "$(second_node)" # 23h, zone lock violation
    expect_exit 0 smp_zone_unlock $NODE
    expect_exit 0 smp_discover --phy=4 $NODE
    expect_text "$SECOND"
}

test_disk_in_use_stops_writes() {
    attach sim
    mkswap /dev/sdz >/dev/null
    swapon /dev/sdz
    # The disk is behind the other node of this expander.
    expect_exit 2 smpcheck run "$(second_node)" --allow configure
    expect_text 'sdz is in use as swap'
    # Where the tables of /proc do not show a use, the kernel's refusal of a second claim does.
    mkdir blind
    ln -s /sys /dev blind
    SMPCHECK_SYSROOT=blind expect_exit 2 smpcheck run $NODE --allow configure
    expect_text 'sdz is held exclusively'
    swapoff /dev/sdz
    expect_exit 0 smpcheck probe $NODE "${BRIEFLY[@]}"
    refute_text sdz
}

test_renumbered_node_is_followed() {
    attach sim
    local before
    before=$(second_node)
    {
        printf 'hello 1\n%s\n' "$READ"
        await grep -qs ^frame output
        echo 1 >/sys/module/guest_hba/parameters/replug
        echo "$READ"
    } | expect_exit 0 smpcheck serve "$before" "${PATIENT[@]}"
    [[ ! -e $before && $(grep -c '^frame 410000' output) == 2 ]] || fail "the node was lost"
}

test_request_stuck_in_the_kernel_meets_the_time_limit() {
    attach sim
    {
        echo 'hello 1'
        await grep -qs ^ok output
        kill -STOP $RELAY
        echo "$READ"
        await grep -q 'time limit' output
        echo "$READ"
        await grep -q 'still stuck' output
        kill -CONT $RELAY
        until grep -q ^frame output; do
            echo "$READ"
            sleep 1
        done
    } | expect_exit 0 smpcheck serve $NODE --timeout 10
    expect_text 'frame 410000'
}

# One short boot has what Linux's own discovery shows, and a third of the rest.
# shellcheck disable=SC2046 # a word for each name
: "${ONLY:=$(compgen -A function test_libsas && some_of 3 $(compgen -A function test_ | grep -v _libsas_))}"
run_tests
