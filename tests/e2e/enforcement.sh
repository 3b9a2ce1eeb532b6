#!/usr/bin/env bash
# Whether zoning is obeyed: by an exerciser, by --reach-command, and what is said with neither.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

LOW=enforce/table/low-groups
BY_HOST=(--case "$LOW" --case enforce/table/high-groups --case 'enforce/phy-*' --case 'enforce/dis*')
UNTESTED="Note: enforcement was not tested"
CAVEAT="cannot tell a rejected OPEN from a hidden phy"

expect_verdict() {
    expect_json ".requirements[] | select(.id == \"enforce.$1\") | .verdict == \"$2\""
}

# narrowed SETTINGS PHYS: a stream device whose exerciser stands on these phys only.
narrowed() {
    echo "exec:smpcheck serve sim:$1 | stdbuf -oL sed 's/^ok 0 1 2 3 .*/ok $2/'"
}

# A host for the simulator on `socket`: it opens a connection from the initiator's first phy.
write_host() {
    cat >host <<'END'
#!/usr/bin/env bash
echo "$*" >>calls
body=9108ffff${2}5000000b0000000$(($1 + 1))0000000000000000
crc=$(printf %b "${body//??/\\x&}" | gzip | tail -c 8 | head -c 4 | od -An -tx1 | tr -d ' ')
case $(smpcheck serve unix:socket --allow all <<<"address-frame 5000000a00000000 $((4 * $1)) $body$crc 1") in
"ok accept"*) exit 0 ;;
"ok "*) exit 1 ;;
*) exit 2 ;;
esac
END
    chmod +x host
}

test_address_frames_alone_test_o1_to_o5() {
    smpcheck serve sim <<<'hello 1' >output
    [[ $(<output) == *" domain=address-frames" ]] || fail "plain sim offers something else"
    expect_exit 0 smpcheck run 'exec:smpcheck serve sim' --allow all --strict --case 'enforce/*'
    for id in forbidden permitted reject current-only disabled source-group smp-port forwarded-group; do
        expect_verdict $id pass
    done
    expect_verdict broadcast not-tested
    expect_json '.restore.outcome == "restored" and .notices == []'
    expect_exit 0 smpcheck analyze smpcheck-results/capture.pcap --out analysis
    expect_exit 1 smpcheck run 'exec:smpcheck serve sim:fault=open-ignores-table' --allow all --case $LOW
    expect_text "passed on, and OPEN_ACCEPT"
}

test_a_full_exerciser_runs_every_case() {
    expect_exit 0 smpcheck run sim:topology=cascade --strict --case 'enforce/*'
    expect_json 'all(.cases[]; .verdict == "pass")'
}

test_an_exerciser_on_one_link_is_enough() {
    local phy
    for phy in 1 10; do # one lane of the manager's port, and a disk
        expect_exit 0 smpcheck run "$(narrowed initiators=1 $phy)" --allow all --case $LOW \
            --case 'enforce/forged*' --case '*/groups-0-and-1' --case 'enforce/not-activated/*'
        expect_json 'all(.cases[]; .verdict == "pass")'
        expect_exit 1 smpcheck run "$(narrowed fault=open-never-revoked $phy)" --allow all --case $LOW
    done
}

test_an_exerciser_on_empty_phys_plays_the_devices() {
    expect_exit 0 smpcheck run "$(narrowed topology=single '20 21 22')" --allow all --case $LOW \
        --case 'enforce/forged*' --case 'enforce/group-*s' --case 'enforce/device-*' \
        --case 'enforce/broadcast/*'
    expect_verdict forbidden pass
    expect_verdict broadcast pass
    expect_json '.restore.outcome == "restored"'
}

test_an_exerciser_that_gets_nothing_through_is_no_verdict() {
    expect_exit 2 smpcheck run "exec:smpcheck serve sim | stdbuf -oL sed 's/^ok accept.*/ok none/'" \
        --allow all --case 'enforce/*'
    expect_text "$UNTESTED"
}

test_an_expander_that_knows_no_address_gets_no_pass() {
    expect_exit 3 smpcheck run "exec:smpcheck serve sim | stdbuf -oL sed 's/^ok accept.*/ok no-destination/'" \
        --allow all --case 'enforce/*' --case lock/unlock
    expect_text "the expander's own address gets NO DESTINATION"
    expect_verdict permitted not-tested
}

test_with_neither_route_the_report_says_so() {
    local report
    expect_exit 0 smpcheck run sim:exerciser=none --case 'enforce/*' --case lock/unlock
    expect_text "$UNTESTED"
    expect_text "to enable: --reach-command, or an exerciser"
    expect_text "enforcement was not tested" smpcheck-results/report.html
    expect_verdict forbidden not-tested
    expect_exit 0 smpcheck run sim --allow configure --case 'enforce/*' --case lock/unlock
    expect_text "$UNTESTED"
    expect_text "to enable: --allow configure,disrupt"
    report=$(smpcheck probe sim:exerciser=none)
    [[ $report == *"Cannot be tested"*"give --reach-command"* ]] || fail "probe names no way"
    report=$(smpcheck probe sim:exerciser=none --reach-command 'touch ran')
    [[ $report == *"as a host sees it"*"Cannot be tested"* && ! -e ran ]] || fail "probe: $report"
}

test_a_reach_command_tests_o1_and_o2_from_both_hosts() {
    write_host
    serve socket sim:personality=zoned
    expect_exit 0 smpcheck run unix:socket --allow configure --reach-command ./host "${BY_HOST[@]}"
    expect_json 'all(.cases[]; .verdict == "pass") and .restore.outcome == "restored"'
    expect_verdict disabled pass
    expect_verdict reject not-tested
    expect_text "$CAVEAT"
    refute_text "$UNTESTED"
    ! grep -vE '^[01] [0-9a-f]{16}$' calls || fail "other arguments than a number and an address"
    grep -q '^1 ' calls || fail "the second host was not asked"
    (($(wc -l <calls) <= 40)) || fail "$(wc -l <calls) calls"
}

# After each change this host gives two stale answers, and then loses everything for one more.
write_slow_host() {
    write_host
    cat >slow <<'END'
#!/usr/bin/env bash
count=$(smpcheck send unix:socket report_general | grep -i 'change.count')
[[ -f count && $(<count) == "$count" ]] || { echo "$count" >count && echo 0 >asked; }
asked=$(($(<asked) + 1))
echo $asked >asked
((asked != 3)) || exit 1
[[ $asked -gt 3 || ! -f $2 ]] && { ./host "$@"; echo $? >"$2"; }
exit "$(<"$2")"
END
    chmod +x slow
}

test_a_host_gets_time_to_rediscover() {
    write_slow_host
    serve socket sim:initiators=1
    # shellcheck disable=SC2016 # for the command's own shell
    expect_exit 0 smpcheck run unix:socket --allow configure --case $LOW --reach-command './slow $1 $2'
    expect_verdict forbidden pass
}

test_a_reach_command_catches_an_ignored_table() {
    write_slow_host
    serve socket sim:fault=open-ignores-table
    expect_exit 1 smpcheck run unix:socket --allow configure --reach-command ./slow --case $LOW
    expect_text "still reachable"
    expect_text "again: smpcheck run unix:socket --reach-command ./slow --allow configure"
}

test_a_command_that_does_not_work_is_no_verdict() {
    local command target=sim:exerciser=none
    # shellcheck disable=SC2016
    for command in 'exit 2' ./missing 'kill -9 $$'; do
        expect_exit 3 smpcheck run $target --reach-command "$command" --case $LOW
        expect_text "the reach command"
        expect_text "$UNTESTED"
    done
    expect_exit 3 smpcheck run $target --reach-command false "${BY_HOST[@]}"
    expect_text "even with zoning disabled"
    expect_json 'all(.cases[]; .verdict == "skip")'
    expect_exit 3 smpcheck run $target,personality=no-disks --reach-command true --case $LOW
    expect_exit 2 smpcheck run sim --reach-command ' '
    expect_exit 2 smpcheck run sim sim --reach-command true
    expect_exit 2 smpcheck run 'exec:smpcheck serve sim' --reach-command 'touch ran' --case $LOW
    [[ ! -e ran ]] || fail "the command ran without consent to configure"
}

test_the_example_finds_its_disk_in_sysfs() {
    local example=$SOURCE/docs/examples/reach-sg3.sh disk=5000000c00000008
    local entry=sys/class/sas_device/end_device-7:0:1
    mkdir -p bin sys/class/{scsi_generic,sas_host/host{6,7}} $entry/device/target7:0:1/7:0:1:0/scsi_generic/sg903
    echo 0x$disk >$entry/sas_address
    # shellcheck disable=SC2016
    printf '#!/bin/sh\necho "$1" >asked\necho "${SAYS:-}" >&2\nexit "$TURS"\n' >bin/sg_turs
    chmod +x bin/sg_turs
    export REACH_SYSFS=sys PATH=$PWD/bin:$PATH TURS=0
    expect_exit 2 "$example" 0 $disk
    expect_text REACH_HOSTS
    export REACH_HOSTS="6 7"
    expect_exit 0 "$example" 1 $disk
    expect_text /dev/sg903 asked
    expect_exit 1 "$example" 0 $disk
    expect_exit 1 "$example" 1 5000000c00000009
    expect_exit 2 "$example" 2 $disk
    TURS=6 expect_exit 0 "$example" 1 $disk
    SAYS='test unit ready: transport: Host_status=0x07' expect_exit 1 "$example" 1 $disk
    TURS=99 expect_exit 1 "$example" 1 $disk
}

run_long_tests
