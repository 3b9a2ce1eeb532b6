#!/bin/bash
# Whole runs over a stream: the manual's example, devices that fail midway, and Ctrl-C.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/stream/smp_utils.sh
source "$SOURCE/tests/stream/smp_utils.sh"

test_the_commands_of_the_manual() {
    ln -s "$SOURCE/docs" docs
    # shellcheck disable=SC2016 # a code fence
    sed -n '/^```sh$/,/^```$/{//!p}' docs/connecting-firmware.md >commands
    expect_exit 0 sh -e commands
    expect_json '[.cases[] | select(.verdict == "pass")] | length >= 50'
    expect_json '.device.vendor == "EXAMPLE" and .path.crc'
    expect_text 'tiny firmware is up' smpcheck-results/capture.pcap
}

test_a_slip_in_the_example_is_caught() {
    sed 's/request\[9\] >= PHYS/request[9] > PHYS/' "$SOURCE/docs/examples/tiny_firmware.c" >slip.c
    cc -o slip -I "$SOURCE/docs/examples" slip.c "$SOURCE/docs/examples/stream_adapter.c"
    expect_exit 1 smpcheck run exec:./slip --case 'phy/out-of-range/discover'
    expect_text 'PHY DOES NOT EXIST'
}

test_a_field_at_the_wrong_offset_is_named() {
    sed 's/response + 16/response + 15/' "$SOURCE/docs/examples/tiny_firmware.c" >slip.c
    cc -o slip -I "$SOURCE/docs/examples" slip.c "$SOURCE/docs/examples/stream_adapter.c"
    expect_exit 1 smpcheck run exec:./slip --strict --case framing/discover/reserved-bits
    expect_text framing.reserved-zero
    sed 's/response\[9\] = PHYS/response[10] = PHYS/' "$SOURCE/docs/examples/tiny_firmware.c" >slip.c
    cc -o slip -I "$SOURCE/docs/examples" slip.c "$SOURCE/docs/examples/stream_adapter.c"
    expect_exit 2 smpcheck run exec:./slip
    expect_text 'NUMBER OF PHYS, byte 9 of REPORT GENERAL, is 0'
    smpcheck probe exec:./slip >output
    expect_text 'so a run tests nothing'
}

test_a_missing_zone_lock_is_not_taken_for_a_wrong_password() {
    expect_exit 1 smpcheck run "exec:$BUILD/tiny-firmware" --allow configure --case 'lock/*'
    expect_text 'got       UNKNOWN SMP FUNCTION (01h)'
    refute_text 'password is wrong'
}

test_first_slips_of_a_new_device_get_advice() {
    printf '#!/bin/sh\r\n' | tee windows >plain
    chmod +x windows
    expect_exit 2 smpcheck send exec:./windows discover
    expect_text 'CR LF'
    expect_exit 2 smpcheck send exec:./plain discover
    expect_text 'executable file'
    expect_exit 3 smpcheck send 'exec:read a; echo Booting; cat' discover
    expect_text "must start with '#'"
    expect_exit 3 smpcheck send 'exec:read a; echo ok; read a; echo frame 41 00; cat' discover
    expect_text 'without spaces'
    expect_exit 3 smpcheck send 'exec:sleep 600' discover --timeout 1
    expect_text 'must flush'
}

test_a_device_that_fails_midway_is_no_pass_and_no_fail() {
    local misdeed
    for misdeed in exit 'sleep 600' 'yes "# chatter"' 'cat /dev/zero' 'yes frame 4'; do
        rm -rf smpcheck-results
        expect_exit 3 smpcheck run --timeout 3 \
            "exec:sed -u 200q | $BUILD/tiny-firmware; $misdeed"
        expect_json 'any(.cases[]; .verdict == "pass") and all(.cases[]; .verdict != "fail")'
        [[ -s smpcheck-results/junit.xml && -s smpcheck-results/report.html ]] || fail 'no reports'
    done
}

test_a_server_may_allow_less_than_its_client() {
    serve socket sim --allow configure
    expect_exit 0 smpcheck run unix:socket --allow configure --case 'lock/*'
    expect_json '.restore.outcome == "restored" and .path.controls == ["wait", "presence"]'
    expect_exit 0 smpcheck run unix:socket --allow all --case 'lock/*' --case 'save/*' \
        --case 'password/*' --case 'request/*'
    expect_json '.restore.outcome == "restored"'
}

test_ctrl_c_spares_the_command_for_the_restore() {
    serve socket sim
    # The relay presses Ctrl-C for the whole foreground group, just after a permission write.
    cat >relay <<'END'
while read -r line; do
    echo "$line"
    case $line in 'smp '?' 408b'*) kill -INT "-$(cat group)" ;; esac
done | smpcheck serve unix:socket --allow all
END
    # shellcheck disable=SC2016 # for the inner shell
    expect_exit 3 setsid -w sh -c 'echo $$ >group
        exec smpcheck run "exec:sh relay" --allow all --case "permission/*"'
    expect_json '.restore.outcome == "restored" and (.incomplete | test("interrupt"))'
}

test_another_tool_is_judged_from_a_capture() {
    serve socket sim --capture traffic.pcap
    utility 0 zone_lock
    HOST=1 utility $((0x23)) zone_unlock
    utility 0 conf_zone_man_pass -n opensesame
    stop_jobs
    refute_text opensesame traffic.pcap
    expect_exit 0 smpcheck analyze traffic.pcap
    expect_json '.summary.exchanges == 3'
}

run_tests
