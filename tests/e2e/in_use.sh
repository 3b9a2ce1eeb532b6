#!/bin/bash
# Disks and tapes in use keep a run from writing, wherever a driver puts them in sysfs.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

NODE=/dev/bsg/expander-0:0
EXPANDER=5000000a00000000
ELSEWHERE=5000000f00000001

# attach DRIVER [SETTINGS]: the simulator behind that driver, with an idle disk sdb on phy 9.
attach() {
    [[ -S socket ]] || serve socket "sim:controls=none${2:+,$2}"
    rm -rf root sent
    export HBA_DRIVER=$1 HBA_LOG=sent
    fake_expander 0:0 $EXPANDER 5000000b00000001
    fake_disk 0:0 9 sdb 8:16
}

# try_to_write STATUS [FLAG]...
try_to_write() {
    expect_exit "$1" with_hba smpcheck run $NODE --allow configure --case busy/ends "${@:2}"
}

# expect_refusal TEXT [FLAG]...
expect_refusal() {
    rm -f sent
    try_to_write 2 "${@:2}"
    expect_text "$1"
    ! grep -q '^40[89]' sent || fail "something was written"
}

test_a_mounted_disk_is_seen_under_every_driver() {
    local driver
    for driver in $(some_of 3 "${ALL_DRIVERS[@]}"); do
        attach "$driver"
        fake_disk 0 1 sda 8:0 $ELSEWHERE
        mounted 8:1 / /dev/sda1
        try_to_write 0
        mounted 8:17 /srv /dev/sdb1
        expect_refusal 'sdb1 is mounted on /srv;'
    done
}

test_raid_volumes_of_the_same_host_are_at_risk() {
    local driver
    for driver in mpt3sas smartpqi; do
        attach $driver
        fake_host 1
        fake_node "$(fake_volume 1 0)" block sdy 65:128
        mounted 65:128 / /dev/sdy
        try_to_write 0
        fake_node "$(fake_volume 0 0)" block sdz 65:144
        mounted 65:144 /srv /dev/sdz
        expect_refusal 'sdz is mounted on /srv (the HBA does not tell'
    done
}

test_behind_a_cascade_smartpqi_cannot_attribute_a_disk() {
    attach smartpqi personality=cascaded
    fake_disk 0 1 sda 8:0 $ELSEWHERE
    mounted 8:0 /srv /dev/sda
    expect_refusal 'sda is mounted on /srv (the HBA does not tell'
}

test_users_of_tape_and_sg_nodes_count() {
    local driver node
    for driver in mpt3sas smartpqi; do
        for node in scsi_tape/nst0 scsi_generic/sg4; do
            attach $driver
            fake_node "$(fake_end_device 0:0 10 5000000c0000000a)" "${node%/*}" "${node#*/}"
            try_to_write 0
            opened 812 "/dev/${node#*/}"
            expect_refusal "${node#*/} is open in process 812"
        done
    done
}

test_a_power_cycle_puts_the_whole_enclosure_at_risk() {
    local driver power=(--power-cycle-command true --allow disrupt)
    for driver in mpt3sas smartpqi; do
        attach $driver
        fake_expander 1:0 5000000e00000001 5000000b00000002
        fake_disk 1:0 9 sdc 8:32 $ELSEWHERE
        mounted 8:32 /srv /dev/sdc
        try_to_write 0 --allow disrupt
        try_to_write 0 --power-cycle-command true
        expect_refusal 'sdc is mounted on /srv (it may be in the enclosure' "${power[@]}"
        echo 0x5000000e000000ff >"$(echo root/sys/class/sas_device/end_device-1:*)/enclosure_identifier"
        try_to_write 0 "${power[@]}"
    done
}

# with_event COMMAND SMPCHECK-ARGUMENT...: the command runs at the third activation, and marks the log.
with_event() {
    HBA_FAULT=command HBA_FAULT_ON=4087 HBA_FAULT_AFTER=2 HBA_FAULT_TIMES=1 \
        HBA_FAULT_COMMAND="echo event >>sent; $1" with_hba smpcheck "${@:2}"
}

MOUNT='echo "36 25 8:17 / /srv rw - ext4 /dev/sdb1 rw" >>root/proc/self/mountinfo'

test_a_mount_during_the_run_stops_it() {
    local driver
    for driver in "${DRIVERS[@]}"; do
        attach "$driver"
        expect_exit 3 with_event "$MOUNT" run $NODE --allow configure --case 'activate/*'
        expect_text 'came into use: sdb1 is mounted on /srv'
        expect_json '.restore.outcome == "restored" and .summary.cases.fail == 0'
        expect_json '.summary.cases.pass <= 3 and .summary.cases.skip > 20'
        (($(sed -n '/^event/,$p' sent | grep -c ^4087) <= 10)) || fail "more than that case went on"
    done
}

test_a_mount_stops_an_exploration_too() {
    attach mpt3sas
    expect_exit 3 with_event "$MOUNT" explore $NODE --allow configure --soak 10m
    expect_text 'came into use: sdb1 is mounted on /srv'
    expect_json '.restore.outcome == "restored"'
}

test_a_glance_by_udev_is_waited_out() {
    attach mpt3sas
    local open='mkdir -p root/proc/9/fd; ln -s /dev/sdb root/proc/9/fd/3'
    expect_exit 0 with_event "$open; (sleep 0.5; rm -r root/proc/9) &" run $NODE --allow configure \
        --case 'activate/*'
    rm -f sent
    expect_exit 3 with_event "$open" run $NODE --allow configure --case 'activate/*'
    expect_text 'sdb is open in process 9'
}

run_long_tests
