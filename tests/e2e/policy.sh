#!/bin/bash
# --policy: its effect on the gate, how it shows, and what it refuses.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

BROKEN=sim:fault=unlock-open-to-strangers,revision=0104
ADVISED=sim:fault=lock-refusal-names-nobody
WAIVE='waive "lock.holder-only" { reason = "ticket 77", expires = '

# gate STATUS TARGET POLICY [FLAG]...
gate() {
    printf 'format(1)\n%s\n' "$3" >policy
    expect_exit "$1" smpcheck run "$2" --case 'lock/*' --policy policy "${@:4}"
}

expect_in_every_report() {
    local file
    smpcheck report smpcheck-results --out all
    for file in output all/{report.html,report.md,report.tap,junit.xml}; do
        expect_text "$1" "$file"
    done
}

test_a_waiver_opens_the_gate() {
    gate 0 "$BROKEN" "$WAIVE"'"2999-01-01", firmware = { from = "0100", to = "0104" } }' --strict
    expect_json '.summary.cases.waived > 0 and .policy.waivers[0].status == "used"'
    expect_text "WAIVED "
    expect_in_every_report "ticket 77"
    expect_exit 0 prove --exec cat all/report.tap
}

test_a_waiver_that_does_not_apply() {
    gate 1 "$BROKEN" "$WAIVE"'"2020-01-01" }'
    expect_in_every_report "EXPIRED WAIVER"
    gate 1 "$BROKEN" "$WAIVE"'"2999-01-01", firmware = { to = "0103" } }'
    expect_in_every_report "waiver for other firmware"
}

test_an_unexpected_pass() {
    gate 0 sim "$WAIVE"'"2999-01-01" }'
    expect_in_every_report "UNEXPECTED PASS"
}

test_levels() {
    gate 0 "$ADVISED" ""
    expect_text "WARN "
    gate 1 "$ADVISED" "" --strict
    gate 1 "$ADVISED" 'raise "lock.refusal-names-holder" { reason = "we read it" }'
    expect_in_every_report "raised to fail"
    gate 0 "$BROKEN" 'lower "lock.holder-only" { reason = "we read it" }'
    expect_in_every_report "lowered to warn"
}

test_a_skip_can_close_the_gate() {
    gate 0 sim 'must_test "lock.exclusive"'
    gate 1 sim:initiators=1 'must_test "lock.excl*"'
    expect_json '.summary.cases.fail == 0'
    expect_in_every_report "cases did not run for lock.exclusive"
    expect_text "<failure" all/junit.xml
    expect_exit 1 prove --exec cat all/report.tap
}

test_version_1_stays_readable() {
    expect_exit 0 smpcheck run "$BROKEN" --case 'lock/*' \
        --policy "$SOURCE/tests/fixtures/policy-1.policy"
    expect_json '.policy | [.waivers, .levels, .must_test | length] == [1, 2, 1]'
}

test_mistakes_are_refused_with_file_and_line() {
    local text cause
    while IFS='#' read -r text cause; do
        gate 2 sim "$text"
        expect_text "policy:2: "
        expect_text "$cause"
    done <<'END'
waive "lock.holder-onyl" { reason = "r", expires = "2999-01-01" }#did you mean 'lock.holder-only'
waive "lock/some-case" { reason = "r", expires = "2999-01-01" }#names a case
waive "lock.relock" { reason = "r", expire = "2999-01-01" }#did you mean 'expires'
waive "lock.relock" { reason = "r" }#needs 'expires'
waive "lock.relock"#needs 'reason'
waive "lock.relock" { reason = " ", expires = "2999-01-01" }#not empty
waive "lock.relock" { reason = "r", expires = "2999-02-30" }#must be a date
waive "lock.relock" { reason = "r", expires = "2999-01-01", firmware = { to = 104 } }#in quotes
waive "lock.relock" { reason = "r", expires = "2999-01-01", firmware = "1" }#must be a range
waive "lock.relock" { reason = "r", expires = "2999-01-01", firmware = { from = "2", to = "1" } }#ends before
raise "lock.relock" { "because" }#needs a name
raise "lock.relock" { reason = "r" } lower "lock.relock" { reason = "r" }#already set
must_test "nothing.*"#no requirement
must_test { "lock.relock" }#id in quotes
must_test "lock.relock" { partly = "yes" }#true or false
wave "lock.relock" {}#wave
END
    echo 'format(2)' >policy
    expect_exit 2 smpcheck run sim --policy policy
    expect_text "use a newer smpcheck"
    echo 'must_test "lock.relock"' >policy
    expect_exit 2 smpcheck run sim --policy policy
    expect_text "policy:1: a policy starts with format(1)"
}

run_tests
