#!/bin/bash
# explore on the simulator: verdicts, reproducers, consent, custody, repeatability and soaks.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

RESULTS=smpcheck-results

# requests_of CAPTURE: a line for each request and control.
requests_of() {
    "$BUILD/model_requests" "$1"
}

test_conforming_device_passes_and_coverage_is_reported() {
    expect_exit 0 smpcheck explore sim --steps 5000 --strict
    expect_text "5000 steps from seed 1 visited"
    expect_json '.command == "explore" and .exploration.steps == 5000 and .restore.outcome == "restored"'
    expect_json '.exploration.coverage | .visited > 500 and .visited < .possible'
    expect_json '.exploration.coverage.functions | all(.visited > 0)'
    expect_json '.summary.requirements.pass > 70'
    expect_json '.requirements[] | select(.id == "save.unsupported") | .verdict == "not-tested"'
    [[ -s $RESULTS/junit.xml && -s $RESULTS/report.html ]] || fail "a report is missing"
    expect_exit 0 smpcheck analyze $RESULTS/capture.pcap --strict --out again
}

test_reproducer_fails_on_the_device_and_passes_on_a_good_one() {
    local target=sim:fault=unlock-ignores-activate-required
    expect_exit 1 smpcheck explore $target --steps 3000 --out "my results"
    expect_text "FAIL explore/lock.activate-required"
    expect_json '.exploration.reproducers[0] | .requirement == "lock.activate-required" and .requests == 2' \
        "my results/results.json"
    local again
    again=$(jq -r '.cases[] | select(.id == "explore/lock.activate-required") | .again' "my results/results.json")
    expect_exit 1 bash -c "$again"
    expect_exit 0 smpcheck run sim --cases "my results" --case 'explore/*'

    # The finding's packet is that of the reproducer's replay in the capture.
    expect_exit 1 smpcheck analyze "my results/capture.pcap" --out judged
    expect_exit 0 smpcheck explore sim --steps 100 --out "my results"
    [[ ! -e "my results/explore-lock.activate-required.lua" ]] || fail "an old reproducer stayed"
}

test_reproducer_takes_no_value_from_a_wrong_report() {
    local defect case=(--case explore/discover.list-agrees)
    for defect in list-short-lacks-attached-phy list-short-address-cut list-long-lacks-rate; do
        expect_exit 1 smpcheck explore "sim:fault=$defect" --steps 2000 --out found "${case[@]}"
        expect_exit 1 smpcheck run "sim:fault=$defect" --cases found "${case[@]}"
        expect_exit 0 smpcheck run sim --cases found "${case[@]}"
    done
}

# One leads to steps that should have been refused, and the other's request may be refused.
test_reproducer_demands_no_acceptance_that_is_not_due() {
    local target
    for target in sim:fault={manager-outlasts-expiry,table-report-ignores-range}; do
        expect_exit 1 smpcheck explore "$target" --steps 20000 --seed 1 --out found
        expect_exit 1 smpcheck run "$target" --cases found --case 'explore/*'
        expect_exit 0 smpcheck run sim --cases found --case 'explore/*' --strict
    done
}

test_advisory_rule_only_warns() {
    expect_exit 0 smpcheck explore sim:fault=expiry-reverts-enable --steps 8000
    expect_text "WARN explore/lock.activated-survives-expiry"
    expect_exit 1 smpcheck explore sim:fault=expiry-reverts-enable --steps 8000 --strict
}

test_device_that_outlives_the_run_is_restored_between_tries() {
    serve device.sock sim:fault=table-skips-column
    smpcheck send unix:device.sock report_zone_permission_table most_descriptors=63 | grep '^descriptor ' >before
    expect_exit 1 smpcheck explore unix:device.sock --allow configure --steps 600 \
        --case explore/permission.row-and-column
    expect_json '.restore.outcome == "restored" and (.exploration.reproducers | length) == 1'
    expect_json '.exploration.reproducers[0].requests <= 4'
    smpcheck send unix:device.sock report_zone_permission_table most_descriptors=63 | grep '^descriptor ' >after
    cmp before after || fail "the table differs"
    expect_exit 1 smpcheck run unix:device.sock --allow configure --cases $RESULTS --case 'explore/*' --out replay
}

test_no_password_is_written_anywhere() {
    local text=Hunter2Hunter2Hunter2 hex
    hex=$(printf %s $text | od -An -tx1 | tr -d ' \n')
    echo "'$text'" >password
    local device=sim:password=$hex,fault=lock-compares-31-bytes
    expect_exit 1 smpcheck explore "$device" --password-file password --allow configure --strict --steps 8000
    expect_text "flip(t.password" <(cat $RESULTS/*.lua)
    for file in output "$RESULTS"/*; do
        refute_text "${text:2:16}" "$file"
        refute_text "${hex:4:32}" "$file"
    done
    expect_exit 1 smpcheck run "$device" --password-file password --cases $RESULTS --case 'explore/*' --strict --out replay
    expect_exit 0 smpcheck run "sim:password=$hex" --password-file password --cases $RESULTS --case 'explore/*' \
        --strict --out replay
}

test_consent_decides_what_is_generated() {
    expect_exit 0 smpcheck explore "exec:smpcheck serve sim" --steps 1000
    expect_text "only reports were sent"
    expect_json '.exploration.steps == 1000 and .restore.outcome == "untouched"'
    requests_of $RESULTS/capture.pcap >requests
    ! grep -qv '^[01] 40[0-7]' requests || fail "more than reads were sent"

    expect_exit 0 smpcheck explore sim --allow configure --steps 3000
    expect_json '[.exploration.coverage.faults[].name] | index("stale-count") and (index("bad-crc") | not)'
    requests_of $RESULTS/capture.pcap >requests
    grep -q '^[01] 408b' requests || fail "no table was loaded"
    ! grep -q '^[01] 4089\|power-cycle' requests || fail "the password was changed or the power cycled"
    ! grep -q '^[01] 4086.\{8\}0000' requests || fail "a lock had no inactivity limit"
}

test_same_seed_gives_the_same_sequence() {
    for run in a:7 b:7 c:8; do
        expect_exit 0 smpcheck explore sim --steps 3000 --seed "${run#*:}" --out "${run%:*}"
        requests_of "${run%:*}/capture.pcap" >"${run%:*}.txt"
    done
    (($(wc -l <a.txt) > 3000)) || fail "the capture lacks requests"
    cmp a.txt b.txt || fail "one seed gave two sequences"
    ! cmp -s a.txt c.txt || fail "two seeds gave one sequence"
}

test_capture_is_bounded() {
    expect_exit 0 smpcheck explore sim --steps 60000
    expect_json '.summary.exchanges > 60000 and .capture.packets < 60000'
    expect_exit 0 smpcheck analyze $RESULTS/capture.pcap --strict --out again
}

test_real_waits_stay_short() {
    expect_exit 0 smpcheck explore sim:controls=none --steps 2000
    expect_json '.summary.waited_ms > 0 and .summary.waited_ms < 4000'
}

test_soak_shows_progress_and_response_times() {
    expect_exit 0 smpcheck explore sim --soak 2s
    expect_text "steps, coverage"
    expect_text "Response times in microseconds"
    expect_json '.exploration.response_times | length > 0
        and all(.count > 0 and .p50_us <= .p90_us and .p90_us <= .p99_us and .p99_us <= .max_us)'
}

test_signal_restores_and_reports() {
    serve device.sock sim
    smpcheck explore unix:device.sock --allow all --soak 20s >output 2>&1 &
    local explorer=$! status=0
    until grep -q "steps, coverage" output; do
        kill -0 $explorer || fail "it ended too early"
        sleep 0.1
    done
    kill -TERM $explorer
    wait $explorer || status=$?
    [[ $status == 3 ]] || fail "exit $status, not 3"
    expect_json '.restore.outcome == "restored" and (.incomplete | contains("signal"))'
    expect_exit 0 smpcheck explore unix:device.sock --allow configure --steps 50
}

test_dead_path_is_incomplete_and_no_verdict() {
    expect_exit 3 smpcheck explore "exec:sed -u 900q | smpcheck serve sim" --allow all --timeout 2000
    expect_json '.summary.cases.fail == 0 and .incomplete != null and .capture.packets > 1000'
}

test_lock_of_another_manager_is_left_alone() {
    expect_exit 3 smpcheck explore sim:personality=locked-by-another --steps 500
    expect_text "only reports were sent"
    expect_json '.restore.outcome == "untouched"'
}

test_bad_usage() {
    expect_exit 2 smpcheck explore sim --steps 0
    expect_exit 2 smpcheck explore sim --soak soon
    expect_text "'soon'"
    expect_exit 2 smpcheck explore sim --profile draft-2005
    expect_text "not of draft-2005"
    expect_exit 2 smpcheck explore sim --case 'lock/*'
    expect_text "explore/REQUIREMENT"
    expect_exit 2 smpcheck explore nowhere
}

run_tests
