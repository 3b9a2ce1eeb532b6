#!/bin/bash
# Naming a target, joining a second path, and the commands for presence and power.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/stream/talk.sh
source "$SOURCE/tests/stream/talk.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

# view INITIATOR [HELLO KEYS]: a target that is that one initiator of the device at ./socket.
view() {
    echo "exec:sed -u 's/^smp 0/smp $1/' | smpcheck serve unix:socket --allow all |" \
        "sed -u '1s/.*/ok crc=1 initiators=5000000b0000000$(($1 + 1)) ${2:-}/'"
}

test_a_target_is_never_guessed() {
    local target
    for target in expander-6:0 /dev/sg3 simulator '' exec: unix: unix:missing exec:./missing; do
        expect_exit 2 smpcheck serve "$target"
        expect_text "$target"
    done
    expect_exit 2 smpcheck serve uinx:socket
    expect_text "did you mean 'unix'"
    expect_exit 2 smpcheck serve 'exec:touch started' --second udp:1
    expect_text "unknown target 'udp:1'"
    [[ ! -e started ]] || fail 'a command was started before the flags were checked'
    expect_exit 2 smpcheck serve sim --timeout 0
    expect_exit 3 smpcheck serve 'exec:sleep 600' --timeout 1
    expect_text 'did not answer hello within 3 s'
    expect_exit 3 smpcheck serve 'exec:false sim:password=opensesame'
    refute_text opensesame
}

test_a_command_may_prompt_on_the_terminal() {
    cat >ssh <<'END'
#!/bin/sh
stty -echo </dev/tty
read -r secret </dev/tty
[ "$secret" = sesame ] && shift && exec "$@"
END
    chmod +x ssh
    # The second line is read only if smpcheck has taken the terminal back.
    lines sesame 'wait 1' | PATH=$PWD:$PATH SHELL=/bin/sh expect_exit 0 \
        script -qec "smpcheck serve 'exec:ssh lab smpcheck serve sim' >replies" /dev/null
    expect_text ok replies
}

test_second_joins_two_paths() {
    serve socket sim
    lines 'hello 1' "smp 1 $ZONE_LOCK" "smp 0 $ZONE_LOCK" 'presence 1' 'wait 1' 'smp 2 40' |
        talk "$(view 0 controls=wait)" --second "$(view 1 'controls=presence resend=1')" --allow all
    expect_replies \
        'ok initiators=5000000b00000001,5000000b00000002 crc=1 controls=wait,presence resend=1' \
        'frame 418600*5000000b00000002*' 'frame 418623*' ok ok 'error not-sent: *'
}

test_second_shows_only_what_both_paths_show() {
    serve socket sim
    touch expander-1:0
    lines 'hello 1' 'smp 0 4000110000000000' 'smp 1 4000110000000000' |
        HBA_RESIDUAL=zero with_hba talk unix:socket --second bsg:expander-1:0
    expect_replies 'ok initiators=5000000b00000001,0000000000000000 crc=0 *length=0*kernel=*' \
        'frame 410000*' 'frame 410000*'
}

test_second_must_be_the_same_expander_and_another_initiator() {
    serve socket sim
    expect_exit 2 smpcheck serve unix:socket --second unix:socket
    expect_text 'another initiator'
    expect_exit 2 smpcheck serve "$(view 1)" --second "exec:$BUILD/tiny-firmware"
    expect_text 'same expander, but it reaches 5000000e00000001'
    expect_exit 2 smpcheck serve sim --second "$(view 1)"
    expect_text 'no other path can reach'
    expect_exit 2 smpcheck serve unix:socket --second unix:missing
    expect_exit 3 smpcheck serve unix:socket --second 'exec:echo ok'
    expect_text 'the second path'
}

test_the_presence_command_gets_its_argument() {
    local command
    # shellcheck disable=SC2016 # for the command's shell
    for command in 'cat; echo button "$1"' 'echo button'; do
        lines 'hello 1' 'presence 1' 'presence 0' |
            talk "exec:$BUILD/tiny-firmware" --allow configure --presence-command "$command"
        expect_replies 'ok *controls=presence' ok ok
        lines 'button 1' 'button 0' | cmp - errors
    done
    lines 'presence 1' "smp 0 $REPORT_GENERAL" | talk sim --presence-command false
    expect_replies 'error the presence command exited with status 1' 'frame 41*'
}

test_commands_need_consent() {
    lines 'presence 1' power-cycle | talk "exec:$BUILD/tiny-firmware" \
        --presence-command 'touch ran' --power-cycle-command 'touch ran'
    expect_replies 'error not-sent: *configure' 'error not-sent: *disrupt'
    [[ ! -e ran ]] || fail 'a command ran without consent'
}

# A device that ends when its power is cut, and later comes back as whatever ./next says.
write_mortal_device() {
    echo "$BUILD/tiny-firmware" >next
    cat >device <<'END'
[ -e off ] && rm off && exit 1
echo $$ >pid
exec $(cat next)
END
    # shellcheck disable=SC2016 # for the command's shell
    echo 'touch off; kill $(cat pid)' >switch
}

test_a_path_is_reopened_after_a_power_cycle() {
    write_mortal_device
    lines power-cycle "smp 0 $REPORT_GENERAL" |
        talk 'exec:exec sh device' --allow all --power-cycle-command 'sh switch'
    expect_replies ok 'frame 41*'
    [[ ! -e off ]] || fail 'the device was never off'
}

# Both wait for a limit to pass, so they do it side by side.
test_a_wrong_expander_and_a_hung_command_fail_the_path() {
    write_mortal_device
    lines power-cycle "smp 0 $ZONE_LOCK" | talk 'exec:exec sh device' --allow all --timeout 1 \
        --power-cycle-command 'echo smpcheck serve sim >next; sh switch' &
    local waiting=$!
    mkdir hung
    (
        cd hung
        lines 'presence 1' | talk sim --timeout 1 --presence-command 'sleep 600; :'
        expect_replies 'error the presence command did not finish within 18 s*'
    )
    wait $waiting
    expect_replies 'error the target was not back*it now leads*' 'error the target was lost*'
}

test_a_bsg_node_may_return_under_another_number() {
    serve socket sim
    local expander
    expander=$(lines "smp 0 $(sealed "40101d02$(zeros 8)")" | smpcheck serve sim | cut -c 39-54)
    fake_expander 0:0 "$expander" 5000000b00000001
    echo "rm -r root; (sleep 1; fake_expander 0:1 $expander 5000000b00000001) &" >switch
    lines power-cycle "smp 0 $REPORT_GENERAL" | with_hba talk /dev/bsg/expander-0:0 --allow all \
        --power-cycle-command "bash -c 'source $SOURCE/tests/preload/hba.sh; source ./switch'"
    expect_replies ok 'frame 41*'
    [[ -e root/dev/bsg/expander-0:1 ]] || fail 'the node did not move'
}

run_tests
