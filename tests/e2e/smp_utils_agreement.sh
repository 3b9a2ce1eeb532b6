#!/bin/bash
# Our builder makes the bytes that smp-utils sends, and our decoder reads the values that it prints.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/stream/smp_utils.sh
source "$SOURCE/tests/stream/smp_utils.sh"

serve_noise() {
    serve socket "exec:lua5.4 $SOURCE/tests/stream/noise_expander.lua $1" --allow all
}

# Noise may break a framing rule, which is status 1.
send() {
    smpcheck send unix:socket --allow all "$@" >output 2>&1 || (($? == 1)) || fail "send $*"
}

# same_bytes 'UTILITY FLAG...' FUNCTION [FIELD=VALUE]...: as the device received them, CRC and all.
same_bytes() {
    local words
    read -ra words <<<"$1"
    shift
    utility 0 "${words[@]}"
    mv last-request theirs
    # The allocation is the client's choice: ours is FFh, theirs the size of a fixed response.
    send "$@" "allocation=0x$(cut -c 5-6 theirs)"
    cmp -s last-request theirs || fail "$1: we send $(<last-request), smp-utils $(<theirs)"
}

hex_of() {
    printf %s "$1" | od -An -v -tx1 | tr -d ' \n'
}

test_requests_have_the_same_bytes() {
    serve_noise 1
    local count=expected_change_count=4660 old=opensesame new=0123456789abcdefghijklmnopqrstuv
    local row=0102030405060708090a0b0c0d0e0f10 other=f1f2f3f4f5f6f7f8f9fafbfcfdfeff00
    printf '%s\n' --start=10 $row $other >narrow
    printf '%s\n' --start=200 $row$other >wide
    printf '%s\n' 8,20,0,a 9,10,0,7f 21,4,0,1 >phys

    same_bytes rep_general report_general
    same_bytes 'rep_general --zero' report_general sas11=1
    same_bytes rep_manufacturer report_manufacturer_information
    same_bytes 'rep_zone_perm_tbl --report=2 --start=5 --num=3' report_zone_permission_table \
        report_type=2 first_group=5 most_descriptors=3
    same_bytes 'rep_zone_man_pass --report=2' report_zone_manager_password report_type=2
    same_bytes 'rep_broadcast --broadcast=4' report_broadcast broadcast_type=4
    same_bytes 'discover --phy=9 --ignore' discover phy=9 ignore_zone_group=1
    same_bytes 'discover --phy=9 --zero' discover phy=9 sas11=1
    same_bytes 'rep_phy_err_log --phy=7' report_phy_error_log phy=7
    same_bytes 'rep_phy_sata --phy=7' report_phy_sata phy=7
    same_bytes 'rep_route_info --phy=7 --index=258' report_route_information phy=7 route_index=258
    same_bytes 'discover_list --phy=3 --num=1 --ignore --filter=2 --descriptor=1' discover_list \
        first_phy=3 most_descriptors=1 ignore_zone_group=1 phy_filter=2 descriptor_type=1
    same_bytes 'rep_exp_route_tbl --num=3 --index=258 --phy=4' report_expander_route_table_list \
        most_descriptors=3 first_index=258 first_phy=4
    same_bytes 'conf_general -E 4660 --connect=1234' configure_general $count \
        update_stp_connect_time_limit=1 stp_connect_time_limit=1234
    same_bytes 'conf_general --inactivity=1234' configure_general \
        update_stp_bus_inactivity_limit=1 stp_bus_inactivity_limit=1234
    same_bytes 'ena_dis_zoning -E 4660 --save=1 --disable' enable_disable_zoning $count save=1 \
        enable_disable_zoning=2
    same_bytes 'zoned_broadcast -E 4660 --broadcast=3 --szg=8,9,127' zoned_broadcast $count \
        broadcast_type=3 descriptor=zone_group={8,9,127}
    same_bytes "zone_lock -E 4660 --inactivity=258 --password=$old" zone_lock $count \
        inactivity_limit=258 "password=$(hex_of $old)"
    same_bytes 'zone_activate -E 4660' zone_activate $count
    same_bytes 'zone_unlock -E 4660 --activate' zone_unlock $count activate_required=1
    same_bytes "conf_zone_man_pass -E 4660 -S 2 -P $old -n $new" configure_zone_manager_password \
        $count save=2 "password=$(hex_of $old)" "new_password=$(hex_of $new)"
    same_bytes 'conf_zone_phy_info -E 4660 --save=3 --pconf=phys' configure_zone_phy_information \
        $count save=3 descriptor=phy=8,inside_zpsds_persistent=1,zone_group=10 \
        descriptor=phy=9,requested_inside_zpsds=1,zone_group=127 \
        descriptor=phy=33,zone_group_persistent=1,zone_group=1
    same_bytes 'conf_zone_perm_tbl -E 4660 --save=2 --permf=narrow' \
        configure_zone_permission_table $count save=2 first_group=10 descriptor={$row,$other}
    same_bytes 'conf_zone_perm_tbl --numzg=1 --permf=wide' configure_zone_permission_table \
        first_group=200 descriptor=$row$other
    same_bytes 'phy_control -E 4660 --phy=30 --op=hr' phy_control $count phy=30 phy_operation=2
}

# same_values 'UTILITY FLAG...' FUNCTION [FIELD=VALUE]...
same_values() {
    local words
    read -ra words <<<"$1"
    shift
    utility 0 "${words[@]}"
    mv output theirs
    send "$@"
    lua5.4 "$SOURCE/tests/stream/compare_fields.lua" output theirs >fields || fail "${words[*]}"
    sed "s/^/$1${2:+,$2}./" fields >>compared
}

same_rows() {
    local byte
    grep -a '^[0-9a-f]*,' theirs | tr , '\n' | while read -r byte; do printf %02x "0x$byte"; done >rows
    [[ -s rows && $(awk '$1 == "descriptor" { printf "%s", $3 }' output) == "$(<rows)" ]] ||
        fail 'the permission rows differ'
}

test_responses_have_the_same_values() {
    local seed
    for seed in {1..12}; do
        serve_noise "$seed"
        same_values rep_general report_general
        same_values rep_manufacturer report_manufacturer_information
        same_values 'rep_zone_perm_tbl -vv' report_zone_permission_table
        same_rows
        same_values 'rep_zone_man_pass --fpass=/dev/stdout --phex' report_zone_manager_password
        same_values rep_broadcast report_broadcast
        same_values 'discover --phy=0' discover
        same_values 'discover_list --num=1 --descriptor=0' discover_list descriptor_type=0
        same_values 'discover_list --num=1 --descriptor=1' discover_list descriptor_type=1
        same_values rep_exp_route_tbl report_expander_route_table_list
        if ((seed <= 2)); then # these have no flags, which could agree by chance
            same_values rep_phy_err_log report_phy_error_log
            same_values rep_phy_sata report_phy_sata
            same_values rep_route_info report_route_information
            same_values zone_lock zone_lock
        fi
        stop_jobs
    done
    # Every field was compared, and with more than one value, but for those that give the frame its
    # shape, the password that we never print, and results that smp-utils prints only as errors.
    sort -u compared | awk '{ seen[$1] += $2 != "unprinted" }
        END { for (field in seen) if (seen[field] < 2) print field }' >unproven
    ! grep -vE '\.(descriptor_(count|dwords|type)|long_response|password|function_result)$' unproven ||
        fail 'these fields were not compared'
    echo "$(grep -v unprinted compared | cut -f 1 | sort -u | wc -l) fields agree"
}

run_tests
