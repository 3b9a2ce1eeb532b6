#!/usr/bin/env bash
# run, list and send as a user meets them.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

test_the_suite_passes_on_the_simulator() {
    expect_exit 0 smpcheck run sim
    expect_json '[.cases[] | select(.verdict == "pass")] | length > 600'
    expect_json '[.cases[] | select(.verdict != "pass" and .verdict != "skip")] == []'
    expect_json '[.priorities[] | select(.outcome == "kept")] | length > 60'
    expect_json '.restore.outcome == "restored" and (.choices | length > 10)'
    for file in junit.xml capture.pcap report.html; do
        [[ -s smpcheck-results/$file ]] || fail "no $file"
    done
    refute_text $'\e'
}

test_a_failure_says_what_to_fix_and_how_to_see_it_again() {
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers --case 'lock/*'
    expect_text 'lock.holder-only (proposal: T10 06-289r4)'
    expect_text 'ZONE UNLOCK from 5000000b00000002, capture packet'
    expect_text 'expected  ZONE LOCK VIOLATION (23h)'
    expect_text 'got       SMP FUNCTION ACCEPTED (00h)'
    expect_exit 1 sh -c "$(sed -n 's/^ *again: //p' output | head -n 1)"
    expect_json '.cases | length == 1'
}

test_a_requirement_selects_its_cases() {
    expect_exit 0 smpcheck run sim --case lock.relock
    expect_json '.cases | length > 0 and all(.requirements | index("lock.relock"))'
}

test_unknown_words_exit_2_and_are_named() {
    local words
    while IFS='|' read -r line text; do
        read -ra words <<<"$line"
        expect_exit 2 smpcheck "${words[@]}"
        expect_text "$text"
    done <<'END'
rnu sim|unknown command 'rnu'; did you mean 'run'?
run|needs TARGET
run simm|simm
sim run|the command comes first: smpcheck run
--profile sas2 run sim|the command comes first: smpcheck run
run /bin/sh|put exec: before a program
run sim --verbose|see 'smpcheck run --help'
run sim --out --strict|--out needs a value
run sim --allow configure persist|unknown target 'persist'
run sim:fault=nope|smpcheck list defects
run sim:personality=nope|smpcheck list personalities
send discover sim|unknown target 'discover'
send sim discover phy=1 PHY=2|PHY was given twice
analyze .|is a folder
serve sim --socket unix:sim.sock|--socket takes a path
run sim --profle sas2|no flag '--profle'; did you mean '--profile'?
run sim --profile sas3|unknown profile 'sas3'
run sim --profile|needs a value
run sim --case nothing/*|no case matches 'nothing/*'
run sim --allow everything|not 'everything'
run sim --cases missing|missing
run sim --shuffle -1|not '-1'
run sim --code zone_lock=90|leaves no code named 'zone_lock' open
run sim:fault=no-such-defect|no-such-defect
list defect|did you mean 'defects'?
send sim zone_lok|did you mean 'zone_lock'?
send sim discover phy=256|8 bits
send sim discover truncate=99|not possible
selftest --only nothing|matches 'nothing'
END
    [[ -z $(find . -name results.json) ]] || fail "results without a run"
}

test_every_command_has_help_with_an_example() {
    expect_exit 0 smpcheck --version
    for name in $(smpcheck --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
        expect_exit 0 smpcheck "$name" --help
        expect_text "  smpcheck $name"
    done
    [[ $name ]] || fail "no commands"
}

test_without_consent_only_reads_are_sent() {
    expect_exit 0 smpcheck run 'exec:tee heard | smpcheck serve sim'
    expect_text '--allow configure'
    expect_json '.restore.outcome == "untouched"'
    ! grep -vE '^(hello 1|smp . 40[0-7].*)$' heard || fail "more than reads"
}

test_an_expander_without_zoning_is_no_pass() {
    expect_exit 2 smpcheck run sim:personality=sas-1.1
    expect_text 'SAS-1.1'
    expect_text '--no-zoning'
    expect_json '.summary.verdict == "no-zoning"'
}

test_a_warning_does_not_make_a_pass_of_skipped_cases() {
    local fault
    for fault in general-reserved-set table-report-reserved-set; do
        expect_exit 3 smpcheck run "sim:fault=$fault,password=abcd" --case lock/unlock
        expect_text 'WARN'
        expect_text 'to enable: give the right one with --password-file'
    done
}

test_one_defect_does_not_bury_the_report() {
    expect_exit 1 smpcheck run sim:fault=table-skips-column
    (($(wc -l <output) < 60)) || fail "the report has $(wc -l <output) lines"
}

test_timer_cases_run_on_a_real_clock() {
    expect_exit 0 smpcheck run sim:controls=none,initiators=1 --case 'timer/*'
    expect_json '.requirements[] | select(.id == "lock.expiry") | .verdict == "pass"'
}

test_a_file_that_a_run_does_not_write_is_never_lost() {
    echo notes >report.md
    expect_exit 0 smpcheck run sim --case lock/unlock --out .
    expect_text notes report.md
    expect_exit 0 smpcheck run sim --case lock/unlock --out .
    expect_text notes report.md.old
    [[ ! -e report.md ]] || fail "it could pass for this run's report"
}

test_several_targets_run_at_once() {
    expect_exit 1 smpcheck run sim sim:fault=unlock-open-to-strangers --case 'lock/*' --out all
    expect_json '.summary.exit == 0' all/1-sim/results.json
    expect_json '.summary.exit == 1' all/2-sim-fault-unlock-open-to-strangers/results.json
}

test_several_targets_are_not_mixed_with_an_earlier_run() {
    expect_exit 0 smpcheck run sim sim:phys=8 --case lock/unlock
    expect_exit 0 smpcheck run sim --case lock/unlock
    expect_exit 1 smpcheck run sim sim:fault=unlock-open-to-strangers --case 'lock/unlock*'
    [[ ! -e smpcheck-results/results.json ]] || fail "the earlier pass is still there"
    expect_exit 0 sh -c "$(sed -n 's/^Compare them: //p' output)"
    expect_text 'Devices disagree: 1'
    refute_text phys-8
}

test_the_plan_lists_every_case_under_a_requirement() {
    expect_exit 0 smpcheck list
    smpcheck list cases | cut -d' ' -f1 | sort >wanted
    sed -n 's/^    \([^ ]*\).*/\1/p' output | sort -u | diff wanted -
    expect_text 'lock.holder-only [L5] (proposal: T10 06-289r4)'
}

test_send_builds_malformed_frames() {
    while read -r start words; do
        # shellcheck disable=SC2086
        expect_exit 0 smpcheck send sim --dry-run $words
        grep -qE "^request +${start}[0-9a-f]{8}\$" output || fail "$words"
    done <<'END'
40001100 report_general allocation=0x11
4000ff07 report_general request_length=7
4100ff00 report_general frame_type=41h
4087ff010000 zone_activate truncate=2
4087ff01000000000000 zone_activate pad=2
4087ff020000000000000000 zone_activate resize=1
4088ff010000feff zone_unlock reserved_bits=1
401000000000000000050000 discover phy=5 sas11=1
408aff02000004090304000a configure_zone_phy_information descriptor=phy=3,zone_group=10,zone_group_persistent=1 descriptor_count=9
40c0 raw bytes=40c0
END
    expect_exit 0 smpcheck send sim report_general allocation=0x11 crc_xor=1
    expect_text 4000110030a489e9
    expect_text 'response  none'
}

test_send_obeys_consent_and_judges_framing() {
    expect_exit 2 smpcheck send 'exec:tee heard | smpcheck serve sim' raw bytes=4087000100000000
    expect_text 'needs --allow configure'
    refute_text 4087 heard
    expect_exit 1 smpcheck send sim:fault=all-crc-big-endian report_general
    expect_text framing.response-crc
}

run_tests
