#!/bin/bash
# --policy: its effect on the gate, how it shows, and what it refuses.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

BROKEN=sim:fault=unlock-open-to-strangers,revision=0104
ADVISED=sim:fault=lock-refusal-names-nobody
WAIVE='waive "lock.holder-only" { reason = "ticket 77", expires = '

# gate STATUS TARGET POLICY [FLAG]...
gate() {
    printf 'format(2)\n%s\n' "$3" >policy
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

# whole_gate STATUS TARGET POLICY [FLAG]...
whole_gate() {
    printf 'format(2)\n%s\n' "$3" >policy
    expect_exit "$1" smpcheck run "$2" --policy policy "${@:4}"
}

test_a_waiver_for_some_cases_hides_nothing_in_others() {
    local waive='waive "framing.reserved-zero" { reason = "r", expires = "2999-01-01", cases = '
    gate 1 sim:fault=lock-reserved-set "$waive"'"lock/is-reported" }' --strict
    expect_json '.cases[] | select(.id == "lock/is-reported") | .verdict == "waived"'
    expect_json '.cases[] | select(.id == "lock/unlock") | .verdict == "fail"'
    gate 0 sim:fault=lock-reserved-set "$waive"'"*" }' --strict
    gate 1 sim:fault=lock-reserved-set "$waive"'{ "lock/is-rep*", "lock/unlock", "none" } }' --strict
    expect_json '[.cases[] | select(.verdict == "waived").id] | sort ==
        ["lock/is-reported", "lock/is-reported-for-the-second-initiator", "lock/unlock"]'
    grep -qE '^  waived in 3 other cases: lock/' output || fail "waived cases read as failures"
    expect_text "(cases lock/is-rep*, lock/unlock and 1 more, until 2999-01-01)"
    local wrong
    for wrong in '{}' '{ "lock/*", "" }' '{ "lock/*", 7 }' '{ id = "lock/*" }'; do
        gate 2 sim "$waive $wrong }"
        expect_text "'cases' must be text in quotes"
    done
}

test_a_failure_counts_its_cases_as_the_summary_does() {
    expect_exit 1 smpcheck run sim:fault=table-skips-column
    expect_text "also in $(jq '.summary.cases.fail - 1' smpcheck-results/results.json) other cases"
    expect_text "blocks $(jq '[.cases[] | select(.blocked_by and .verdict == "skip")] | length' smpcheck-results/results.json) cases"
}

test_what_a_waived_defect_keeps_from_being_tested_is_listed() {
    gate 0 "$BROKEN" "$WAIVE"'"2999-01-01" }'
    expect_json '.summary.not_tested[] | select(.reason == "a case stopped at another broken rule") |
        .in_part == ["refusal.no-effect"]'
    smpcheck report smpcheck-results --out all
    local file
    for file in output all/{report.html,report.md,report.tap,certificate.html}; do
        grep -qE '[0-9] requirements? in part' "$file" || fail "$file does not list it"
    done
}

test_a_waived_defect_that_blocks_cases_leaves_the_run_incomplete() {
    local rule waivers='' accepting=''
    for rule in row-and-column symmetric; do
        waivers+="waive 'permission.$rule' { reason = 'r', expires = '2999-01-01' } "
        accepting+="waive 'permission.$rule' { reason = 'r', expires = '2999-01-01', accept_blocked_cases = true } "
    done
    whole_gate 3 sim:fault=table-skips-column+lock-open-to-group-3 "$waivers"
    expect_in_every_report "could not run: blocked by the broken rule permission.row-and-column"
    expect_text accept_blocked_cases
    whole_gate 0 sim:fault=table-skips-column "$accepting"
    expect_text "with the cases that it blocks"
    whole_gate 3 sim:fault=table-skips-column "lower 'permission.row-and-column' { reason = 'r' }"
    gate 0 sim:fault=unlock-open-to-strangers "$WAIVE"'"2999-01-01" }'
}

test_a_waived_defect_that_ends_only_sweeps_leaves_the_gate_open() {
    local policy='waive "framing.frame-type" { reason = "r", expires = "2999-01-01" }
        must_test "lock.activate" must_test "access.discover"'
    whole_gate 0 sim:fault=activate-keeps-frame-type "$policy"
    expect_json 'any(.cases[]; .condensed and .blocked_by == "framing.frame-type")'
    whole_gate 3 sim:fault=activate-keeps-frame-type "$policy" --quick
}

test_the_perfect_simulator_meets_a_demand_for_each_topic() {
    local topic demands=
    for topic in $(smpcheck list json | jq -r '[.requirements[].id | split(".")[0]] | unique - ["domain", "enforce"] | .[]'); do
        demands+="must_test '$topic.*' "
    done
    whole_gate 0 sim "$demands"
}

test_a_policy_demands_capabilities() {
    gate 0 sim 'must_have "presence" must_have "two-initiators" must_have "saves-password"'
    gate 1 sim:personality=no-presence 'must_have "presence" { reason = "we sell it" }'
    expect_in_every_report "must have presence (we sell it), but it has not: the expander does not support"
    gate 1 sim:controls=wait 'must_have "presence"'
    expect_text "to enable: --presence-command"
    gate 1 sim 'must_have "persist"' --allow configure
}

test_a_policy_demands_all_that_the_rig_can_test() {
    local all='must_test "*" { where_rig_can = true }'
    whole_gate 0 sim:initiators=1,crc=0,controls=wait,personality=no-saving "$all"
    whole_gate 1 sim "$all" --allow configure,persist
    whole_gate 1 sim "$all" --case 'lock/*'
}

test_the_release_policy() {
    local policy=$SOURCE/docs/examples/release.policy target
    for target in $(some_of 3 sim sim:personality=zoned+password-unreadable sim:topology=cascade); do
        expect_exit 0 smpcheck run "$target" --policy "$policy" --strict
    done
    for target in sim:personality=no-presence sim:personality=no-saving sim:initiators=1; do
        expect_exit 1 smpcheck run "$target" --policy "$policy" --case lock/unlock
        expect_json 'any(.policy.must_have[]; .met | not)'
    done
}

test_a_mistyped_command_leaves_no_earlier_pass() {
    local words
    while read -ra words; do
        smpcheck run sim --case lock/unlock --out results >/dev/null
        expect_exit 2 smpcheck "${words[@]}"
        [[ $(ls results) == capture.pcap ]] || fail "${words[*]} left $(ls results)"
    done <<'END'
run sim --alow all --out results
run --out=results
run sim --out results --profile sas3
run sim --out results --case nothing
explore sim --out results --steps many
analyze missing.pcap --out results
END
    smpcheck run sim sim:phys=8 --case lock/unlock --out several >/dev/null
    expect_exit 2 smpcheck run --alow all sim sim:phys=8 --out several
    [[ -z $(find several -name results.json -o -name junit.xml) ]] || fail "results are left"
    smpcheck run sim --case lock/unlock --out results >/dev/null
    expect_exit 0 smpcheck run --help --out results
    expect_exit 2 smpcheck report results --fromat text --out results
    [[ -f results/results.json ]] || fail "a command that leaves no verdict removed one"
}

test_version_1_stays_readable() {
    expect_exit 0 smpcheck run "$BROKEN" --case 'lock/*' \
        --policy "$SOURCE/tests/fixtures/policy-1.policy"
    expect_json '.policy | [.waivers, .levels, .must_test | length] == [1, 2, 1]'
}

test_a_policy_of_format_1_does_not_demand_later_cases() {
    local format
    for format in 1 2; do
        printf 'format(%s)\nmust_test "phy.range"\nmust_test "access.*" { partly = true }\n' \
            $format >policy
        expect_exit $((format - 1)) smpcheck run sim --allow configure,persist --policy policy
    done
    expect_json '[.policy.must_test[].missed | length > 0] == [true, true]'
    printf 'format(1)\nmust_test "phy.range"\nmust_test "test.link-down"\n' >policy
    expect_exit 1 smpcheck run sim --allow configure --policy policy
    expect_json '[.policy.must_test[].missed[]] == ["phy.range", "test.link-down"]'
}

test_a_policy_says_what_it_excuses() {
    printf 'format(1)\nmust_test "enforce.*"\n%s\n' \
        'waive "lock.holder-only" { reason = "r", expires = "2999-01-01" }' >policy
    expect_exit 0 smpcheck run sim:exerciser=none --policy policy --case enforce \
        --case lock/unlock-by-another-initiator
    expect_text "it excuses what was NOT tested: enforce."
    refute_text "and it was"
    expect_text "UNEXPECTED PASS in the cases that ran, which are not all"
    expect_exit 1 smpcheck run sim:exerciser=none --policy "$SOURCE/docs/examples/release.policy" --quick
    expect_json '[.policy.must_have[] | select(.met | not) | .capability] == ["connections"]'
}

test_every_released_case_is_still_there() {
    smpcheck list cases | cut -d ' ' -f 1 | sort >today
    sed -n '/(\[\[$/,/^]]/{//!p}' "$SOURCE/cases/sas2/lib/first_cases.lua" | sort >released
    [[ $(comm -12 released today | wc -l) == 843 ]] || fail "gone: $(comm -23 released today)"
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
must_have "presense"#did you mean 'presence'
wave "lock.relock" {}#wave
END
    echo 'format(3)' >policy
    expect_exit 2 smpcheck run sim --policy policy
    expect_text "use a newer smpcheck"
    echo 'must_test "lock.relock"' >policy
    expect_exit 2 smpcheck run sim --policy policy
    expect_text "policy:1: a policy starts with format(2)"
}

run_long_tests
