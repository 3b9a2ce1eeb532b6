#!/bin/bash
# The suite through the bsg transport: what the path hides is not tested, what it shows is judged,
# and its own failures are never the expander's.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

HIDDEN=(framing.{response-crc,bad-crc-ignored,bad-size-ignored})
LENGTHS=(framing.{response-size,response-length,fixed-size,list-length,sas11-size,allocation})
# The timer runs on real time here, so the runs that are about something else leave it out.
QUICK=(--case 'framing/*' --case 'sas11/*' --case 'request/*')

# run_suite STATUS [FLAG]...: through plain files, which have no sysfs and so no known driver.
run_suite() {
    local status=$1
    shift
    touch expander-0:0 expander-1:0
    expect_exit "$status" with_hba smpcheck run bsg:expander-0:0 --second bsg:expander-1:0 \
        --allow all "$@"
}

# run_behind DRIVER STATUS [FLAG]...
run_behind() {
    local -x HBA_DRIVER=$1
    local status=$2
    shift 2
    rm -rf root
    fake_expander 0:0 5000000a00000000 5000000b00000001
    expect_exit "$status" with_hba smpcheck run /dev/bsg/expander-0:0 --allow all "$@"
    expect_json ".path.driver == \"$HBA_DRIVER\" and .path.kernel == \"$(uname -r)\""
}

# expect_verdict VERDICT REQUIREMENT...
expect_verdict() {
    local verdict=$1 id
    shift
    for id; do
        expect_json "any(.requirements[]; .id == \"$id\" and .verdict == \"$verdict\")"
    done
}

expect_no_blame() {
    expect_json 'all(.requirements[]; .verdict != "fail" and .verdict != "warn")'
}

expect_whole_suite() {
    expect_json '.summary.cases.pass >= 60 and .restore.outcome == "restored" and (.path.crc | not)'
    expect_no_blame
    expect_verdict not-tested "${HIDDEN[@]}"
    expect_verdict pass lock.holder-only framing.request-length framing.bad-type-ignored
}

test_whole_suite_with_a_usable_residual() {
    serve socket sim:controls=none
    HBA_RESIDUAL=with-crc run_suite 0
    expect_whole_suite
    expect_verdict pass "${LENGTHS[@]}"
}

test_whole_suite_without_one() {
    serve socket sim:controls=none
    local flags
    read -ra flags < <(by_tier --quick '')
    HBA_DRIVER=pm80xx run_suite 0 "${flags[@]}"
    expect_whole_suite
    expect_verdict not-tested "${LENGTHS[@]}"
}

test_drivers_cause_no_failure() {
    local driver
    serve socket "sim:controls=none,personality=sas-2,link-events=400,link-seed=$SEED"
    for driver in "${DRIVERS[@]}"; do
        run_behind "$driver" 0 "${QUICK[@]}" --case 'permission-report/*' --case 'enable/*' \
            --case 'discover*'
        expect_no_blame
        expect_json '.restore.outcome == "restored" and (.link_events | length) > 0'
    done
    expect_verdict not-tested framing.request-length
}

# A full page of permissions or routes has 1024 bytes, of which smartpqi holds 1020.
test_pages_fit_the_path() {
    serve socket sim:controls=none,personality=cascaded+zoned-crowded
    run_behind smartpqi 0 --case 'permission*' --case 'allocation/*' --case 'discover*'
    expect_no_blame
    expect_json '.path.largest_response == 1020 and .restore.outcome == "restored"'
    HBA_DRIVER=smartpqi expect_exit 0 with_hba smpcheck explore /dev/bsg/expander-0:0 --steps 3000
    HBA_DRIVER=smartpqi expect_exit 0 with_hba smpcheck run \
        'exec:smpcheck serve /dev/bsg/expander-0:0' --case 'permission-report/*'
    expect_json '.path.largest_response == 1020'
}

test_length_defects_are_caught_or_not_tested() {
    local fault style
    for fault in {all,general,discover}-length-counts-crc; do
        serve "$fault" "sim:controls=none,fault=$fault"
        for style in with-crc without-crc; do
            HBA_SOCKET=$fault HBA_RESIDUAL=$style run_suite 1 "${QUICK[@]}"
            expect_verdict fail framing.response-length
            expect_verdict pass framing.sas11-size
        done
    done
    HBA_SOCKET=$fault HBA_RESIDUAL=garbage run_suite 0 "${QUICK[@]}"
    expect_verdict not-tested framing.response-length
}

test_bad_crc_from_the_expander_is_no_pass() {
    serve socket sim:controls=none,fault=errors-lack-crc
    run_suite 3 "${QUICK[@]}"
    expect_verdict not-tested framing.response-crc
}

test_path_failures_blame_nobody() {
    local fault
    serve socket sim:controls=none
    for fault in timeout firmware empty hang; do
        HBA_FAULT=$fault HBA_FAULT_ON=4087 HBA_FAULT_TIMES=1 run_suite 3 --case 'lock/*' --timeout 5
        expect_json '.summary.verdict == "incomplete"'
        expect_no_blame
        expect_exit 0 with_hba smpcheck recover bsg:expander-0:0 --second bsg:expander-1:0 --allow all
    done
}

run_long_tests
