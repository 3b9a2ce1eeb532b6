#!/bin/bash
# Finding expanders, and the disks in use behind them, in a made-up /sys and /proc.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

EXPANDER=5000000a00000000
FIRST=5000000b00000001
SECOND=5000000b00000002
REFUSAL='are in use'

# The simulator as 0:2, behind 0:1 and before 0:10, and again as 1:0. 0:20 is on another port.
build_system() {
    serve socket sim
    fake_expander 0:1 5000000e00000001 $FIRST
    fake_expander 0:2 $EXPANDER 5000000e00000001 0:1
    fake_expander 0:10 5000000e00000010 $EXPANDER 0:2
    fake_expander 0:20 5000000e00000020 5000000b000000ff
    HBA_DRIVER=pm80xx fake_expander 1:0 $EXPANDER $SECOND
    fake_disk 0:2 9 sdb 8:16
}

probe() {
    expect_exit 0 with_hba smpcheck probe "$@"
}

expect_use() {
    probe sas:$EXPANDER
    expect_text "$REFUSAL"
    expect_text "$1"
}

test_listing() {
    build_system
    probe
    awk 'NR > 1 {print $1, $2, $3, $4, $5, $6, $7, $8}' output >listed
    diff - listed <<END || fail "another list"
/dev/bsg/expander-0:1 5000000e00000001 FAKE Sysfs Expander 0207 mpt3sas $FIRST
/dev/bsg/expander-0:2 $EXPANDER FAKE Sysfs Expander 0207 mpt3sas $FIRST
/dev/bsg/expander-0:10 5000000e00000010 FAKE Sysfs Expander 0207 mpt3sas $FIRST
/dev/bsg/expander-0:20 5000000e00000020 FAKE Sysfs Expander 0207 mpt3sas 5000000b000000ff
/dev/bsg/expander-1:0 $EXPANDER FAKE Sysfs Expander 0207 pm80xx $SECOND
END
}

test_listing_survives_odd_attributes() {
    build_system
    printf '\033[2Jx%0200d\n' 0 >root/sys/class/sas_expander/expander-0:1/vendor_id
    echo nonsense >root/sys/class/sas_device/expander-0:10/sas_address
    rm -r root/sys/class/{scsi_host,sas_phy} root/sys/class/sas_expander/expander-0:20/device
    probe
    refute_text $'\033'
    [[ $(grep -c ^/dev/bsg/ output) == 5 ]] || fail "an expander is missing"
}

test_lookup_by_address() {
    build_system
    probe sas:0x${EXPANDER^^}
    expect_text 'driver mpt3sas'
    rm root/sys/class/sas_expander/expander-0:2
    probe sas:$EXPANDER
    expect_text 'driver pm80xx'
    expect_text $SECOND
}

test_node_is_known_under_another_name() {
    build_system
    ln -s root/dev/bsg/expander-1:0 enclosure
    probe bsg:enclosure
    expect_text 'driver pm80xx'
    touch expander-1:0
    probe bsg:expander-1:0
    refute_text pm80xx
}

test_idle_disks_and_those_elsewhere_are_no_obstacle() {
    build_system
    fake_disk 0:1 9 sda 8:0 5000000f00000001
    fake_disk 0:20 9 sdbb 67:80 5000000f00000002
    mounted 8:0 / /dev/sda
    mounted 67:80 /srv /dev/sdbb
    mounted 8:160 /var /dev/sdk
    probe sas:$EXPANDER
    refute_text "$REFUSAL"
}

test_mounted_partition() {
    build_system
    mounted 8:17 /srv /dev/root
    expect_use 'sdb1 is mounted on /srv'
}

test_mount_with_a_number_of_its_own() {
    build_system
    mounted 0:45 /pool /dev/sdb
    expect_use 'sdb is mounted on /pool'
}

test_swap() {
    build_system
    printf 'Filename Type Size\n/dev/sdb1   partition 508\n' >root/proc/swaps
    expect_use 'sdb1 is in use as swap'
}

test_open_in_a_process() {
    build_system
    opened 812 /dev/sdb
    expect_use 'sdb is open in process 812'
}

test_holder_behind_a_cascaded_expander() {
    build_system
    fake_disk 0:10 9 sdc 8:32 5000000f00000003
    touch root/sys/class/block/sdc/holders/md0
    expect_use 'sdc is held by md0'
}

test_holder_behind_the_other_node() {
    build_system
    fake_disk 1:0 10 sdd 8:48
    touch root/sys/class/block/sdd/holders/dm-3
    expect_use 'sdd is held by dm-3'
}

test_disk_that_cannot_be_checked_is_mentioned() {
    build_system
    rm root/dev/sdb
    probe sas:$EXPANDER
    expect_text 'sdb could not be checked'
    refute_text "$REFUSAL"
}

run_tests
