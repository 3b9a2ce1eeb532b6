# shellcheck shell=bash
# Part of ../checks.sh: the simulator as Linux's own discovery sees it.
# shellcheck source=tests/guest/libsas/linux.sh
source "$(dirname "${BASH_SOURCE[0]}")/linux.sh"

TOPOLOGIES=/tests/guest/libsas

# plug_in HOSTS TARGET
plug_in() {
    echo "$SECONDS s: ${FUNCNAME[1]}"
    serve socket "$2"
    link_up "$1"
}

expect_agreement() {
    comes_to_agree "$@" || fail "Linux and DISCOVER differ: $(<differences)"$'\n'"$(dmesg | tail -n 60)"
}

# bsg_node INITIATOR
bsg_node() {
    local path
    for path in "/sys/class/scsi_host/host${HOSTS[$1]}"/device/port-*/expander-*; do
        echo "/dev/bsg/${path##*/}"
    done
}

changes() {
    grep -c '^change 0' relay.log || true
}

more_changes_than() {
    (($(changes) > $1))
}

# announced COMMAND...: it makes a Broadcast (Change), which Linux has then dealt with.
announced() {
    local before
    before=$(changes)
    expect_exit 0 "$@"
    await more_changes_than "$before"
    settle
}

disable_phy() {
    smpcheck send unix:socket phy_control "phy=$1" phy_operation=3 --allow all
}

test_libsas_finds_a_cascade() {
    plug_in 1 "sim:topology=$TOPOLOGIES/mixed.lua"
    expect_agreement 0 before
    # Written from the cabling, so that DISCOVER and Linux cannot be wrong together.
    diff - found <<'END' || fail "Linux did not find what is cabled"
5000000a00001000 phy 15: sata 5000000c00001001
5000000a00001000 phy 6,7: ssp 5000000c00001000
5000000a00001000 phy 9,10,11,12: expander 5000000a00001100
5000000a00001100 phy 4,5: expander 5000000a00001200
5000000a00001100 phy 7: ssp 5000000c00001100
5000000a00001200 phy 2: expander 5000000a00001300
5000000a00001200 phy 5: ssp 5000000c00001200
5000000a00001300 phy 3: ssp 5000000c00001300
host: expander 5000000a00001000, 4 wide
END
    refute_text 5000000c00001300 before # that far, only Linux's routes lead

    announced disable_phy 6
    expect_agreement 0
    expect_text 'phy 7: ssp 5000000c00001000' found
}

# set_permission 0|1: of group 8 to group 9, by stock tools on the second host.
set_permission() {
    local node
    node=$(bsg_node 1)
    echo "0,0,0,0,0,0,0,0,0,0,0,0,0,0,$1,2" >row
    smp_zone_lock "$node" && smp_conf_zone_perm_tbl --permf=row --start=9 "$node" &&
        smp_zone_activate "$node" && smp_zone_unlock "$node"
}

# expect_reach STATUS INITIATOR ADDRESS
expect_reach() {
    REACH_HOSTS=${HOSTS[*]} expect_exit "$1" sh /docs/examples/reach-sg3.sh "$2" "$3"
}

zoning_hides_a_disk() {
    local disk=5000000c00002000 other=5000000c00002001
    expect_agreement 0
    expect_text $disk found
    expect_reach 0 0 $disk
    expect_reach 1 1 $disk

    # libsas passes over a vacant phy when it looks for the source of a broadcast.
    announced set_permission 0
    sysfs_list 0 >found
    expect_text $disk found
    expect_reach 1 0 $disk
    expect_reach 0 0 $other
    announced set_permission 1
    expect_reach 0 0 $disk

    announced set_permission 0
    relink
    expect_agreement 0
    refute_text $disk found
    expect_text $other found
    expect_reach 1 0 $disk

    # Nor does it look at a phy whose own change count has not moved.
    announced set_permission 1
    expect_reach 1 0 $disk
    relink
    expect_agreement 0
    expect_text $disk found
    expect_reach 0 0 $disk
}

test_libsas_loses_and_regains_a_zoned_disk() {
    plug_in 2 "sim:topology=$TOPOLOGIES/zoned.lua,zoning=1,controls=none"
    zoning_hides_a_disk
}

# What a run may change, read past the kernel.
device_state() {
    local request
    for request in report_general 'discover_list most_descriptors=40 descriptor_type=1 ignore_zone_group=1' \
        report_zone_permission_table\ most_descriptors=63\ {first_group={0,63,126},report_type=2}; do
        # shellcheck disable=SC2086 # a function and its fields
        smpcheck send unix:socket $request
    done | grep -v -e ^response -e change_count
}

test_libsas_carries_the_suite_while_it_rediscovers() {
    plug_in 2 "sim:topology=$TOPOLOGIES/mixed.lua,controls=none"
    local cases=(--case 'request/zone-lock/*' --case 'host/linux/*')
    [[ $(by_tier sample full) == sample ]] || cases=()
    device_state >state-before
    dmesg -c >/dev/null
    expect_exit 0 smpcheck run "$(bsg_node 0)" --second "$(bsg_node 1)" --allow all "${cases[@]}" \
        "${PATIENT[@]}"
    jq -Mc '.summary | {cases, requirements, exchanges, waited_ms}' smpcheck-results/results.json
    expect_json '.path | .driver == "guest_libsas" and (.initiators | length) == 2'
    expect_json ".summary.cases.pass >= $(by_tier 10 300) and .restore.outcome == \"restored\""
    dmesg >kernel.log
    expect_text 'change count has changed' kernel.log
    device_state | diff state-before - || fail "the device was not left as it was found"
    expect_agreement 0 before
    expect_agreement 1
}
