#!/usr/bin/env bash
# The proof that the suite catches bad firmware and passes good firmware. It takes minutes, so the
# sanitizer build, which is several times slower, takes a sample.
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
    if [[ ${SMPCHECK_SANITIZE:-OFF} == ON ]]; then
        expect_selftest_holds --only '*-8-bit' --only 'zoned-with*' --only plain
        return
    fi
    expect_selftest_holds --profile sas2 --mixtures 200
    for profile in draft-2006 draft-lock-release draft-2005; do
        expect_selftest_holds --profile "$profile" --mixtures 20
    done
}

run_tests
