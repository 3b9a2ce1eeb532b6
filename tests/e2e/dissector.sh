#!/bin/bash
# The generated Wireshark plug-in, under tshark.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

smpcheck dissector >"$SCRATCH/smpcheck.lua"

# shark FILTER FIELD...: a line for each packet of the capture that matches.
shark() {
    local field fields=()
    for field in "${@:2}"; do
        fields+=(-e "$field")
    done
    tshark -X "lua_script:$SCRATCH/smpcheck.lua" -r "${CAPTURE:-smpcheck-results/capture.pcap}" \
        -Y "$1" -T fields "${fields[@]}" 2>tshark.log >output || fail "$(cat tshark.log)"
    refute_text "Lua" tshark.log
}

# With a few packets from each part of the run, since tshark's Lua is slow.
thin_out() {
    local packets starts
    packets=$(jq .capture.packets smpcheck-results/results.json)
    mapfile -t starts < <(seq 1 $((packets / 200 + 20)) "$packets" | awk '{ print $1 "-" $1 + 19 }')
    editcap -r smpcheck-results/capture.pcap thin.pcapng "${starts[@]}"
    CAPTURE=thin.pcapng
}

test_every_profile_decodes_without_an_error() {
    local profile
    for profile in sas2 draft-2006 draft-lock-release draft-2005; do
        expect_exit 0 smpcheck run sim --profile "$profile"
        thin_out
        shark frame smpcheck.profile _ws.expert.message _ws.col.Info
        [[ $(cut -f1 output | sort -u) == "$profile" ]] || fail "not all decoded as $profile"
        ! cut -f2 output | grep -v '^\(Wrong CRC\)\?$' || fail "an error in $profile"
        expect_text "REPORT GENERAL: SMP FUNCTION ACCEPTED (00h)"
    done
}

test_a_finding_points_at_its_packet() {
    expect_exit 1 smpcheck run sim:fault=lock-refusal-names-sender --case 'lock/*' --strict
    local packet initiator
    read -r packet initiator < <(jq -r '[.cases[].findings[]?][0] | "\(.packet) \(.initiator)"' \
        smpcheck-results/results.json)
    editcap -r smpcheck-results/capture.pcap start.pcap "1-$packet"
    CAPTURE=start.pcap shark "frame.number == $packet" smpcheck.request_in \
        smpcheck.field.active_zone_manager _ws.col.Info
    expect_text "$((packet - 1))	0x$initiator	ZONE LOCK: ZONE LOCK VIOLATION (23h)"
}

test_fields_descriptors_and_crc() {
    CAPTURE=served.pcap
    printf '%s\n' 'hello 1' 'smp 0 4000110031a489e9' 'smp 0 4000110031a489e8' 'smp 1 40' \
        'smp 0 40010e0098c01125' 'wait 250' |
        smpcheck serve 'sim:phys=12,zoning=1,vendor=A\x1bB' --capture served.pcap >/dev/null
    shark 'frame.number == 2' smpcheck.field.{number_of_phys,zoning_enabled,zone_locked}
    expect_text "12	1	0"
    shark smpcheck.wrong_crc frame.number
    [[ $(<output) == 3 ]] || fail "the wrong CRC"
    shark frame _ws.col.Info smpcheck.field.vendor
    expect_text "no response"
    expect_text "frame of 1 bytes"
    expect_text "wait 250 ms"
    expect_text "x1bB"

    smpcheck send "exec:smpcheck serve sim --capture served.pcap" discover_list first_phy=3 \
        most_descriptors=4 descriptor_type=1 >/dev/null
    shark 'smpcheck.function == 0x20 && smpcheck.kind == 2' smpcheck.field.phy
    [[ $(<output) == 3,4,5,6 ]] || fail "the descriptors"
}

test_open_codes_need_no_setting() {
    local flags=(--profile draft-2005 --code report_zone_permission=43)
    smpcheck send "exec:smpcheck serve sim ${flags[*]} --capture served.pcap" "${flags[@]}" \
        report_zone_permission >/dev/null
    CAPTURE=served.pcap shark 'smpcheck.function == 0x43' _ws.col.Info
    expect_text "REPORT ZONE PERMISSION: "
}

run_tests
