#!/bin/bash
# analyze: verdicts from captures alone, and captures that are cut, filtered or foreign.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

DEFECT=sim:fault=unlock-ignores-activate-required

# record STATUS TARGET [FLAG]...: leaves the capture of the activation cases in suite/.
record() {
    expect_exit "$1" smpcheck run "${@:2}" --case 'activate*' --case 'lock/*' --out suite
}

test_conforming_capture_passes_for_what_it_shows() {
    record 0 sim
    expect_exit 0 smpcheck analyze suite/capture.pcap --strict
    expect_json '.command == "analyze" and .device.vendor == "SMPCHECK" and .device.phys == 36'
    expect_json ".summary.exchanges == $(jq .summary.exchanges suite/results.json)"
    expect_json '.requirements | map({(.id): .verdict}) | add
        | .["lock.holder-only"] == "pass" and .["framing.bad-crc-ignored"] == "not-tested"'
    [[ -s smpcheck-results/junit.xml && -s smpcheck-results/report.html ]] || fail "a report is missing"
}

test_defect_is_found_at_the_packet_where_the_suite_saw_it() {
    record 1 $DEFECT
    expect_exit 1 smpcheck analyze suite/capture.pcap
    expect_text "FAIL analyze/lock.activate-required"
    refute_text "again:"
    expect_json "[.cases[].findings[].packet] | min == $(jq '[.cases[].findings[].packet] | min' suite/results.json)"
    expect_json '[.cases[].findings[].requirement] | unique == ["lock.activate-required"]'
}

test_input_is_not_overwritten() {
    record 0 sim
    cp suite/capture.pcap copy
    expect_exit 0 smpcheck analyze suite/capture.pcap --out suite
    cmp copy suite/capture.pcap || fail "the capture changed"
    cp copy suite/results.json
    expect_exit 2 smpcheck analyze suite/results.json --out suite
    cmp copy suite/results.json || fail "the capture changed"
}

test_pcapng_and_pipes() {
    record 1 $DEFECT
    editcap -F pcapng suite/capture.pcap capture.pcapng
    expect_exit 1 smpcheck analyze capture.pcapng
    expect_exit 1 smpcheck analyze <(cat capture.pcapng)
    expect_text "FAIL analyze/lock.activate-required"
}

test_missing_packets_raise_no_alarm() {
    record 0 sim
    # shellcheck disable=SC2046 # each is a packet to leave out
    editcap suite/capture.pcap filtered.pcap $(seq 200 37 6000)
    expect_exit 0 smpcheck analyze filtered.pcap --strict
    expect_text "places where packets are missing"
}

test_truncated_capture_is_judged_as_far_as_it_goes() {
    record 1 $DEFECT
    head -c -7 suite/capture.pcap >cut.pcap
    expect_exit 3 smpcheck analyze cut.pcap
    expect_text "the file is truncated"
    expect_text "FAIL analyze/lock.activate-required"
}

test_nothing_judged_is_no_pass() {
    record 0 sim
    editcap -r suite/capture.pcap one.pcap 1
    expect_exit 2 smpcheck analyze one.pcap
    echo "some text" >foreign
    expect_exit 2 smpcheck analyze foreign
    expect_text "not a pcap or pcapng capture"
    expect_exit 2 smpcheck analyze missing.pcap
    expect_exit 2 smpcheck analyze suite/capture.pcap --profile draft-2005
}

test_traffic_of_another_tool() {
    serve device.sock $DEFECT --capture traffic.pcap
    smpcheck send unix:device.sock --allow configure zone_lock >/dev/null
    smpcheck send unix:device.sock --allow configure zone_unlock >/dev/null
    smpcheck send unix:device.sock --allow configure zone_lock >/dev/null
    expect_exit 0 smpcheck analyze traffic.pcap
    smpcheck send unix:device.sock --allow configure zone_unlock activate_required=1 >/dev/null
    expect_exit 1 smpcheck analyze traffic.pcap
    expect_text "NOT ACTIVATED (24h)"
}

test_policy_waives() {
    record 1 $DEFECT
    cat >policy.lua <<'END'
format(1)
waive "lock.activate-required" { reason = "fixed in the next release", expires = "2999-01-01" }
END
    expect_exit 0 smpcheck analyze suite/capture.pcap --policy policy.lua
    expect_json '.summary.cases.waived == 1'
}

test_draft_duties_of_the_initiator_are_noted() {
    expect_exit 0 smpcheck explore sim --profile draft-2006 --steps 2000 --out suite
    expect_exit 0 smpcheck analyze suite/capture.pcap --strict
    expect_json '.profile == "draft-2006"'
    expect_text "an initiator departed from unlock.client-is-manager"
}

run_tests
