#!/bin/bash
# Devices that do not zone, the functions that need no zoning, and the verdict for each host.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

PROGRAMMED=personality=no-zoning+routes-programmed+phys-programmed

test_a_pass_needs_the_flag() {
    local personality
    for personality in no-zoning sas-1.1 hba-target; do
        expect_exit 2 smpcheck run sim:personality=$personality
        expect_text --no-zoning
        expect_json '.summary.verdict == "no-zoning" and ([.cases[] | select(.verdict == "pass")] | length > 50)'
        expect_exit 0 smpcheck run sim:personality=$personality --no-zoning --strict
        expect_json '.summary.verdict == "pass" and .no_zoning'
    done
}

test_the_flag_excuses_no_defect_and_no_zoning_case() {
    expect_exit 1 smpcheck run sim:personality=sas-1.1,fault=sata-fis-reversed
    expect_text sata.report
    expect_exit 1 smpcheck run sim:personality=no-zoning,fault=sata-fis-reversed --no-zoning
    expect_exit 1 smpcheck run sim:fault=unlock-open-to-strangers --no-zoning --case 'lock/*'
    expect_exit 2 smpcheck run sim:personality=no-zoning --no-zoning --case 'lock/*'
}

test_a_reproducer_runs_without_zoning() {
    local again
    expect_exit 1 smpcheck explore sim:personality=no-zoning,fault=sata-fis-reversed --steps 3000
    again=$(jq -r 'first(.cases[] | select(.verdict == "fail") | .again)' smpcheck-results/results.json)
    expect_exit 1 sh -c "$again"
    expect_text "FAIL explore/sata.report"
}

test_each_host_has_its_own_line() {
    expect_exit 1 smpcheck run sim:fault=discover-short-for-illumos --case 'host/*'
    grep -q '^Linux: .*are met' output || fail "Linux is not said to cope"
    grep -q '^FreeBSD: .*are met' output || fail "FreeBSD is not said to cope"
    grep -q '^illumos: *will not cope: host.illumos.sizes' output || fail "illumos is said to cope"
    expect_text 'will not cope' smpcheck-results/report.html
    expect_exit 1 smpcheck run sim:fault=all-crc-big-endian --case 'host/*'
    [[ $(grep -c 'may not cope: framing.response-crc' output) == 3 ]] || fail "a bad CRC is said to do"
    expect_exit 0 smpcheck run sim --case 'host/linux/general'
    grep -q '^Linux: .*not tested' output || fail "one case passes for all of Linux's needs"
}

# sent FLAG...: the requests of a run, in the file `sent`.
sent() {
    expect_exit 0 smpcheck run "exec:tee sent | smpcheck serve sim:$PROGRAMMED" --no-zoning "$@"
}

test_no_link_goes_down_without_disrupt() {
    local disturbing='^smp . 40(91.{16}0[1-35]|92.{16}01|93)'
    sent --allow configure,persist
    grep -q '^smp . 4090' sent || fail "no route was written"
    ! grep -E "$disturbing" sent || fail "that needs disrupt"
    sent --allow all
    grep -qE "$disturbing" sent || fail "the pattern matches nothing"
    ! grep -E '^smp . 4091.{66}[^0]' sent || fail "drive power was touched"
    ! grep -E '^smp . 408[23]' sent || fail "a GPIO register was written"
}

# The settings, event sources and first routes of every phy, less what counts.
dump() {
    local phy index
    {
        echo "hello 1"
        for ((phy = 0; phy < 36; phy++)); do
            printf 'smp 0 4010ff020000000000%02x000000000000\n' $phy
            printf 'smp 0 4014ff020000000000%02x000000000000\n' $phy
            for index in 0 1 7; do
                printf 'smp 0 4013ff020000%04x00%02x000000000000\n' $index $phy
            done
        done
    } | smpcheck serve unix:socket | sed -E 's/^(frame .{8}).{4}/\1/
        s/^(frame 4110.{76}).{2}(.{12}).*/\1\2/; s/^(frame 4113.{72}).*/\1/
        /^frame 4114/ { s/^(frame .{28})/\1:/; :more; s/:(.{8}).{8}(.{8})/\1\2:/; t more; s/:.*//; }'
}

kill_a_run() {
    serve socket "sim:$PROGRAMMED,crc=0"
    mkdir cases
    cat >cases/havoc.lua <<'END'
case "havoc" {
  checks = { "function.accepted" },
  needs = { "configure", "disrupt" },
  run = function(t)
    local first = t:initiators()
    first:configure_route_information { phy = 34, route_index = 1, routed_address = "5000000000000123" }:given()
    first:configure_route_information { phy = 34, route_index = 7, routed_address = "5000000000000124" }:given()
    first:configure_phy_event { phy = 30, descriptors = { { source = 0x40 } } }:given()
    first:phy_control { phy = 30, update_pathway_timeout = true, pathway_timeout = 2, programmed_maximum_rate = 9 }:given()
    first:phy_test_function { phy = 10, test_function = 1, test_pattern = 1, test_rate = 9 }:given()
    first:report_phy_error_log { phy = 33 }
  end,
}
END
    dump >before
    # shellcheck disable=SC2016 # the relay's own shell expands it
    expect_exit 137 smpcheck run --no-zoning --allow all --cases cases --case havoc \
        'exec:{ sed -u "/^smp 0 4011.\{14\}21/q"; kill -KILL $PPID; } | smpcheck serve unix:socket --allow all'
    dump >after
    [[ $(diff before after | grep -c '^>') == 5 ]] || fail "not five changes: $(diff before after)"
}

expect_recovery() {
    expect_exit 0 smpcheck recover unix:socket --allow all
    expect_text "phy 10 may be sending a test pattern"
    dump >after
    cmp -s before after || fail "the device differs: $(diff before after)"
}

test_a_killed_run_is_recovered() {
    kill_a_run
    expect_recovery
}

test_a_released_journal_of_format_2_recovers() {
    kill_a_run
    install -m 600 "$SOURCE/tests/fixtures/journal-2.json" state/smpcheck/5000000a00000000.journal
    expect_recovery
}

test_a_users_own_description_of_a_built_in_function_still_works() {
    mkdir cases
    cat >cases/own.lua <<'END'
smp_function "report_phy_event" {
  code = 0x14,
  request = { dwords = 2, fields = { port = { byte = 9 } } },
  response = { dwords = 3, fields = { port = { byte = 9 } } },
}
case "own" {
  checks = { "function.accepted" },
  run = function(t) t:initiators():report_phy_event { port = 5 }:expect { port = 5 } end,
}
END
    expect_exit 0 smpcheck run sim --cases cases --case own --case 'event/*' --strict
    expect_json '[.cases[] | select(.verdict == "pass")] | length > 4'
    expect_exit 0 smpcheck send sim --cases cases report_phy_event port=5
    grep -q '^port  *5$' output || fail "the response is not decoded as the user describes it"
}

test_diff_takes_a_baseline_from_before_these_functions() {
    local old=$SOURCE/tests/fixtures/results-1/results.json
    expect_exit 0 smpcheck run sim
    expect_exit 0 smpcheck diff "$old" smpcheck-results
}

run_long_tests
