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

test_every_function_of_every_profile_is_decoded() {
    local profile name names
    for profile in sas2 $(some_of 3 draft-2006 draft-lock-release draft-2005); do
        mapfile -t names < <(smpcheck list functions --profile "$profile" |
            awk '/^..h [a-z]/ { print $2 }')
        ((${#names[@]} > 5)) || fail "no functions in $profile"
        echo 'hello 1' >lines
        for name in "${names[@]}"; do
            smpcheck send sim "$name" --profile "$profile" --dry-run | sed 's/^request */smp 0 /'
        done >>lines
        smpcheck serve sim --profile "$profile" --capture "$profile.pcap" <lines >replies
        CAPTURE=$profile.pcap shark frame smpcheck.profile _ws.expert.message _ws.col.Info
        [[ $(cut -f1,2 output | sort -u) == "$profile	" ]] || fail "not all decoded as $profile"
        for name in "${names[@]^^}"; do
            expect_text "	${name//_/ }: "
        done
    done
}

# Only a full decoding reaches every field, and only a list with entries reaches its descriptors.
test_every_field_and_list_of_every_profile_is_decoded() {
    local profile name
    for profile in sas2 $(some_of 3 draft-2006 draft-lock-release draft-2005); do
        local target=sim:topology=cascade more=()
        [[ $profile != draft-2005 ]] || target=sim more=(--case 'route/*')
        [[ $profile != draft-2006 ]] || more=(--case 'unlock/*')
        expect_exit 0 smpcheck run $target --profile "$profile" --case 'framing/*' "${more[@]}"
        # Of each function, the first request and response of each length.
        shark frame smpcheck.kind smpcheck.function frame.len frame.number
        # shellcheck disable=SC2046 # one word for each packet
        editcap -r smpcheck-results/capture.pcap sample.pcap $(awk -F'\t' '!seen[$1, $2, $3]++ && $2 { print $4 }' output)
        tshark -X "lua_script:$SCRATCH/smpcheck.lua" -r sample.pcap -V >decoded 2>tshark.log
        refute_text Lua decoded
        CAPTURE=sample.pcap shark smpcheck.descriptor _ws.col.Info
        smpcheck list functions --profile "$profile" |
            awk '/^..h [a-z]/ { name = $2 } /descriptor_count/ { print toupper(name) }' | tr _ ' ' >lists
        # No case of these drafts sends them; their layouts are those of the profile before.
        [[ $profile != draft-2006 ]] || sed -i '/ZONED BROADCAST/d' lists
        [[ $profile != draft-lock-release ]] || sed -i '/ROUTE TABLE\|PHY INFORMATION/d' lists
        [[ -s lists ]] || fail "no lists in $profile"
        while read -r name; do
            grep -qE "^$name(:|$)" output || fail "no $name with entries in $profile"
        done <lists
    done
}

test_malformed_frames_cause_no_error() {
    expect_exit 1 smpcheck run sim:fault=errors-not-whole-dwords --case 'framing/*' \
        --case 'discard/*' --case 'allocation/*'
    # The filter makes the plug-in walk each list.
    shark 'frame || smpcheck.descriptor' _ws.expert.message
    [[ $(sort -u output) == $'\nWrong CRC' ]] || fail "an error in the plug-in"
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
