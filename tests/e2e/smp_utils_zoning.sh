#!/bin/bash
# A client that we did not write zones the simulator, and reads back what the rules predict.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"
# shellcheck source=tests/stream/smp_utils.sh
source "$SOURCE/tests/stream/smp_utils.sh"

PHY_VACANT=$((0x16)) NO_ACCESS=$((0x21)) LOCK_VIOLATION=$((0x23))
NOT_ACTIVATED=$((0x24))
CURRENT=0 SHADOW=1 SAVED=2 DEFAULT=3

# Columns 0 to 12 of rows 0 to 12: as made, and after the example of rule P3.
NOBODY=0100000000000 EVERYONE=1111111111111 TEN=0100000000100
FIXED="$NOBODY $EVERYONE$(printf " $NOBODY%.0s" {2..12})"
EXAMPLE="$NOBODY $EVERYONE $TEN $TEN $NOBODY $NOBODY $NOBODY $NOBODY $TEN $TEN 0111000011101 $NOBODY $TEN"

expect_table() {
    local rows
    utility 0 rep_zone_perm_tbl --report="$1" --bits=13 --num=13
    rows=$(awk '/^[0-9]+ +[01]+$/ { print $2 }' output | xargs)
    [[ $rows == "$2" ]] || fail "table $1 is $rows"
}

# The first host's phys go to group 1, the second's to 11, and a disk each to 10 and 12.
load_example() {
    printf '%s\n' --start=10 "$(printf 'ff%.0s' {1..16})" "$(printf '00%.0s' {1..16})" >permissions
    printf '%s\n' {0..3},0,0,1 {4..7},0,0,b 8,4,0,a 9,0,0,c >phys
    utility 0 conf_zone_perm_tbl --permf=permissions
    utility 0 conf_zone_phy_info --pconf=phys
    utility 0 ena_dis_zoning
}

test_the_example_table_is_read_back() {
    serve socket sim
    utility 0 zone_lock --inactivity=600
    expect_text 5000000b00000001
    utility 0 rep_general
    expect_text 'zone locked: 1'
    expect_text 'zone lock inactivity time limit: 600'
    load_example
    expect_table $CURRENT "$FIXED"
    expect_table $SHADOW "$EXAMPLE"
    utility 0 discover --phy=8
    expect_text '  zone group: 0'
    expect_text 'shadow zone group: 10'
    utility $NOT_ACTIVATED zone_unlock --activate
    utility 0 zone_activate
    utility 0 zone_unlock --activate

    expect_table $CURRENT "$EXAMPLE"
    expect_table $SAVED "$FIXED"
    expect_table $DEFAULT "$FIXED"
    utility 0 rep_general
    expect_text 'zone locked: 0'
    expect_text ' zoning enabled: 1'
    local format
    for format in 0 1; do
        utility 0 discover_list --descriptor=$format --phy=8 --num=1
        expect_text '  zone group: 10'
        expect_text '  zone group persistent: 1'
    done
    utility 0 discover_list
    grep -q 'phy   9:.*ZG:12$' output || fail 'phy 9 is not listed in group 12'

    HOST=1 utility $PHY_VACANT discover --phy=8
    HOST=1 utility 0 discover --phy=8 --ignore
}

test_the_lock_and_password_hold_against_another_host() {
    serve socket sim
    utility $LOCK_VIOLATION zone_activate
    utility 0 conf_zone_man_pass --new-pass=sesame
    utility 0 rep_zone_man_pass
    expect_text "'sesame'"
    utility 0 zone_lock --password=sesame
    HOST=1 utility $LOCK_VIOLATION zone_lock --password=sesame
    HOST=1 utility $LOCK_VIOLATION zone_unlock
    load_example
    utility 0 zone_activate
    utility 0 zone_unlock
    HOST=1 utility $NO_ACCESS zone_lock --password=barley
    HOST=1 utility 0 zone_lock --password=sesame
    expect_text 5000000b00000002
}

test_routes_are_read() {
    serve socket sim:personality=cascaded
    utility 0 rep_exp_route_tbl --num=5
    (($(grep -c 'routed SAS address: 0x5' output) == 5)) || fail 'there are not 5 routes'
}

test_every_report_is_read() {
    serve socket sim
    utility 0 conf_general --connect=1234
    utility 0 rep_general
    expect_text 'STP connect time limit: 1234'
    expect_text 'number of phys: 36'
    utility 0 rep_general --zero
    utility 0 rep_manufacturer
    expect_text 'vendor identification: SMPCHECK'
    utility 0 phy_control --phy=30 --op=dis
    utility 0 discover --multiple
    expect_text 'phy  30:'
    grep -a '^  phy' output | grep -v 'attached:.0000' >one-by-one
    utility 0 discover_list
    grep -a '^  phy' output | cmp - one-by-one
    utility 0 rep_broadcast
    expect_text 'number of broadcast descriptors'
    utility 0 rep_exp_route_tbl
    expect_text 'descriptor length: 4 dwords'
    utility 0 rep_zone_perm_tbl --multiple
    (($(grep -c '^[0-9a-f]*,' output) == 128)) || fail 'the table does not have 128 rows'
    utility 0 rep_phy_err_log --phy=8
    expect_text 'phy identifier: 8'
    utility 0 rep_phy_sata --phy=9
    expect_text 5000000c00000009
    utility $((0x11)) rep_route_info --phy=0 # a phy without table routing has no index
}

run_tests
