#!/bin/bash
# `smpcheck diff` and `smpcheck matrix`.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

RUNS=$SCRATCH/runs
mkdir "$RUNS"
(
    cd "$RUNS"
    cases=(--case 'lock/*' --case 'free/*')
    expect_exit 0 smpcheck run sim "${cases[@]}" --out good
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers "${cases[@]}" --out broken
    expect_exit 0 smpcheck run sim:initiators=1 "${cases[@]}" --out lonely
    expect_exit 0 smpcheck run sim:personality=reserved-bits-fail "${cases[@]}" --out picky
)

test_the_same_results() {
    expect_exit 0 smpcheck diff "$RUNS/broken" "$RUNS/broken/results.json"
    expect_text "nothing changed"
}

test_a_regression_and_its_fix() {
    expect_exit 1 smpcheck diff "$RUNS/good" "$RUNS/broken"
    expect_text "Regressions:"
    expect_text "requirement lock.holder-only: pass -> fail"
    expect_exit 0 smpcheck diff "$RUNS/broken" "$RUNS/good"
    expect_text "Fixes:"
    expect_text "requirement lock.holder-only: fail -> pass"
}

test_coverage() {
    expect_exit 1 smpcheck diff "$RUNS/good" "$RUNS/lonely"
    expect_text "Lost coverage:"
    expect_text "requirement lock.exclusive: pass -> not-tested"
    refute_text "Regressions:"
    expect_exit 0 smpcheck diff "$RUNS/lonely" "$RUNS/good"
    expect_text "New coverage:"
    jq 'del(.cases[0])' "$RUNS/good/results.json" >fewer.json
    expect_exit 1 smpcheck diff "$RUNS/good" fewer.json
    expect_text "pass -> absent"
}

test_a_failure_that_is_no_longer_tested_is_not_a_fix() {
    expect_exit 1 smpcheck diff "$RUNS/broken" "$RUNS/lonely"
    expect_text "fail -> skip"
    refute_text "Fixes:"
}

test_a_changed_choice_is_listed_and_passes() {
    expect_exit 0 smpcheck diff "$RUNS/good" "$RUNS/picky"
    expect_text "Changed free choices:"
    expect_text "02h"
}

test_a_run_that_did_not_restore_is_a_regression() {
    jq '.restore.outcome = "differs"' "$RUNS/good/results.json" >dirty.json
    expect_exit 1 smpcheck diff "$RUNS/good" dirty.json
    expect_text "could not be put back"
}

test_profiles_do_not_mix() {
    jq '.profile = "draft-2006"' "$RUNS/good/results.json" >draft.json
    expect_exit 2 smpcheck diff "$RUNS/good" draft.json
    expect_text "draft-2006"
    expect_exit 2 smpcheck matrix "$RUNS/good" draft.json
    expect_text "draft-2006"
}

test_the_matrix_puts_disagreements_first() {
    expect_exit 0 smpcheck matrix "$RUNS"/{good,broken/results.json,lonely,picky} --out out
    expect_text "Devices disagree: 1"
    tr -d '\r' <out/matrix.csv >rows
    [[ $(sed -n 2p rows) == '"lock.holder-only",disagree,'*',"pass","fail","'*'","pass"' &&
        $(sed -n 3p rows) == *',choices-differ,"free",'* ]] ||
        fail "the order of: $(head -n 3 rows)"
    grep -q '^"lock.exclusive",coverage-differs,.*"pass","pass","not-tested","pass"$' rows
    [[ $(tail -n 1 rows) == run,*'"pass","fail","pass","pass"' ]] || fail "the last row"
    [[ $(grep -o '<section id="[a-z-]*' out/matrix.html | head -n 1) == *disagree ]] || fail "the page"
}

test_a_target_without_results_is_not_dropped() {
    mkdir -p fest/2-dead
    cp -r "$RUNS/good" fest/1-sim
    expect_exit 0 smpcheck matrix fest
    expect_text "2-dead"
    expect_text '"pass","nothing-tested"' smpcheck-results/matrix.csv
    expect_exit 2 smpcheck matrix fest/1-sim fest/3-mistyped
    expect_text "3-mistyped"
}

test_testing_less_is_no_differing_choice() {
    smpcheck run sim --case 'free/*' --out more >/dev/null
    smpcheck run sim --case 'free/*/discover-list' --case free/reports --out less >/dev/null
    smpcheck run sim:personality=reserved-bits-fail --case 'free/*' --out other >/dev/null
    [[ $(jq -c '[.choices[].value]' more/results.json) != $(jq -c '[.choices[].value]' less/results.json) ]] ||
        fail "the two runs saw the same"
    expect_exit 0 smpcheck matrix more less
    expect_text "Free choices that differ: 0"
    expect_exit 0 smpcheck matrix more other
    expect_text "request.reserved-bits:"
}

run_tests
