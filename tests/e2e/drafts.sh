#!/bin/bash
# The profiles draft-2006 and draft-lock-release: on the simulator, over a stream, with other codes.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

CODES_2006='--code report_zone_permission=0c --code source_index_does_not_exist=2c'
CODES_2006+=' --code zone_route_index_does_not_exist=2d'

expect_all_pass() {
    expect_json "(.cases | length >= $1) and all(.cases[]; .verdict == \"pass\")"
}

# expect_broken REQUIREMENT
expect_broken() {
    expect_json "any(.cases[] | select(.verdict == \"fail\") | .findings[]; .requirement == \"$1\")"
}

test_draft_2006_passes_on_the_simulator() {
    expect_exit 0 smpcheck run sim --profile draft-2006
    expect_all_pass 150
}

test_draft_lock_release_passes_on_the_simulator() {
    expect_exit 0 smpcheck run sim --profile draft-lock-release
    expect_all_pass 90
}

test_draft_2006_passes_over_a_stream_with_other_codes() {
    # shellcheck disable=SC2086 # several flags
    expect_exit 0 smpcheck run "exec:smpcheck serve sim --profile draft-2006 $CODES_2006" \
        --profile draft-2006 $CODES_2006 --allow all
    expect_all_pass 150
}

test_draft_lock_release_passes_over_a_stream_with_another_code() {
    local flags='--profile draft-lock-release --code zone_lock_violation=23'
    # shellcheck disable=SC2086 # several flags
    expect_exit 0 smpcheck run "exec:smpcheck serve sim $flags" $flags --allow all
    expect_all_pass 90
}

test_codes_that_the_device_does_not_share_fail() {
    expect_exit 1 smpcheck run 'exec:smpcheck serve sim --profile draft-2006' --profile draft-2006 \
        --code source_index_does_not_exist=2c --case 'permission/source-index/*'
    expect_broken permission.report-range-code
    expect_text 'SOURCE INDEX DOES NOT EXIST (2Ch)'
}

test_a_code_that_a_document_fixes_cannot_be_set() {
    expect_exit 2 smpcheck run sim --profile draft-2006 --code zone_lock_violation=23
    expect_text "no code named 'zone_lock_violation'"
}

test_a_wrong_unlock_priority_is_caught() {
    expect_exit 1 smpcheck run sim:fault=unlock-count-before-lock --profile draft-2006 \
        --case 'priority/zone-unlock/*'
    expect_broken priority.lock-first
    expect_text 'ZONE LOCK VIOLATION (21h), which outranks INVALID EXPANDER CHANGE COUNT (04h)'
    expect_text 'T10 06-289r4'
}

test_a_release_by_a_stranger_is_caught() {
    expect_exit 1 smpcheck run --profile draft-lock-release --allow configure --case 'release/*' \
        'exec:smpcheck serve sim:fault=unlock-open-to-strangers --profile draft-lock-release'
    expect_broken lock.holder-only
    expect_json '.restore.outcome == "restored"'
}

test_a_release_that_does_not_work_names_its_rule() {
    expect_exit 4 smpcheck run sim:fault=unlock-keeps-lock --profile draft-lock-release
    expect_broken lock.unlock
}

test_without_an_exerciser_broadcasts_are_not_tested_and_the_count_is() {
    expect_exit 0 smpcheck run sim:exerciser=none --profile draft-2006 \
        --case 'broadcast/*' --case 'unlock/moves-change-count/*'
    expect_json 'all(.cases[]; .verdict == if .id | startswith("broadcast/") then "skip" else "pass" end)'
    expect_text 'the path does not show broadcasts'
}

test_each_document_lists_cases_or_a_reason_for_each_requirement() {
    expect_exit 0 smpcheck list documents --profile draft-2006
    expect_text '06-203r6 (profile draft-2006)'
    expect_text '06-204r0 (profile draft-2006)'
    expect_text '06-289r4 (profile draft-2006)'
    expect_exit 0 smpcheck list documents --profile draft-lock-release
    expect_text 'release/by-another-initiator'
    expect_text 'the document marks the timer as undecided'
}

run_tests
