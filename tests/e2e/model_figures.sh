#!/bin/bash
# The model's figures, on a seeded sample of the simulator's devices.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

# Rules that are left to the cases: those about connections, other expanders and hosts, and those
# that take time, a neighbour or a counter to judge.
UNJUDGED='^(enforce|domain|host|link|errors|gpio)\.|^(rate.order|sata.not-sata|list.last-index'
UNJUDGED+='|test.link-down|control.(device|power|affil|port)|routes.(others|self)'
UNJUDGED+='|events.(wrap|thresholds|listed|clear))'

# measure WHAT SAMPLE FULL [FLAG]...: takes every Nth device, and leaves the totals in `totals`.
measure() {
    local every
    every=$(by_tier "$2" "$3")
    SMPCHECK_BUILD=$BUILD "$SOURCE/tests/model/measure" "$1" --every "$every" "${@:4}" >output
    tail -n 1 output | tee totals
}

test_explore_finds_defects_and_writes_sound_cases() {
    measure explore-defects 120 5 --except "$UNJUDGED"
    expect_json '.devices >= 5 and .found >= (.devices * 0.9 | floor) and .median_requests <= 6' totals
    expect_json '.reproducers >= (.found * 0.9 | floor) and .fail_on_defect == .reproducers' totals
    expect_json '.pass_on_plain + .skip_on_plain == .reproducers' totals
}

test_explore_raises_no_false_alarm() {
    measure explore-personalities 16 1 --steps 5000 --seed 3
    expect_json '.devices >= 8 and .with_alarms == 0 and .not_passed == 0' totals
    measure explore-personalities 7 1 --steps 5000 --seed 3 --profile draft-2006
    expect_json '.devices >= 5 and .with_alarms == 0 and .not_passed == 0' totals
}

test_analyze_finds_defects() {
    measure analyze-defects 140 36 --except "$UNJUDGED" --suite "$(by_tier --quick '')"
    expect_json '.devices >= 4 and .found >= (.devices * 0.8 | floor)' totals
}

test_analyze_raises_no_false_alarm() {
    measure analyze-personalities 28 1 --suite "$(by_tier --quick '')"
    expect_json '.devices >= 3 and .with_alarms == 0 and .not_passed == 0' totals
}

run_long_tests
