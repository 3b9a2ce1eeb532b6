#!/usr/bin/env bash
# The proof that the suite catches bad firmware and passes good firmware. It takes minutes, so the
# sanitizer build, which is several times slower, takes a sample.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

test_every_defect_is_caught_and_every_personality_passes() {
    if [[ ${SMPCHECK_SANITIZE:-OFF} == ON ]]; then
        expect_exit 0 smpcheck selftest --only '*-8-bit' --only 'zoned-*' --only plain
    else
        smpcheck selftest --mixtures 200 >output || {
            grep -vE '^(caught|passed) ' output
            fail "selftest does not hold"
        }
    fi
    grep -E '^[^ ]+: ' output
}

run_tests
