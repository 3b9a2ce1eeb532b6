#!/bin/bash
# smpcheck serve: the protocol as a client sees it, consent, the socket and the capture.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/stream/talk.sh
source "$SOURCE/tests/stream/talk.sh"

test_every_request_gets_one_reply() {
    lines "smp 0 ${REPORT_GENERAL^^}"$'\r' 'hello 1' 'wait 100' 'presence 1' power-cycle \
        'hello 2' 'presence 2' dance '' 'smp 2 40' 'smp 0 4' 'smp 0 40 00' | talk sim
    expect_replies 'frame 41000011*' \
        'ok initiators=*,* crc=1 controls=wait,presence,power-cycle ephemeral=1*' ok ok ok \
        unsupported unsupported unsupported unsupported 'error not-sent: *no initiator 2' \
        'error not-sent: *hex*' 'error not-sent: *hex*'
}

test_frames_and_lines_of_any_size() {
    {
        lines 'smp 0' 'smp 0 ' 'smp 0 40' 'smp 0 4000110000000000' "smp 0 $(zeros 4093)" \
            "smp 0 $(zeros 50000)" "smp 0 $REPORT_GENERAL"
        printf 'wait\0 1\nsmp 0 %s' "$ZONE_LOCK"
    } | talk sim
    expect_replies none none none none none 'error not-sent: *8192 bytes' 'frame 41*' unsupported
}

test_consent_binds_clients() {
    serve socket sim
    local save
    save=$(sealed 408100020000010001000000)
    lines 'hello 1' "smp 0 $ZONE_LOCK" 'smp 0 4000110000000000' 'smp 0' 'presence 1' power-cycle \
        "smp 0 $REPORT_GENERAL" | talk "exec:tee reached | smpcheck serve unix:socket --allow all"
    expect_replies 'ok *controls=wait' 'error not-sent: *--allow configure' \
        'error not-sent: *disrupt' 'error not-sent: *disrupt' 'error not-sent: *configure' \
        'error not-sent: *disrupt' 'frame 41*'
    lines 'hello 1' "smp 0 $REPORT_GENERAL" | cmp - reached

    lines "smp 0 $ZONE_LOCK" "smp 0 $save" | talk unix:socket --allow configure
    expect_replies 'frame 418600*' 'error not-sent: *persist'
}

test_a_refusal_reaches_our_own_client_as_not_sent() {
    serve socket sim --allow configure
    lines 'smp 0 4000110000000000' "smp 0 $REPORT_GENERAL" | talk unix:socket --allow all
    expect_replies 'error not-sent: *serve needs --allow*disrupt' 'frame 41*'
}

test_state_outlives_a_connection() {
    serve socket sim
    lines 'hello 1' "smp 0 $ZONE_LOCK" | talk unix:socket --allow configure
    refute_text ephemeral
    lines "smp 1 $ZONE_LOCK" "smp 0 $ZONE_UNLOCK" | talk unix:socket --allow configure
    expect_replies 'frame 418623*' 'frame 418800*'
}

test_facts_and_log_text_pass_through() {
    local hello='ok crc=0 length=0 resend=1 driver=mvsas kernel=6.1%20rt'
    cat >device <<END
read -r line; printf '# boot \033[2J\n'; echo '$hello'
read -r line; echo 'frame 41c00100ffffffff$(zeros 100)'
END
    lines 'hello 1' 'smp 0 4000110000000000' 'wait 1' | talk 'exec:sh device'
    expect_replies "$hello" 'frame 41c00100????????' unsupported
    expect_text '# boot \x1b[2J'
}

test_exerciser_actions_pass_through_and_need_consent() {
    local draft=(--profile draft-2005) expander=5000000a00000000
    lines "phys $expander" "smp-to $expander 0 $(sealed 40000000)" watch "detach $expander 8" \
        broadcasts 'detach 8' >requests
    talk sim "${draft[@]}" <requests
    expect_replies 'ok 0 1 *' 'frame 410000*' ok ok 'ok *:*' 'error not-sent: *'
    mv output direct
    serve socket sim "${draft[@]}"
    lines 'hello 1' "detach $expander 8" | talk unix:socket "${draft[@]}"
    expect_replies 'ok *domain=expanders,broadcasts' 'error not-sent: *--allow*'
    talk unix:socket "${draft[@]}" --allow all --presence-command true <requests
    cmp output direct
}

test_the_socket_replaces_only_a_dead_socket() {
    echo precious >file
    ln -s file link
    for name in file link; do
        expect_exit 2 smpcheck serve sim --socket $name
        expect_text "$name exists and is not a socket"
    done
    expect_text precious link
    expect_exit 2 smpcheck serve sim --socket no/folder
    expect_exit 2 smpcheck serve sim --socket "$(zeros 60)"

    serve socket sim --capture traffic.pcap
    lines "smp 0 $REPORT_GENERAL" | talk unix:socket
    cp traffic.pcap before.pcap
    expect_exit 2 smpcheck serve sim --socket socket --capture traffic.pcap
    expect_text 'another server listens'
    cmp traffic.pcap before.pcap

    kill -KILL $!
    wait $! 2>/dev/null || true
    expect_exit 2 smpcheck serve unix:socket
    expect_text 'nothing listens there'
    smpcheck serve sim --socket socket 2>log &
    until [[ -s log ]]; do sleep 0.05; done
    lines "smp 0 $REPORT_GENERAL" | talk unix:socket
    kill -TERM $!
    wait $!
    [[ ! -e socket ]] || fail 'the socket was left behind'
}

test_a_capture_that_cannot_be_written_is_an_error() {
    expect_exit 2 smpcheck serve sim --socket socket --capture no/folder.pcap
    [[ ! -e socket ]] || fail 'the socket was left behind'
    for _ in {1..200}; do lines "smp 0 $REPORT_GENERAL"; done >requests
    expect_exit 3 bash -c 'ulimit -f 4; exec smpcheck serve sim --capture full.pcap <requests >/dev/null'
}

run_tests
