#!/bin/bash
# The draft-2005 suite: on the simulator, over the stream protocol, and on lesser paths.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

PROFILE=(--profile draft-2005)
SERVE="smpcheck serve sim --profile draft-2005"
ALL_PASS='all(.cases[]; .verdict == "pass") and (.cases | length) >= 60'

test_every_case_runs_and_passes_on_plain_sim() {
    expect_exit 0 smpcheck run sim "${PROFILE[@]}"
    expect_json "$ALL_PASS"
    expect_json '.restore.outcome == "restored"'
}

# The duties of 10.4.3.13 that fall on the initiator, judged on what it really sent.
test_the_suite_passes_over_a_stream_and_keeps_the_initiators_duties() {
    expect_exit 0 smpcheck run "exec:tee sent | $SERVE" "${PROFILE[@]}" --allow all
    expect_json "$ALL_PASS"
    for verb in smp-to phys address-frame primitive watch broadcasts attach detach reset-link \
        reconnect restore-links; do
        grep -q "^$verb\\b" sent || fail "the suite never used $verb"
    done
    awk '/^smp/ { print $NF }' sent >frames
    grep '^408b.\{14\}8' frames >singles
    grep '^408b.\{14\}9' frames >batches
    ! grep -v '^40' frames || fail "a request does not start with 40h"
    ! grep -v '^.\{20\}0000.\{8\}$' singles || fail "SET SINGLE with an index, a count or rows"
    ! grep -v '^.\{12\}0000.\{6\}[0-3]' batches || fail "SET BATCH with groups, or over 63 rows"
}

test_a_defect_shows_over_a_stream_with_its_packet() {
    expect_exit 1 smpcheck run "exec:${SERVE/ sim/ sim:fault=leaks-group}" "${PROFILE[@]}" \
        --allow all --case 'open/*'
    expect_text "open.untrusted-out"
    expect_text "ACCESS ZONE MANAGEMENT 0, SOURCE GROUP ID 0"
    expect_json '[.cases[].findings[].packet] | length > 0 and all(. > 0)'
    expect_text "address-frame 5000000a00000000" smpcheck-results/capture.pcap
}

expect_skip() {
    expect_json "any(.cases[]; .id == \"$1\" and .verdict == \"skip\" and (.message | test(\"$2\")))"
}

test_a_missing_capability_or_topology_is_named() {
    expect_exit 0 smpcheck run sim:exerciser=none "${PROFILE[@]}"
    expect_skip route/lists-every-device "cannot address another expander"
    expect_skip zone/direct "cannot send address frames"
    expect_skip permission/broadcast-after-single "does not show broadcasts"
    expect_skip reassign/sas-link-reset "cannot attach or detach"
    expect_exit 0 smpcheck run sim:topology=single "${PROFILE[@]}"
    expect_skip zone/table-routing "another zoning expander"
    expect_skip zone/to-a-legacy-expander "no legacy expander"
}

test_an_initiator_that_is_not_the_supervisor_writes_nothing() {
    expect_exit 3 smpcheck run sim:topology=cascade "${PROFILE[@]}"
    expect_skip permission/single-diagonal "the active supervisor"
    expect_json '.restore.outcome == "untouched"'
}

test_open_codes_are_set_on_both_sides() {
    local codes="--code configure_phy_zone=C1 --code configure_zone_permission=C2"
    codes+=" --code report_zone_permission=41 --code report_zone_route_table=42"
    read -ra flags <<<"$codes"
    expect_exit 0 smpcheck run "exec:tee sent | $SERVE $codes" "${PROFILE[@]}" "${flags[@]}" \
        --allow all --case 'framing/*'
    expect_json 'all(.cases[]; .verdict == "pass")'
    for code in c1 c2 41 42; do
        expect_text " 40$code" sent
    done
    expect_exit 1 smpcheck run "exec:$SERVE $codes" "${PROFILE[@]}" --case framing/reports
    expect_text "UNKNOWN SMP FUNCTION"
}

test_each_ruling_is_in_the_list_of_documents() {
    smpcheck list json "${PROFILE[@]}" >plan.json
    expect_json '[.requirements[] | select(.ruling)] | length > 10' plan.json
    smpcheck list documents "${PROFILE[@]}" >output
    jq -r '.requirements[] | .ruling, .unobservable | values' plan.json | while read -r text; do
        expect_text "$text"
    done
}

run_tests
