#!/usr/bin/env bash
# The proof that the suite catches bad firmware and passes good firmware.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

expect_selftest_holds() {
    if ! smpcheck selftest "$@" >output; then
        grep -vE '^(caught|passed) ' output
        fail "selftest $*"
    fi
    tail -n 1 output
}

test_every_defect_is_caught_and_every_personality_passes() {
    local flags=(--quick --one-offs 0)
    [[ $(by_tier sample full) == sample ]] || flags=(--one-offs 2)
    [[ ${SMPCHECK_SANITIZE:-OFF} != ON ]] || flags+=(--only '*-8-bit' --only 'zoned-with*' --only plain)
    expect_selftest_holds --profile sas2 --mixtures "$(by_tier 4 100)" "${flags[@]}"
    for profile in $(some_of 3 draft-2006 draft-lock-release draft-2005); do
        expect_selftest_holds --profile "$profile" --mixtures "$(by_tier 4 20)" "${flags[@]}"
    done
}

test_defects_that_show_once_are_caught() {
    local name
    for name in $(some_of 2 activate-is-lost unlock-keeps-lock); do
        expect_selftest_holds --profile sas2 --quick --only "$name"
        expect_text "2 of 2 one-off defects caught"
    done
}

run_tests
