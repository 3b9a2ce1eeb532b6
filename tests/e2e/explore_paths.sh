#!/bin/bash
# explore on paths that show less than the simulator does: no false alarm, and no false pass.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

# explore_through DRIVER STATUS [SETTING]: explores a simulator behind that driver.
explore_through() {
    export HBA_DRIVER=$1
    serve socket "sim:controls=none${3:+,$3}"
    fake_expander 0:0 5000000a00000000 5000000b00000001
    expect_exit "$2" with_hba smpcheck explore bsg:root/dev/bsg/expander-0:0 --allow configure,persist \
        --steps 1500 --strict
    expect_json '.restore.outcome == "restored"'
}

expect_untested() {
    expect_json ".requirements[] | select(.id == \"$1\") | .verdict == \"not-tested\""
}

test_hba_with_a_residual() {
    explore_through mpt3sas 0
    expect_untested framing.response-crc
}

test_hba_that_hides_lengths_and_may_resend() {
    explore_through pm80xx 0 personality=zero-allocation-header+junk-after-refusal
    expect_untested framing.response-size
}

test_hba_that_will_not_carry_length_faults() {
    explore_through isci 0
    expect_untested framing.request-length
}

test_defect_is_shrunk_through_an_hba() {
    explore_through mpt3sas 1 fault=unlock-ignores-activate-required
    expect_json '.exploration.reproducers[0] | .requirement == "lock.activate-required" and .requests == 2'
}

test_stream_device_that_says_nothing_of_itself() {
    expect_exit 0 smpcheck explore "exec:smpcheck serve sim:controls=none | sed -u '1s/.*/ok/'" \
        --allow configure,persist --steps 1500 --strict
    expect_json '.requirements[] | select(.id == "lock.reported") | .verdict == "pass"'
    expect_untested lock.exclusive
}

run_tests
