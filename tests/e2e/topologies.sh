#!/bin/bash
# The simulator's settings that name files: topologies, and smp_utils' permission and phy files.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

FIXTURE=$SOURCE/tests/fixtures/topology-1.lua
NO_FAULT='[.cases[] | select(.verdict != "pass" and .verdict != "skip")] == []'

test_format_1_is_read_and_passes_in_both_profiles() {
    expect_exit 0 smpcheck run "sim:topology=$FIXTURE" --profile draft-2005
    expect_json "$NO_FAULT"
    expect_json '[.cases[] | select(.verdict == "pass")] | length > 150'
    expect_exit 0 smpcheck run "sim:topology=$FIXTURE" --case 'domain/*'
    expect_json 'all(.cases[]; .verdict == "pass")'
}

lua_block_of_the_manual() {
    awk -v wanted="$1" '/^```/ { on = 0 } on; /^```lua/ { on = ++seen == wanted }' \
        "$SOURCE/docs/topologies.md"
}

test_the_examples_of_the_manual_run() {
    mkdir cases
    lua_block_of_the_manual 1 >example.lua
    lua_block_of_the_manual 2 >cases/acme.lua
    expect_exit 0 smpcheck run sim:topology=example.lua --profile draft-2005 --case 'route/*'
    expect_json 'all(.cases[]; .verdict == "pass")'
    expect_exit 0 smpcheck run sim:topology=single --cases cases --case 'acme/*'
    expect_json 'all(.cases[]; .verdict == "pass")'
}

test_utf_16_with_cr_lf_gives_the_same_domain() {
    sed 's/$/\r/' "$FIXTURE" | iconv -t UTF-16 >windows.lua
    for file in "$FIXTURE" windows.lua; do
        smpcheck send "sim:topology=$file" --profile draft-2005 discover phy=3 no_zone_masking=1 \
            >"$(basename "$file").txt"
    done
    expect_text 5000000c00000001 windows.lua.txt
    cmp -s windows.lua.txt topology-1.lua.txt || fail "the two files gave different phys"
}

test_a_bad_topology_is_refused_with_its_line() {
    sed 's/phy = 10/phy = 4/' "$FIXTURE" >clash.lua
    expect_exit 2 smpcheck run sim:topology=clash.lua
    expect_text "clash.lua:15: phy 4 of 'shelf' is already cabled"
    printf 'format(1)\nos.execute("touch ran")\n' >code.lua
    expect_exit 2 smpcheck run sim:topology=code.lua
    expect_text code.lua:2
    [[ ! -e ran ]] || fail "a topology ran a command"
    expect_exit 2 smpcheck run sim:topology=cascad
    expect_text "did you mean 'cascade'?"
}

test_settings_that_a_topology_would_override_are_refused() {
    echo "3,0,0,9" >phys
    for setting in phys=12 address=5000000a00000077 pconf=phys; do
        expect_exit 2 smpcheck run "sim:topology=single,$setting"
        expect_text "sets addresses, phys and their groups itself"
    done
    expect_exit 2 smpcheck run sim:topology=single,fault=unlock-unannounced
    expect_text "topology is both 'single' and 'cascade'"
    expect_exit 2 smpcheck run sim:exerciser=broadcasts
    expect_text "needs a topology"
    expect_exit 2 smpcheck run sim:topology=single,exerciser=teleport
    expect_text "not 'teleport'"
}

test_permf_and_pconf_set_the_start_values() {
    printf -- '--start=9\n%s\n' 00000000000000000000000000000402 >rows
    printf '1e,34,0,9\n' >phys
    expect_exit 0 smpcheck verify sim:permf=rows,pconf=phys --permf rows --pconf phys
    expect_exit 1 smpcheck verify sim:pconf=phys --permf rows
    expect_exit 1 smpcheck verify sim:permf=rows --pconf phys
    expect_exit 0 smpcheck verify sim:permf=rows,topology=cascade --permf rows
}

test_what_the_simulator_lacks_is_refused_with_its_line() {
    printf '3,0,0,9\n40,0,0,9\n' >phys
    expect_exit 2 smpcheck run sim:pconf=phys
    expect_text "phys:2: phy 64 is past the simulator's 36 phys"
    printf '# wide\n%064d\n' 2 >rows
    expect_exit 2 smpcheck run sim:permf=rows
    expect_text "rows:2: a row of 32 bytes needs personality=256-groups"
}

run_tests
