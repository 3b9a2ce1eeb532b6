#!/usr/bin/env bash
# `smpcheck verify`, on devices that Debian's smp-utils loaded and dumped.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/stream/smp_utils.sh
source "$SOURCE/tests/stream/smp_utils.sh"

ONES=ffffffffffffffffffffffffffffffff
ZEROS=00000000000000000000000000000000

# load [FLAG]...: the files `table` and `phys`, onto the served device.
load() {
    utility 0 zone_lock
    utility 0 conf_zone_perm_tbl --permf=table --deduce "$@"
    utility 0 conf_zone_phy_info --pconf=phys "$@"
    utility 0 zone_activate
    utility 0 zone_unlock
}

# The example of rule P3, in which the second row takes back a bit of the first.
write_example() {
    printf '%s\n' --start=10 $ONES $ZEROS >table
    printf '%s\n' 14,34,0,a 9,0,0,b >phys
}

test_a_device_matches_the_files_once_they_are_loaded() {
    write_example
    serve socket sim
    expect_exit 1 smpcheck verify unix:socket --permf table --pconf phys
    expect_text 'table:2: group 10 lacks access to and from 2-3, 8-10, 12-127'
    expect_text 'phys:1: phy 20 should have group 10 and flags 34h, but has group 0 and flags 00h'
    expect_text 'MISMATCH: 243 of'
    load
    expect_exit 0 smpcheck verify unix:socket --permf table --pconf phys
    expect_text 'MATCH: 0 of'
    expect_text "would not keep 7 of the file's bits"
    expect_text 'zoning is disabled'

    printf '%s\n' --start=12 ${ZEROS%0}2 >isolated
    expect_exit 1 smpcheck verify unix:socket --permf isolated
    expect_text 'isolated:2: group 12 has unwanted access to and from 10'
}

test_saved_values_are_told_from_current_ones() {
    write_example
    serve socket sim
    load
    expect_exit 1 smpcheck verify unix:socket --saved --permf table
    expect_exit 1 smpcheck verify unix:socket --saved --pconf phys
    load --save=3
    expect_exit 0 smpcheck verify unix:socket --saved --permf table --pconf phys
}

test_a_device_that_skips_the_column_differs() {
    write_example
    serve socket sim:fault=table-skips-column
    load
    expect_exit 1 smpcheck verify unix:socket --permf table
    expect_text 'table:2: group 10 lacks access from 2-3, 8-9, 12-127'
}

test_a_dump_matches_its_device_and_starts_a_simulator() {
    local personality device
    for personality in zoned-with-password 256-groups vacant-49-phys; do
        device=sim:personality=$personality
        export HBA_SOCKET=$personality.socket
        serve "$HBA_SOCKET" "$device"
        utility 0 rep_zone_perm_tbl --multiple --permf=table
        utility 0 discover_list --ignore --zpi=phys
        expect_exit 0 smpcheck verify "unix:$HBA_SOCKET" --permf table --pconf phys
        expect_exit 0 smpcheck verify "$device,permf=table,pconf=phys" --permf table --pconf phys
    done
    expect_text 'is vacant, and was not compared'
    echo "$(sed -n 's/^note: phy \([0-9]\) is vacant.*/\1/p' output | sed -n 1p),0,0,8" >phys
    expect_exit 1 smpcheck verify "$device" --pconf phys
    expect_text 'but is vacant'
}

test_the_example_of_the_manual_is_as_printed() {
    local page=$SOURCE/docs/input-files.md
    grep -A 2 '^# permissions.txt' "$page" >permissions.txt
    expect_exit 1 smpcheck verify sim --permf permissions.txt
    sed -n '/^permissions.txt:/,/^MISMATCH/p' "$page" | diff - output
}

test_narrow_rows_leave_the_upper_groups_open() {
    printf '%s\n' --start=12 ${ZEROS%0}2 >table
    expect_exit 0 smpcheck verify sim:personality=256-groups --permf table
    expect_text 'groups 128 to 255 were not compared'
}

test_it_only_reads() {
    write_example
    expect_exit 1 smpcheck verify 'exec:tee sent | smpcheck serve sim' --permf table --pconf phys
    expect_text 'smp 0 4004' sent
    ! grep -vE '^(hello 1|smp [01] 40[0-7].*)$' sent || fail "more than reads were sent"
}

test_files_that_do_not_fit_are_a_usage_error() {
    expect_exit 2 smpcheck verify sim
    expect_text 'needs --permf'
    echo $ONES$ONES >table
    expect_exit 2 smpcheck verify sim --permf table
    expect_text 'table:1: a row for 256 zone groups, but the expander has 128'
    echo 24,0,0,8 >phys
    expect_exit 2 smpcheck verify sim --pconf phys
    expect_text 'phys:1: phy 36 (24h), but the expander has 36 phys'
    echo 1,0,0,80 >phys
    expect_exit 2 smpcheck verify sim --pconf phys
    expect_text 'phys:1: zone group 128'
    echo 1,0,0,8 >phys
    expect_exit 2 smpcheck verify sim:personality=no-zoning --pconf phys
    expect_text 'does not support zoning'
    echo 0,0,0,0 >phys
    expect_exit 2 smpcheck verify sim:personality=vacant-49-phys --pconf phys
    expect_text 'nothing could be compared'
}

test_a_device_that_cannot_be_read_is_no_match() {
    echo 1,0,0,0 >phys
    expect_exit 0 smpcheck verify 'exec:smpcheck serve sim' --pconf phys
    expect_exit 3 smpcheck verify 'exec:sed -u 20q | smpcheck serve sim' --pconf phys
    expect_exit 3 smpcheck verify "exec:smpcheck serve sim | sed -u '/^frame 4110/s/........$/00000000/'" \
        --pconf phys
    expect_text 'wrong CRC'
}

test_a_table_that_is_not_symmetric_never_matches() {
    printf -- '--start=20\n0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,2\n' >unrelated
    expect_exit 0 smpcheck verify sim --permf unrelated
    expect_exit 1 smpcheck verify sim:fault=table-found-one-way --permf unrelated
    expect_text "ZP[10,12] = 1, but ZP[12,10] = 0"
}

run_tests
