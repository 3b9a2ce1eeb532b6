#!/bin/bash
# The vendors' command. Its verdicts take a boot each, so they are left to --full.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

discover() {
    SMPCHECK_BUILD=$BUILD "$SOURCE/tests/guest/discover" "$@"
}

test_wrong_usage_is_no_verdict() {
    expect_exit 0 discover --help
    expect_exit 2 discover
    expect_exit 2 discover bsg:node --allow all
    expect_text 'must be a stream device'
    expect_exit 2 discover unix:missing --allow all
    expect_text 'did not start'
    expect_exit 2 discover 'exec:smpcheck serve sim' --allow configure
    expect_text 'add --allow configure,disrupt'
}

if [[ $(by_tier sample full) == full ]]; then
    test_example_firmware_passes() {
        cc -o firmware "$SOURCE"/docs/examples/{tiny_firmware,stream_adapter}.c
        expect_exit 0 discover exec:./firmware --allow configure,disrupt
        expect_text 'PASS: '
        expect_text 'host: expander'
    }

    test_defect_fails() {
        serve socket sim:topology=cascade,fault=child-on-direct-phy
        expect_exit 1 discover unix:socket --allow all
        expect_text 'only DISCOVER: 5000000a00000000 phy 28,29,30,31: expander 5000000a00000100'
        expect_text 'is not allowed'
    }

    test_dying_device_gives_no_verdict() {
        expect_exit 3 discover 'exec:sed -u 250q | smpcheck serve sim' --allow all
        expect_text 'No verdict'
    }
fi

run_tests
