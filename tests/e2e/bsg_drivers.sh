#!/bin/bash
# Each HBA driver's quirks, seen frame by frame: `serve` shows just what the bsg transport returns.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

NODE=/dev/bsg/expander-0:0
EXPANDER=5000000a00000000
INITIATOR=5000000b00000001

# zeros COUNT: that many bytes.
zeros() {
    printf "%0$(($1 * 2))d" 0
}

# Allocation 12h sets our reads apart from those that the transport sends by itself.
READ=40001200$(zeros 4)
LOCK=40860309$(zeros 40)
WRONG_TYPE=4100110000000000
GENERAL='frame 41000011[0-9a-f]{144}$'

# attach DRIVER: the simulator behind that driver. "unknown" acts as mpt3sas under another name.
attach() {
    [[ -S socket ]] || serve socket sim
    rm -rf root sent
    HBA_DRIVER=$1 fake_expander 0:0 $EXPANDER $INITIATOR
    export HBA_DRIVER=${1/unknown/mpt3sas} HBA_LOG=sent
}

# ask FRAME...: leaves the greeting, and then a reply for each, in `output`.
ask() {
    { echo 'hello 1' && printf 'smp 0 %s\n' "$@"; } >requests
    expect_exit 0 with_hba smpcheck serve $NODE --allow all ${TIMEOUT:+--timeout "$TIMEOUT"} <requests
}

# expect_replies PATTERN...
expect_replies() {
    local line=1 pattern
    for pattern; do
        line=$((line + 1))
        [[ $(sed -n ${line}p output) =~ ^$pattern ]] || fail "reply $((line - 1)) is not: $pattern"
    done
}

# expect_failure FAULT TEXT: one read suffers the fault, which is blamed on the path; the next works.
expect_failure() {
    HBA_FAULT=$1 HBA_FAULT_ON=400012 HBA_FAULT_TIMES=1 ask "$READ" "$READ"
    expect_replies "error $NODE: $2" "$GENERAL"
}

test_every_driver_carries_a_read_and_a_write() {
    local driver
    for driver in "${ALL_DRIVERS[@]}"; do
        attach "$driver"
        ask "$READ" "$LOCK"
        expect_replies "$GENERAL" "frame 41860003$(zeros 4)$INITIATOR"
        [[ $driver == smartpqi ]] || expect_text "initiators=$INITIATOR"
        [[ $driver == smartpqi ]] || refute_text largest-response
        [[ $driver != smartpqi ]] || expect_text largest-response=1020
        expect_text "driver=$driver"
        expect_text "kernel=$(uname -r)"
        refute_text crc=1
        [[ $driver == mp* ]] || expect_text length=0
        [[ $driver != mp* ]] || refute_text length=0
        case $driver in
        mp* | smartpqi) refute_text resend=1 ;;
        *) expect_text resend=1 ;;
        esac
    done
}

test_first_contact_only_reads() {
    attach mpt3sas
    ask "$READ"
    [[ $(wc -l <sent) == 6 ]] || fail "not five reads and ours: $(cat sent)"
    ! grep -qv '^40\(00\|01\|10\)' sent || fail "more than reads: $(cat sent)"
}

test_residual_of_an_unknown_driver_is_learned() {
    local style
    attach unknown
    for style in with-crc without-crc zero constant garbage; do
        HBA_RESIDUAL=$style ask "$READ"
        expect_replies "$GENERAL"
        [[ $style == with* ]] || expect_text length=0
        [[ $style != with* ]] || refute_text length=0
    done
}

test_residual_of_smartpqi_is_never_believed() {
    attach smartpqi
    HBA_RESIDUAL=with-crc ask "$READ"
    expect_text length=0
}

test_firmware_status_is_a_path_failure() {
    local driver status="the HBA's firmware reported IOC status 0090h,.* log info 31110103h"
    for driver in mpt3sas mptsas mpi3mr unknown; do
        attach $driver
        expect_failure firmware "$status"
    done
    HBA_DRIVER=mpi3mr expect_failure firmware "$status"
}

test_timeout_of_a_sound_request_is_a_path_failure() {
    local driver
    for driver in mpt3sas mptsas mpi3mr; do
        attach $driver
        expect_failure timeout 'no answer came, and the driver reset the HBA'
        refute_text privilege
    done
    attach pm80xx
    expect_failure timeout 'no answer came'
}

test_other_errors_are_path_failures() {
    attach mpt3sas
    expect_failure no-reply "the HBA's firmware gave no reply"
    expect_failure empty 'the driver reported success but wrote no response'
    attach mvsas
    expect_failure overrun 'the HBA reported a data overrun .*; the request was REPORT GENERAL'
    expect_failure empty 'the driver reported success but wrote no response'
}

test_failed_write_is_not_sent_again() {
    attach mpt3sas
    HBA_FAULT=firmware HBA_FAULT_ON=4086 HBA_FAULT_TIMES=1 ask "$LOCK"
    expect_replies error
    [[ $(grep -c ^4086 sent) == 1 ]] || fail "sent more than once"
}

test_busy_driver_is_waited_for_within_bounds() {
    local fault
    attach mpt3sas
    for fault in busy reset; do
        HBA_FAULT=$fault HBA_FAULT_ON=4086 HBA_FAULT_TIMES=4 ask "$LOCK"
        expect_replies 'frame 418600'
    done
    TIMEOUT=3 HBA_FAULT=busy HBA_FAULT_ON=4086 ask "$LOCK" "$READ"
    expect_replies "error $NODE: the HBA stayed busy" "$GENERAL"
}

test_resent_write_is_a_path_failure() {
    attach pm80xx
    HBA_FAULT=resend HBA_FAULT_ON=4088 ask "$LOCK" "40880001$(zeros 8)"
    expect_replies 'frame 418600' "error $NODE: a write took .* may have sent it again"
}

test_frames_that_no_hba_can_take_are_not_sent() {
    local driver
    for driver in mpt3sas pm80xx unknown; do
        attach $driver
        ask 40001200 "${READ}00" "40001200$(zeros 1032)"
        expect_replies 'error not-sent: .*under 8' 'error not-sent: .*whole dwords' \
            'error not-sent: .*over 1032'
        refute_text 400012 sent
    done
}

test_only_smartpqi_is_spared_full_frames() {
    local largest
    largest=408b00ff$(zeros 1024)
    attach smartpqi
    ask "$largest" "408b00fe$(zeros 1020)"
    expect_replies 'error not-sent: .*over 1024 bytes' 'frame 418b'
    attach unknown
    ask "$largest" "408b00ff$(zeros 1028)"
    expect_replies 'frame 418b' 'frame 418b03'
}

test_only_isci_is_spared_length_faults() {
    local frames=("40001201$(zeros 4)" "40001200$(zeros 8)" "40100000$(zeros 12)" "40100000$(zeros 4)")
    local refusal='error not-sent: isci would'
    attach isci
    ask "${frames[@]}"
    expect_replies "$refusal resize" "$refusal resize" "$refusal rewrite" "$refusal rewrite"
    attach unknown
    ask "${frames[@]}"
    expect_replies 'frame 410003' 'frame 410003' 'frame 411000' 'frame 411003'
}

test_silence_counts_only_on_a_live_link() {
    attach mpi3mr
    ask $WRONG_TYPE
    expect_replies none
    HBA_FAULT=timeout HBA_FAULT_AFTER=5 ask $WRONG_TYPE
    expect_replies "error $NODE: no answer came"
    HBA_FAULT=firmware HBA_FAULT_ON=41 ask $WRONG_TYPE
    expect_replies 'error not-sent: the HBA does not show whether it sent'
}

test_an_instant_ecomm_is_no_silence() {
    local driver
    for driver in pm80xx mvsas aic94xx; do
        attach $driver
        ask $WRONG_TYPE
        expect_replies none
        HBA_FAULT=firmware HBA_FAULT_ON=41 ask $WRONG_TYPE
        expect_replies 'error not-sent: the HBA does not show whether it sent'
    done
}

test_hung_ioctl_meets_the_time_limit() {
    local make
    attach mpt3sas
    # A pipe stands in for a device: neither is a plain file, so the call gets its own thread.
    for make in touch mkfifo; do
        rm "root$NODE"
        $make "root$NODE"
        TIMEOUT=3 HBA_FAULT=hang HBA_FAULT_ON=4086 ask "$READ" "$LOCK" "$READ"
        expect_replies "$GENERAL" "error $NODE: .*time limit of 3 s" "error $NODE: .*still stuck"
    done
}

# renumber ADDRESS: between two reads, the node goes, and that expander appears as 0:1.
renumber() {
    {
        printf 'hello 1\nsmp 0 %s\n' "$READ"
        for _ in {1..1200}; do
            ! grep -qs '^frame' output || break
            sleep 0.05
        done
        rm "root$NODE" root/sys/class/sas_{expander,device}/expander-0:0
        echo "smp 0 $READ"
        fake_expander 0:1 "$1" $INITIATOR
    } | expect_exit 0 with_hba smpcheck serve $NODE --timeout "$TIMEOUT"
}

test_expander_is_followed_to_its_new_node() {
    attach mpt3sas
    TIMEOUT=30 renumber $EXPANDER
    expect_replies "$GENERAL" "$GENERAL"
}

test_another_expander_is_never_taken_for_it() {
    attach mpt3sas
    TIMEOUT=3 renumber 5000000a00000fff
    expect_replies "$GENERAL" "error $NODE: the expander is gone"
}

test_wrong_targets_get_their_own_messages() {
    attach mpt3sas
    touch plain root/dev/bsg/{sas_host0,0:0:1:0}
    local target
    local -A messages=(
        [bsg:plain]='does not answer SG_IO'
        [bsg:/dev/null]='does not answer SG_IO'
        [bsg:missing]='cannot open bsg:missing: No such file'
        [bsg:]='needs a path'
        [/dev/bsg/expander-9:9]='No such file'
        [/dev/bsg/sas_host0]='is a host node'
        [bsg:root/dev/bsg/sas_host0]='is a host node'
        [/dev/bsg/0:0:1:0]="is not an expander's node"
        [sas:5000]='16 hexadecimal digits'
        [sas:5000000a00000fff]='no expander has the SAS address 5000000a00000fff'
        [sas:0000000000000000]='no expander has'
    )
    for target in "${!messages[@]}"; do
        expect_exit 2 with_hba smpcheck serve "$target" </dev/null
        expect_text "${messages[$target]}"
    done
    HBA_FAULT=unprivileged expect_exit 2 with_hba smpcheck serve $NODE </dev/null
    expect_text CAP_SYS_RAWIO
    HBA_FAULT=timeout expect_exit 3 with_hba smpcheck serve $NODE </dev/null
    expect_text 'no answer came'
}

run_tests
