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
    local address=5123456789abcdef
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
    same_bytes 'phy_control --phy=3 --min=9 --max=11 --pptv=5 --pwrdis=2' phy_control phy=3 \
        programmed_minimum_rate=9 programmed_maximum_rate=11 update_pathway_timeout=1 \
        pathway_timeout=5 drive_power_disable=2
    same_bytes 'phy_control --sas_sl=1 --sas_pa=2' phy_control enable_sas_{slumber=1,partial=2}
    same_bytes 'phy_control --sata_sl=2 --sata_pa=1' phy_control enable_sata_{slumber=2,partial=1}
    same_bytes "phy_control --op=9 --attached=0x$address" phy_control phy_operation=9 \
        attached_device_name=$address
    local setting
    # Short flags, since smp-utils 0.99 takes --nexus for --power.
    for setting in n=stp_nexus_loss_time R=initial_time_to_reduced_functionality \
        o=stp_reject_to_open_limit p=power_done_timeout S=ssp_connect_time_limit \
        e=initial_delay_to_forward_open; do
        same_bytes "conf_general -${setting%=*} 201" configure_general "update_${setting#*=}=1" \
            "${setting#*=}=201"
    done
    same_bytes 'rep_self_conf_stat --index=258' report_self_configuration_status first_index=258
    same_bytes 'rep_phy_sata --phy=7 --affiliation=3' report_phy_sata phy=7 affiliation_context=3
    same_bytes 'rep_phy_event --phy=7' report_phy_event phy=7
    same_bytes 'rep_phy_event_list --index=258 --force' report_phy_event_list first_index=258
    same_bytes "conf_route_info -E 4660 --phy=7 --index=258 --disable --routed=0x$address" \
        configure_route_information $count phy=7 route_index=258 route_disabled=1 \
        routed_address=$address
    same_bytes "phy_test -E 4660 -p 7 -f 1 -P 64 -l 10 --sata --spread=2 -c 17 -d 0x$address" \
        phy_test_function $count phy=7 test_function=1 test_pattern=64 test_rate=10 test_sata=1 \
        test_ssc=2 dword_control=17 pattern_dwords=$address
    same_bytes 'conf_phy_event -E 4660 --phy=7 --clear --pes=1,46 --thres=0,70000' \
        configure_phy_event $count phy=7 clear_peaks=1 descriptor=source=1 \
        descriptor=source=46,threshold=70000
    local registers=(register_type=3 register_index=1 register_count=1)
    same_bytes 'read_gpio -t 3 -i 1 -c 1' read_gpio_register "${registers[@]}"
    same_bytes 'read_gpio -t 3 -i 1 -c 1 --enhanced' read_gpio_register_enhanced "${registers[@]}"
    same_bytes 'write_gpio -t 3 -i 1 -c 1 -d 1,2,3,4' write_gpio_register "${registers[@]}" \
        descriptor=value=0x01020304
    same_bytes 'write_gpio -t 3 -i 1 -c 1 -d 1,2,3,4 --enhanced' write_gpio_register_enhanced \
        "${registers[@]}" descriptor=value=0x01020304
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
        same_values rep_phy_sata report_phy_sata
        same_values rep_route_info report_route_information
        same_values rep_self_conf_stat report_self_configuration_status
        if ((seed <= 4)); then # these have no flags, which could agree by chance
            same_values rep_phy_err_log report_phy_error_log
            same_values 'rep_phy_event --long' report_phy_event
            same_values 'rep_phy_event_list --long --force' report_phy_event_list
            same_values zone_lock zone_lock
        fi
        stop_jobs
    done
    # Every field was compared, and with more than one value, but for those that give the frame its
    # shape, the password that we never print, and results that smp-utils prints only as errors.
    sort -u compared | awk '{ seen[$1] += $2 != "unprinted" }
        END { for (field in seen) if (seen[field] < 2) print field }' >unproven
    sed -i '/^discover_list.*\.power_capable$/d' unproven # only smp_discover prints it
    ! grep -vE '\.(descriptor_(count|dwords|type)|long_response|password|function_result)$' unproven ||
        fail 'these fields were not compared'
    echo "$(grep -v unprinted compared | cut -f 1 | sort -u | wc -l) fields agree"
}

# What a utility writes to the simulator, another reads back, and we read the same.
test_the_simulator_serves_the_other_functions() {
    serve socket sim:personality=no-route-list
    utility 0 conf_general --open=300 --reduced=20 --power=7 --ssp=400 --expander=9
    utility 0 rep_general
    expect_text 'STP reject to open limit: 300'
    expect_text 'power done timeout: 7'
    utility 0 phy_control --phy=30 --min=9 --max=9 --pptv=3 --sas_pa=1
    utility 0 discover --phy=30
    expect_text 'programmed maximum physical link rate: 3 Gbps'
    expect_text 'partial pathway timeout value: 3'
    expect_text 'sas partial enabled: 1'
    utility 0 conf_route_info --phy=34 --index=100 --routed=0x5123456789abcdef
    utility 0 rep_route_info --phy=34 --index=100
    expect_text 'routed SAS address: 0x5123456789abcdef'
    utility 17 rep_route_info --phy=34 --index=128
    utility 0 conf_phy_event --phy=30 --pes=0x2e,0x41 --thres=5000,0
    utility 0 rep_phy_event --phy=30 --long
    expect_text 'threshold: 5000'
    expect_text '[0x41]'
    utility 0 rep_phy_event_list --index=121 --long
    expect_text 'phy_id=30: [0x41]'
    utility 0 phy_test --phy=9 --function=1
    utility 21 phy_test --phy=9 --function=1
    utility 18 rep_phy_sata --phy=9
    utility 0 phy_test --phy=9 --function=0
    utility 0 rep_phy_sata --phy=9
    expect_text '34 00 50 01'
    utility 0 phy_control --phy=9 --op=cel
    utility 0 rep_phy_err_log --phy=9
    expect_text 'invalid dword count: 0'
    utility 0 write_gpio --count=1 --index=1 --data=0,33,0,0
    utility 0 read_gpio --count=1 --index=1
    expect_text 'blink generator rate B: 3'
    same_values 'discover --phy=9' discover phy=9
    same_values 'rep_phy_err_log --phy=8' report_phy_error_log phy=8
    same_values 'rep_phy_sata --phy=9' report_phy_sata phy=9
    same_values 'rep_route_info --phy=34 --index=100' report_route_information phy=34 route_index=100
}

run_long_tests
