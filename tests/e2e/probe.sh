#!/bin/bash
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/preload/hba.sh
source "$SOURCE/tests/preload/hba.sh"

ADDRESS=5000000a00000000

one_expander() {
    serve socket "${1:-sim}"
    fake_expander 0:0 $ADDRESS 5000000b00000001
}

# expect_under HEADING TEXT: TEXT is in the paragraph of `output` that starts with HEADING.
expect_under() {
    awk -v RS= -v heading="$1" 'index($0, heading) == 1' output >paragraph
    expect_text "$2" paragraph
}

test_lists_expanders_with_their_zoning_state() {
    one_expander sim:personality=zoned
    fake_expander 1:0 $ADDRESS 5000000b00000002
    expect_exit 0 with_hba smpcheck probe
    grep -Eq "^/dev/bsg/expander-0:0 +$ADDRESS +FAKE +Sysfs Expander +0207 +mpt3sas +5000000b00000001 +enabled$" output ||
        fail "no row for the first node"
    expect_text /dev/bsg/expander-1:0
}

test_says_so_when_there_is_no_expander() {
    SMPCHECK_SYSROOT=$PWD expect_exit 0 smpcheck probe
    expect_text "no SAS expander"
}

test_missing_privilege_has_its_message_and_does_not_spoil_the_list() {
    one_expander
    HBA_FAULT=unprivileged expect_exit 0 with_hba smpcheck probe
    expect_text Sysfs
    expect_text CAP_SYS_RAWIO
    HBA_FAULT=unprivileged expect_exit 2 with_hba smpcheck probe /dev/bsg/expander-0:0
    expect_text CAP_SYS_RAWIO
}

test_a_host_node_has_its_message() {
    one_expander
    : >root/dev/bsg/sas_host0
    expect_exit 2 with_hba smpcheck probe /dev/bsg/sas_host0
    expect_text "not an expander"
}

test_never_writes_and_names_what_an_hba_cannot_test() {
    one_expander
    HBA_LOG=requests expect_exit 0 with_hba smpcheck probe sas:$ADDRESS --allow all
    expect_under "Can be tested" "saved values"
    expect_under "Cannot be tested" "hides the CRC"
    expect_under "Cannot be tested" --second
    expect_under "Cannot be tested" --power-cycle-command
    [[ -s requests ]] || fail "no request was logged"
    ! grep -q '^40[89a-f]' requests || fail "probe wrote"
}

test_names_the_consent_that_each_topic_needs() {
    serve socket sim
    expect_exit 0 smpcheck probe unix:socket
    expect_under "Can be tested" "with --allow configure,persist"
    expect_under "Can be tested" "power cycles"
}

test_each_obstacle_has_its_own_message() {
    local personality message
    while read -r personality message; do
        expect_exit 0 smpcheck probe "sim:personality=$personality"
        expect_under "A run would not write" "$message"
        expect_under "Can be tested" "reports and discovery"
        expect_under "Cannot be tested" "locking, zoning"
    done <<'END'
locked-by-another locked by another zone manager
locked-out-of-band out of band
END
}

test_without_zoning_the_rest_is_promised() {
    local personality
    for personality in sas-1.1 no-zoning; do
        expect_exit 0 smpcheck probe sim:personality=$personality
        expect_text "--no-zoning"
        expect_under "Can be tested" "phy resets, tests and events"
        expect_under "Cannot be tested" "the device does not zone"
        refute_text "HBA, not"
    done
}

test_an_hba_is_told_from_an_expander() {
    local settings
    for settings in hba-target hba-target-without-phys hba-target,named=0; do
        expect_exit 0 smpcheck probe sim:personality=$settings
        expect_text "an HBA, not an expander"
    done
}

test_a_nameless_expander_is_called_so() {
    expect_exit 0 smpcheck probe 'exec:read a; echo ok; while read a; do echo frame 4100010000000000; done'
    expect_text "address unknown, product unknown"
}

test_a_wrong_password_is_named_and_never_shown() {
    expect_exit 0 smpcheck probe sim:password=736563726574
    expect_under "A run would not write" --password-file
    refute_text secret
    refute_text 736563726574
    echo '"secret"' >password
    expect_exit 0 smpcheck probe sim:password=736563726574 --password-file password
    refute_text "would not write"
    expect_exit 0 smpcheck probe sim:password=73,personality=password-unreadable
    expect_text "only the trial lock"
}

test_disks_in_use_are_named() {
    one_expander
    fake_disk 0:0 9 sdb 8:16
    echo '30 1 8:16 / /srv rw - ext4 /dev/sdb rw' >root/proc/self/mountinfo
    expect_exit 0 with_hba smpcheck probe /dev/bsg/expander-0:0
    expect_under "A run would not write" "sdb is mounted on /srv"
}

test_device_text_stays_inert() {
    expect_exit 0 smpcheck probe sim:personality=odd-strings
    ! LC_ALL=C grep -qa '[[:cntrl:]]' output || fail "a control character was printed"
}

run_long_tests
