#!/usr/bin/env bash
# Results that cannot be written are an error, and the device is restored all the same.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

serve_zoned_device() {
    printf '%s\n' --start=20 0,0,0,0,0,0,0,0,0,0,0,0,0,30,0,2 >table
    printf '%s\n' 9,4,0,14 1e,0,0,15 >phys
    serve socket sim:permf=table,pconf=phys
}

test_an_unwritable_folder_stops_the_run_before_it_starts() {
    cp "$BUILD/smpcheck" .
    mkdir -m 555 closed
    expect_exit 2 as_ordinary_user ./smpcheck run sim --out closed
    expect_text 'Permission denied'
    expect_exit 2 as_ordinary_user ./smpcheck run sim --out closed/inside
    expect_text 'Permission denied'
    expect_exit 2 smpcheck run sim --out ./smpcheck
    expect_text 'Not a directory'
}

# with_room_for KIB COMMAND...: past that size a write fails as on a full disk, and needs no mount.
with_room_for() (
    ulimit -f "$1"
    "${@:2}"
)

expect_device_as_found() {
    expect_exit 0 smpcheck verify unix:socket --permf table --pconf phys
    expect_exit 0 smpcheck verify unix:socket --permf table --pconf phys --saved
    [[ -z $(find state -name '*journal*') ]] || fail "a journal is left"
    expect_exit 0 smpcheck run unix:socket --allow configure --case lock/unlock-by-another-initiator
}

test_a_disk_that_fills_up_is_an_error_and_the_device_is_restored() {
    serve_zoned_device
    expect_exit 3 with_room_for 100 smpcheck run unix:socket --allow all --case 'permission/*'
    expect_text 'File too large'
    [[ ! -f smpcheck-results/results.json ]] || expect_json 'has("incomplete")'
    expect_device_as_found
}

test_lost_standard_output_is_no_pass() {
    local status=0
    smpcheck run sim --case lock/unlock-by-another-initiator >/dev/full 2>output || status=$?
    ((status == 3)) || fail "exit $status"
}

run_tests
