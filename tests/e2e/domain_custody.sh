#!/bin/bash
# Exerciser actions need consent, and a domain is put back however a case or a run ends.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

PROFILE=(--profile draft-2005)
CORE=5000000a00000000
SHELF=5000000a00000100
LEAF=5000000a00000200

# REPORT GENERAL, the table and each phy of every zoning expander, less the change counts.
dump() {
    local expander first phy
    {
        echo "hello 1"
        for expander in $CORE $SHELF $LEAF; do
            echo "smp-to $expander 0 4000000000000000"
            for first in 00 3f 7e; do
                echo "smp-to $expander 0 400300000000${first}3f00000000"
            done
            for phy in {0..11}; do
                printf 'smp-to %s 0 401000000000000001%02x000000000000\n' "$expander" "$phy"
            done
        done
    } | smpcheck serve unix:socket "${PROFILE[@]}" |
        sed -E 's/^(frame 41000000).{4}/\1/; s/^(frame 4110.{80}).{2}/\1/'
}

# The case ends with the Lua that is given.
start_domain() {
    serve socket sim:crc=0 "${PROFILE[@]}"
    dump >before
    mkdir cases
    cat >cases/havoc.lua <<END
case "havoc" {
  checks = { "function.accepted" },
  needs = { "hot-plug", "address-frames" },
  run = function(t)
    local supervisor, exerciser = t:initiators(), t:exerciser()
    supervisor:at("$LEAF"):configure_zone_permission {
      operation = 8, source_group = 5, target_group = 6, new_value = true,
    }:expect "ACCEPTED"
    supervisor:at("$SHELF"):configure_zone_permission { operation = 3 }:expect "ACCEPTED"
    exerciser:detach("$CORE", 8)
    exerciser:attach("$CORE", 8, "target", "5000000e00000001")
    local open = "\x91\x08\0\0" .. (">i8i8"):pack(0x5000000c00000101, 0x5000000e00000001) .. ("\0"):rep(8)
    assert(exerciser:send_frame("$CORE", 8, open .. smp.crc(open)).answer == "zone-violation")
    exerciser:detach("$SHELF", 2)
    exerciser:detach("$CORE", 0)
    exerciser:detach("$CORE", 1)
    $1
  end,
}
END
}

expect_as_before() {
    dump >after
    [[ $(grep -c '^frame 41..00' after) == 48 ]] || fail "the dump is not whole"
    cmp -s before after || fail "the domain differs: $(diff before after)"
}

test_a_case_that_crashes_leaves_the_domain_as_it_was() {
    start_domain 'error "on purpose"'
    expect_exit 3 smpcheck run unix:socket "${PROFILE[@]}" --allow all --cases cases --case havoc
    expect_text "on purpose"
    expect_as_before
}

test_recover_puts_links_and_zoning_back_after_a_dead_link() {
    start_domain 't:wait(4321)'
    # The relay ends, without passing it on, at the wait that follows the last change.
    local relay="sed -u '/^wait 4321/Q' | smpcheck serve unix:socket ${PROFILE[*]} --allow all"
    expect_exit 4 smpcheck run "exec:$relay" "${PROFILE[@]}" --allow all --cases cases --case havoc
    dump >after
    ! cmp -s before after || fail "the case changed nothing"
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_as_before
}

test_a_journal_of_format_1_is_recovered() {
    serve socket sim:crc=0 "${PROFILE[@]}"
    dump >before
    printf '%s\n' "hello 1" "detach $SHELF 8" "attach $SHELF 8 host 5000000e00000001" |
        smpcheck serve unix:socket "${PROFILE[@]}" --allow all >output
    dump >after
    ! cmp -s before after || fail "the exerciser changed nothing"
    install -D -m 600 "$SOURCE/tests/fixtures/journal-1-draft-2005.json" "state/smpcheck/$CORE.journal"
    chmod 700 state/smpcheck
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_as_before
}

test_a_client_of_serve_needs_consent_for_what_changes_a_link() {
    serve socket sim:crc=0 "${PROFILE[@]}"
    dump >before
    printf '%s\n' "hello 1" "detach $CORE 8" "primitive $CORE 8 change" restore-links watch |
        smpcheck serve unix:socket "${PROFILE[@]}" --allow configure >output
    [[ $(grep -c '^error.*--allow configure,disrupt' output) == 3 ]] || fail "not refused"
    expect_text "domain=expanders,broadcasts"
    [[ $(tail -n 1 output) == ok ]] || fail "watching needs no consent"
    expect_as_before
}

test_a_case_cannot_act_on_a_link_without_consent() {
    mkdir cases
    echo "case 'sly' { checks = { 'function.accepted' },
        run = function(t) t:exerciser():detach('$CORE', 8) end }" >cases/sly.lua
    smpcheck run "exec:tee sent | smpcheck serve sim ${PROFILE[*]}" "${PROFILE[@]}" \
        --allow configure --cases cases --case sly >output 2>&1 || true
    expect_json '.cases[0] | .verdict == "skip" and (.message | test("disrupt"))'
    refute_text detach sent
}

test_a_write_that_would_lock_the_supervisor_out_is_refused() {
    mkdir cases
    cat >cases/lockout.lua <<END
for name, write in pairs {
  resign = { first_phy = 0, descriptors = { { group = 127 } } },
  trust = { first_phy = 0, descriptors = { { group = 127, supervising_priority = 7, trusted = true } } },
  split = { first_phy = 4, descriptors = { { group = 127 } } },
} do
  case("lockout/" .. name) {
    checks = { "function.accepted" },
    needs = { "configure" },
    run = function(t) t:initiators():configure_phy_zone(write):expect "ACCEPTED" end,
  }
end
END
    smpcheck run sim "${PROFILE[@]}" --cases cases --case 'lockout/*' >output 2>&1 || true
    expect_json '[.cases[] | select(.message | test("nothing could be put back"))] | length == 3'
    expect_json '.restore.outcome == "restored"'
}

run_tests
