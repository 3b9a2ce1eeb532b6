#!/bin/bash
# The output folder, each format, and `smpcheck report`.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

BROKEN=sim:fault=unlock-open-to-strangers
FILES=(results.json junit.xml capture.pcap report.html)

xpath() {
    xmllint --xpath "$1" "${2:-smpcheck-results/junit.xml}"
}

count_cases() {
    jq --arg verdict "$1" '[.cases[] | select(.verdict == $verdict)] | length' \
        smpcheck-results/results.json
}

test_a_run_leaves_four_files_that_agree() {
    expect_exit 1 smpcheck run "$BROKEN,crc=0"
    [[ $(ls -A smpcheck-results) == "$(printf '%s\n' "${FILES[@]}" | sort)" ]] || fail "other files"
    local sha256 packets
    sha256=$(sha256sum <smpcheck-results/capture.pcap)
    packets=$(capinfos -TrcM smpcheck-results/capture.pcap | cut -f2)
    expect_json ".capture.sha256 == \"${sha256%% *}\" and .capture.packets == $packets"
    expect_json '.summary.exit == 1 and .summary.cases.skip > 0'
    [[ $(xpath 'count(//testcase)') == $(jq '.cases | length' smpcheck-results/results.json) &&
        $(xpath 'count(//testcase/failure)') == $(count_cases fail) &&
        $(xpath 'string(//testsuite/@failures)') == $(count_cases fail) &&
        $(xpath 'count(//testcase/skipped)') == $(count_cases skip) &&
        $(xpath 'count(//testcase[not(@name) or not(@classname)])') == 0 ]] || fail "junit.xml differs"
    expect_text "Not tested:"
    expect_text "to enable:"
    expect_json '.requirements[] | select(.id == "framing.response-crc") | .verdict == "not-tested"'
}

test_one_defect_reads_as_one_failure_and_can_be_run_again() {
    expect_exit 1 smpcheck run sim:fault=errors-lack-function
    expect_json '.summary.cases.fail > 10'
    [[ $(grep -c '^  framing.function-echo (' output) == 1 ]] || fail "not shown once"
    expect_text "other cases: "
    (($(wc -l <output) < 60)) || fail "the report is long"
    expect_exit 1 bash -c "$(sed -n '0,/^  again: /s/^  again: //p' output)"
    expect_json '.cases | length == 1'
}

test_a_failure_at_start_up_can_be_run_again() {
    expect_exit 1 smpcheck run sim:fault=all-crc-big-endian --case 'password/*'
    expect_text "FAIL start-up"
    grep -qx '  again: smpcheck run sim:fault=all-crc-big-endian' output || fail "another command"
    # The right CRC of a frame that holds a password would give the password away to a search.
    expect_json '[.cases[].findings[]? | select(.function == "REPORT ZONE MANAGER PASSWORD").expected]
        | length > 0 and all(contains("masked"))'
}

test_a_report_made_later_equals_the_first() {
    expect_exit 1 smpcheck run sim:fault=table-skips-column --case 'permission/*'
    grep -v '^Reports are in' output >terminal
    mv smpcheck-results moved
    expect_exit 0 smpcheck report moved --out again
    cmp moved/report.html again/report.html
    cmp moved/junit.xml again/junit.xml
    cmp moved/results.json again/results.json
    cmp terminal again/report.txt
    smpcheck report moved/results.json --format markdown | cmp - again/report.md
    expect_text "## FAIL permission.row-and-column" again/report.md
}

test_tap_is_read_by_prove() {
    expect_exit 0 smpcheck run sim:initiators=1 --case 'lock/*'
    smpcheck report smpcheck-results --out good.tap
    expect_exit 0 prove --exec cat good.tap
    expect_text "# SKIP" good.tap
    expect_exit 1 smpcheck run "$BROKEN" --case 'lock/*'
    smpcheck report smpcheck-results --out bad.tap
    expect_exit 1 prove --exec cat bad.tap
    expect_text "Failed: $(count_cases fail))"
    refute_text "Parse errors"
}

test_the_capture_is_verified() {
    expect_exit 1 smpcheck run "$BROKEN" --case 'lock/*'
    cp smpcheck-results/capture.pcap kept.pcap
    printf x >>smpcheck-results/capture.pcap
    expect_exit 2 smpcheck report smpcheck-results
    expect_text "SHA-256 differs"
    rm smpcheck-results/capture.pcap
    expect_exit 0 smpcheck report smpcheck-results --format tap
    expect_exit 2 smpcheck report smpcheck-results --format html
    expect_exit 0 smpcheck report smpcheck-results --format html --no-capture
    refute_text 'class="ladder"'
    expect_exit 0 smpcheck report smpcheck-results --format html --capture kept.pcap
    expect_text 'class="ladder"'
}

test_version_1_files_stay_readable() {
    local sample=$SOURCE/tests/fixtures/results-1
    expect_exit 0 smpcheck report "$sample" --out again
    expect_text "FAIL: 1 requirement broken" again/report.txt
    expect_text "ZONE UNLOCK" again/report.html
    expect_exit 1 smpcheck analyze "$sample/capture.pcap"
    expect_text "lock.holder-only"
}

test_bad_results_are_refused_with_the_cause() {
    local good=$SOURCE/tests/fixtures/results-1/results.json edit cause
    while IFS='#' read -r edit cause; do
        jq "$edit" "$good" >bad.json
        expect_exit 2 smpcheck report bad.json
        expect_text "$cause"
    done <<'END'
.format = 2#use a newer smpcheck
[.]#not an smpcheck results file
del(.cases)#.cases is missing
.cases[0].verdict = "fine"#.cases[0].verdict has the unknown value 'fine'
.requirements[1] = 7#.requirements[1] is not an object
.cases[0].findings = [{requirement: 1}]#.cases[0].findings[0].requirement is not a string
.cases += [.cases[0]]#twice
END
    head -c 999 "$good" >cut.json
    expect_exit 2 smpcheck report cut.json
    expect_text "truncated"
    expect_exit 2 smpcheck report "${good%/*}/capture.pcap"
    expect_text "not a results file"
    expect_exit 2 smpcheck report /dev/zero
    expect_text "larger than 64 MB"
    expect_exit 2 smpcheck report "$good" --format htlm
    expect_text "did you mean 'html'"
}

test_a_summary_cannot_outvote_its_cases() {
    jq '.summary.verdict = "pass" | .summary.exit = 0' \
        "$SOURCE/tests/fixtures/results-1/results.json" >edited.json
    expect_exit 0 smpcheck report edited.json
    expect_text "FAIL: "
}

test_stale_reports_do_not_survive_a_run_that_cannot_start() {
    expect_exit 0 smpcheck run sim --case 'lock/*'
    smpcheck report smpcheck-results --format markdown --out smpcheck-results
    expect_exit 2 smpcheck run unix:nobody.sock
    [[ $(echo smpcheck-results/*) == "smpcheck-results/capture.pcap smpcheck-results/report.md.old" ]] ||
        fail "left: $(ls -A smpcheck-results)"
}

test_a_lost_file_is_never_a_pass() {
    touch taken
    expect_exit 2 smpcheck run sim --out taken/results
    expect_text "cannot write in the folder taken/results"

    # Files may grow to 1 MB: room for the reports, and not for the capture.
    expect_exit 3 bash -c "trap '' XFSZ; ulimit -f 1024; smpcheck run sim --case 'save/*'"
    expect_text "capture.pcap: File too large"
    expect_json '.summary.exit == 3 and .restore.outcome == "restored" and .capture == null'
    [[ $(xpath 'string(//testcase[error]/@name)') == run/complete ]] || fail "junit.xml is green"

    # Room for junit.xml, which is written between two files that fail.
    local first
    first=$(jq -r '.cases[0].id' smpcheck-results/results.json)
    expect_exit 3 bash -c "trap '' XFSZ; ulimit -f 16; smpcheck run sim --case $first"
    [[ $(xpath 'count(//testcase/error)') == 1 ]] || fail "junit.xml is green"
    [[ ! -e smpcheck-results/results.json && ! -e smpcheck-results/report.html ]] || fail "a part"
}

test_colour_and_progress_need_a_terminal() {
    local run="smpcheck run $BROKEN --case 'lock/*'"
    expect_exit 1 bash -c "$run"
    refute_text $'\e'
    expect_exit 1 env TERM=xterm NO_COLOR= script -qec "$run" /dev/null </dev/null
    expect_text $'\e[1;31mFAIL'
    expect_text "with findings"
    expect_exit 1 env TERM=xterm NO_COLOR=1 script -qec "$run" /dev/null </dev/null
    refute_text $'\e[1;'
}

test_report_never_replaces_the_record() {
    expect_exit 0 smpcheck run sim --case lock/unlock --out kept
    cp kept/results.json before
    expect_exit 2 smpcheck report kept --format text --out ./kept/results.json
    cmp before kept/results.json
}

test_the_wrong_file_or_folder_points_to_the_right_one() {
    expect_exit 0 smpcheck run sim sim --case lock/unlock --out both
    expect_exit 2 smpcheck report both
    expect_text 'both/1-sim/results.json'
    expect_exit 2 smpcheck diff both/1-sim/report.html both/2-sim
    expect_text 'name results.json'
}

test_no_pdf_is_written_and_no_folder_in_its_place() {
    local command
    for command in "report $SOURCE/tests/fixtures/results-1" "run sim"; do
        # shellcheck disable=SC2086 # several words
        expect_exit 2 smpcheck $command --out signed.PDF
        expect_text 'print that from a browser'
        [[ ! -e signed.PDF ]] || fail "it was made"
    done
}

test_results_in_utf_16_are_refused_by_that_name() {
    local encoding
    for encoding in UTF-16 UTF-16LE UTF-16BE; do
        iconv -t $encoding "$SOURCE/tests/fixtures/results-1/results.json" >wide.json
        expect_exit 2 smpcheck report wide.json
        expect_text 'is in UTF-16'
    done
}

test_names_head_the_columns_of_a_matrix() {
    expect_exit 2 smpcheck run sim sim --device-name one
    expect_text 'once for each TARGET'
    expect_exit 0 smpcheck run sim sim:phys=12 --case lock/unlock --operator Lab \
        --device-name 'Shelf A' --device-name 'Shelf B' --serial-number 17 --serial-number 18
    expect_exit 0 smpcheck matrix smpcheck-results
    expect_text '[2] Shelf B (SMPCHECK SIMULATOR, firmware 0100, serial number 18, tested by Lab)'
    expect_text '<th>Shelf A<' smpcheck-results/matrix.html
}

run_tests
