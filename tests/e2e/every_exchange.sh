#!/usr/bin/env bash
# Nothing that a run sees is dropped: not in set-up, not in a restore, and not on a second try.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

BROKEN='[.requirements[] | select(.verdict == "fail") | .id]'

test_a_slip_during_a_restore_is_a_finding() {
    local fault
    for fault in activate-is-lost activate-flips-an-entry; do
        # The case activates once, and its restore once more.
        expect_exit 1 smpcheck run "sim:fault=$fault,once=2" --case permission/row-sets-its-column
        expect_text "in the restore"
        expect_text "Note: a restore did not take at once"
        expect_json '.cases[0].findings[0] | .seen_in == "restore" and .severity == "fail"'
        expect_json '.restore | .outcome == "restored" and .retries[0].tactic == "write what still differs"'
        expect_exit 1 smpcheck analyze smpcheck-results/capture.pcap --out analysis
    done
}

test_the_first_and_the_last_exchange_are_judged() {
    local occasion
    expect_exit 0 smpcheck run sim --case lock/unlock
    for occasion in 1:start-up "$(jq .summary.exchanges smpcheck-results/results.json):final restore"; do
        expect_exit 1 smpcheck run "sim:fault=all-keeps-frame-type,once=${occasion%:*}" --case lock/unlock
        expect_text "FAIL ${occasion#*:}"
    done
}

test_run_explore_and_analyze_agree_on_what_may_be_absent_or_present() {
    local target=sim:personality=no-password-report+fewest-reports+early-function-codes
    expect_exit 0 smpcheck run $target --strict
    expect_exit 0 smpcheck analyze smpcheck-results/capture.pcap --strict --out analysis
    expect_exit 0 smpcheck explore $target --strict
}

test_a_resending_path_hides_no_slip() {
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers,once=1,resend=1 --case 'lock/*'
    expect_json "$BROKEN"' == ["lock.holder-only"] and all(.cases[]; .attempts == null)'
    expect_exit 1 smpcheck run sim:fault=all-keeps-frame-type,once=500,resend=1 --allow configure
    expect_exit 1 smpcheck run 'exec:smpcheck serve sim:fault=all-keeps-frame-type,once=500,resend=1'
    expect_json "$BROKEN"' == ["framing.frame-type"] and .allow == []'
    expect_exit 1 smpcheck run sim:fault=count-wraps-to-zero,resend=1 --case change-count/wraps
}

test_a_refusal_that_a_resend_cannot_explain_fails() {
    expect_exit 1 smpcheck run sim:fault=unlock-is-refused,once=3,resend=1 --case lock/unlock
    expect_exit 1 smpcheck run sim:fault=unlock-is-refused,resend=1 --case lock/unlock
    expect_json '.cases[0] | (.attempts | length) == 4 and .findings[0].shown == [4, 4]'
}

test_a_doubled_write_is_repeated_and_warns() {
    expect_exit 0 smpcheck run sim:double=50
    expect_text "intermittent: in 1 of 2 attempts; a write that the driver delivered twice"
    expect_json '[.cases[].findings[]?] | length > 0 and all(.severity == "warn" and .intermittent and .resend)'
    expect_json '[.cases[].attempts[1]?.reason | values] | unique == ["resend"]'
    expect_exit 0 smpcheck analyze smpcheck-results/capture.pcap --out analysis
    expect_text WARN
}

test_repeat_counts_how_often_a_failure_shows() {
    local selection=(--case lock/unlock-by-another-initiator --repeat 5)
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers,once=3 "${selection[@]}"
    expect_text "intermittent: in 1 of 5 attempts"
    expect_text "again: smpcheck run sim:fault=unlock-open-to-strangers,once=3 --repeat 5"
    expect_json '[.cases[0].attempts[].findings] == [0, 0, 1, 0, 0]'
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers "${selection[@]}"
    expect_text "5 times, in 5 of 5 attempts"
    refute_text intermittent
    expect_exit 0 smpcheck run sim "${selection[@]}"
    expect_exit 2 smpcheck run sim --repeat 0
}

test_a_second_reading_erases_no_difference() {
    mkdir own
    cat >own/reread.lua <<'END'
local state = require "common.state"
case "own/reread" {
  checks = { "refusal.no-effect" },
  run = function(t)
    local wanted, got = state.read(t), state.read(t)
    got.general.stp_nexus_loss_time, got.current.phys[3] = 7, 9
    state.judge(t, wanted, got, "refusal.no-effect", "nothing")
  end,
}
END
    expect_exit 1 smpcheck run sim --cases own --case own/reread
    expect_json "$BROKEN"' == ["refusal.no-effect", "discover.list-agrees"]'
}

test_busy_retries_are_counted() {
    expect_exit 0 smpcheck run sim:personality=busy-twice --case busy/ends
    expect_json '.busy_retries | keys == ["ZONE ACTIVATE", "ZONE UNLOCK"] and .["ZONE ACTIVATE"] == 4'
    expect_text "retries after BUSY: ZONE ACTIVATE 4"
}

test_a_reading_run_finds_a_table_that_is_not_symmetric() {
    expect_exit 1 smpcheck run 'exec:smpcheck serve sim:fault=table-found-one-way'
    expect_text "ZP[10,12] = 1 and ZP[12,10] = 0"
    expect_json "$BROKEN"' == ["permission.symmetric"] and .allow == []'
    expect_exit 1 smpcheck analyze smpcheck-results/capture.pcap --out analysis
}

test_such_a_table_is_blamed_on_no_other_rule_and_is_left_as_it_was() {
    expect_exit 1 smpcheck run sim:fault=table-found-one-way
    expect_json "$BROKEN"' == ["permission.symmetric"] and .restore.outcome != "differs"'
    local faults
    for faults in table-skips-column table-skips-column+table-found-one-way; do
        expect_exit 1 smpcheck run "sim:fault=$faults" --strict
        expect_json "$BROKEN"' - ["permission.symmetric"] == ["permission.row-and-column"]'
        expect_json '.restore.outcome == "restored" and .summary.cases.pass > 600'
    done
}

test_one_wrong_report_is_blamed_on_one_rule() {
    local fault
    for fault in $(some_of 4 table-report-lacks-locked list-lacks-enabled list-short-lacks-group \
        general-lacks-limit); do
        expect_exit 1 smpcheck run "sim:fault=$fault"
        expect_json "$BROKEN | length == 1"
    done
}

# Each of these cases activates twice in a row, or just before its restore does.
test_no_activation_is_overwritten_unread() {
    local n count cases=(--case free/longer/zone-activate --case enforce/in-brief)
    expect_exit 0 smpcheck run sim "${cases[@]}"
    count=$(jq .summary.cost.activations smpcheck-results/results.json)
    ((count >= 8)) || fail "only $count activations"
    for ((n = 1; n <= count; n++)); do
        expect_exit 1 smpcheck run "sim:fault=activate-flips-an-entry,once=$n" "${cases[@]}"
    done
}

run_long_tests
