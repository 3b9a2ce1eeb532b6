#!/bin/bash
# Runs the commands of the workflow pages and of the example jobs, as they are printed.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

# A Lua block is saved under the name in its first line.
save_files() {
    cp "$SOURCE/docs/examples/release.policy" .
    awk '/^```/ { state = $0; file = ""; next }
         state == "```lua" { if (!file) file = $2; print > file }' "$SOURCE/docs/$1"
}

follow() {
    save_files "$1"
    awk '/^```/ { state = $0; next } state == "```sh"' "$SOURCE/docs/$1" >page.sh
    expect_exit 0 env TARGET=sim bash -euxo pipefail page.sh
}

test_certification() {
    follow certification.md
    expect_text "lock.holder-only" plan.txt
    [[ $(grep -ohE '[0-9a-f]{64}' hashes.txt suite-hash.txt | grep -cFf - <(grep -oE '[0-9a-f]{64}' certificate.html)) == 4 ]] ||
        fail "the manual's hashes are not the certificate's"
    expect_exit 0 sha256sum --check --strict hashes.txt
    expect_text "Nothing was waived" certificate.html
    expect_text "# PASS" summary.md
    expect_text "TAP version" all-formats/report.tap
}

test_running() {
    follow running.md
    expect_text "INVALID REQUEST FRAME LENGTH"
}

test_writing_cases() {
    mkdir my-cases
    awk '/^```/ { state = $0; next } state == "```lua"' "$SOURCE/docs/writing-cases.md" >my-cases/acme.lua
    expect_exit 0 smpcheck run sim --cases my-cases --case 'acme/*'
    expect_json '[.cases[].verdict] == ["pass", "skip"]'
}

test_ci() {
    follow ci.md
    expect_text "UNEXPECTED PASS" summary.md
    expect_text "NO WORSE"
    expect_exit 0 smpcheck run sim:fault=group-2-acts-as-manager,revision=0104 --policy gate.policy
    expect_text "waived: FW-1234"
}

test_plugfests() {
    mkdir bin
    printf '#!/bin/sh\nshift\nexec sh -c "$*"\n' >bin/ssh
    chmod +x bin/ssh
    PATH=$PWD/bin:$PATH follow plugfests.md
    expect_text '"pass","pass","pass"' plugfest/matrix.csv
    expect_json '.command == "analyze" and .summary.exchanges == 1' verdict/results.json
    expect_text "REPORT GENERAL: SMP FUNCTION ACCEPTED"
    expect_text "0x86" refusals.txt
}

test_example_jobs() {
    mkdir smpcheck
    ln -s "$BUILD" smpcheck/build
    printf '#!/bin/sh\nexec smpcheck serve sim\n' >firmware-host
    chmod +x firmware-host
    save_files ci.md
    grep -ho 'smpcheck/build/smpcheck .*' "$SOURCE"/docs/examples/{github-actions,gitlab-ci}.yml >jobs.sh
    expect_exit 0 env GITHUB_STEP_SUMMARY=summary.md bash -eux jobs.sh
    expect_text "# PASS" summary.md
    expect_text "<testcase" "$(sed -n 's/^ *junit: //p' "$SOURCE/docs/examples/gitlab-ci.yml")"
}

run_long_tests
