#!/bin/bash
# tcp: over loopback and serial: over a pseudo-terminal, to a console with the simulator behind it.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

# console [SED-SCRIPT]: it boots, echoes behind a prompt, and ends its lines with CR LF. The script
# sees each request first.
console() {
    serve socket sim
    cat >console <<END
#!/bin/bash
printf 'U-Boot 2024.01\r\nok DDR training\r\nok\r\nbooted\r\n\0\377'
${BOOT:-true}
exec 3>&1
sed -u '${1:-}' | while IFS= read -r line; do
    printf '> %s\r\n' "\$line" >&3
    printf '%s\n' "\$line"
done | smpcheck serve unix:socket --allow all | sed -u 's/\$/\r/'
${AFTER:-true}
END
    chmod +x console
}

await() {
    local tries
    for ((tries = 0; tries < 500; tries++)); do
        "$@" && return
        sleep 0.02
    done
    fail "never so: $*"
}

over_tcp() {
    rm -f socat.log # or the wait below may end on the line of an earlier listener
    socat -d -d TCP-LISTEN:0,bind=127.0.0.1,fork,nodelay EXEC:./console 2>socat.log &
    await grep -qs 'listening on' socat.log
    TARGET=tcp:127.0.0.1:$(sed -n 's/.*listening on.*://p' socat.log | head -n 1)
}

over_serial() {
    rm -f tty
    socat PTY,link=tty,rawer EXEC:./console &
    await test -e tty
    TARGET=serial:tty,921600
}

# With frames that are longer than a terminal's buffer.
expect_a_pass() {
    expect_exit 0 smpcheck run "$TARGET" --allow all --strict --case 'lock/unlock*' \
        --case 'discard/report-general/*' --case 'save/permission-table/*'
    expect_json '.summary.cases.pass > 10 and .restore.outcome == "restored"'
}

test_a_run_over_tcp() {
    console
    over_tcp
    expect_a_pass
    expect_text 'U-Boot 2024.01' smpcheck-results/capture.pcap
}

test_a_run_over_a_serial_line() {
    console
    over_serial
    expect_a_pass
    expect_exit 0 smpcheck send serial:tty report_general
}

test_probe_allows_for_the_baud_rate() {
    console
    over_serial
    expect_exit 0 smpcheck probe serial:tty,9600 --quick
    grep -qE '^  [3-6][0-9] minutes' output || fail "a quick run is some 2.5 MB of hex"
}

test_probe_says_so_if_the_device_is_silent() {
    expect_exit 0 smpcheck probe "exec:smpcheck serve sim | sed -u 's/^frame .*/none/'"
    expect_text 'REPORT GENERAL was not accepted'
}

test_hello_is_repeated_for_a_board_that_boots() {
    local boot
    for boot in 'timeout 1.5 cat >/dev/null' 'sleep 2.5'; do # it loses them, or answers them all
        BOOT=$boot console
        over_tcp
        expect_exit 0 smpcheck run "$TARGET" --allow all --strict --case lock/unlock
        stop_jobs
    done
}

test_a_board_may_answer_hello_without_keys() {
    console
    sed -i 's|--allow all \| sed -u .|&s/^ok .*/ok/; |' console
    over_tcp
    expect_exit 0 smpcheck probe "$TARGET"
}

expect_recovery() {
    expect_exit 0 smpcheck recover "$TARGET" --allow all
    expect_text 'restored and verified'
    expect_exit 0 smpcheck send "$TARGET" report_general
    grep -q '^zone_locked  *0$' output || fail "it is still locked"
}

test_a_link_that_drops_or_stalls_is_no_verdict() {
    local over after
    for over in over_tcp over_serial; do
        for after in true 'sleep 30'; do
            AFTER=$after console '/^smp 0 4010/Q'
            $over
            expect_exit 3 smpcheck run "$TARGET" --timeout 1
            expect_json '.summary.verdict == "incomplete" and .summary.cases.fail == 0'
            stop_jobs
        done
    done
}

test_recover_works_over_both() {
    local over
    for over in over_tcp over_serial; do
        console '/^smp 0 4087/{ /./{ x; s/^/x/; /xx/Q; x; }; }' # it dies at the second activation
        $over
        expect_exit 4 smpcheck run "$TARGET" --allow all --case 'activate/*' --timeout 1
        sed -i "s|^sed -u '.*' \\||sed -u '' \\||" console
        $over
        expect_recovery
        stop_jobs
    done
}

test_half_a_request_that_a_killed_run_left_is_not_carried_out() {
    console
    over_serial
    printf 'smp 0 4086ff09' >./tty
    expect_exit 0 smpcheck send "$TARGET" report_general
    grep -q '^zone_locked  *0$' output || fail "it was locked"
}

test_mistakes_are_named() {
    local target cause
    console
    over_serial
    while IFS='#' read -r target cause; do
        expect_exit 2 flock tty smpcheck send "$target" report_general
        expect_text "$cause"
    done <<'END'
tcp:#needs HOST:PORT
tcp:127.0.0.1#tcp:HOST:PORT
tcp:127.0.0.1:70000#from 1 to 65535
serial:#needs a device
serial:tty,12345#standard baud rate
serial:absent#No such file
serial:console#not a serial line
serial:tty#another program has the line
/dev/tty#put serial: before
END
    over_tcp
    stop_jobs
    expect_exit 2 smpcheck send "$TARGET" report_general
    expect_text 'nothing listens there'
}

# replying SED-SCRIPT: the simulator, with its replies changed.
replying() {
    expect_exit 1 smpcheck send "exec:smpcheck serve sim | sed -uE '$1'" report_general
}

test_the_usual_first_mistakes_are_recognised() {
    replying '/^frame/s/(..)(..)(..)(..)$/\4\3\2\1/'
    expect_text 'the right CRC with its bytes reversed'
    replying '/^frame/s/.{8}$//'
    expect_text 'the frame ends without a CRC'
    replying 's/^frame.*/none/'
    expect_text 'may have the CRC reversed'
    expect_exit 1 smpcheck send 'exec:sed -u "s/^hello.*/ok crc=1/; s/^smp 0/frame/"' report_general
    expect_text 'an echo of the request'
    expect_exit 3 smpcheck send exec:cat report_general
    expect_text 'an echo of the request'
}

run_tests
