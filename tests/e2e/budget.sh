#!/bin/bash
# What a run costs a device: foretold by probe, held to a budget, and told in the report.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

test_probe_foretells_what_the_report_then_says() {
    local cost
    serve socket sim:phys=24
    expect_exit 0 smpcheck run unix:socket --allow all --quick
    cost=$(jq -r '.summary.cost | "\(.activations) activations, \(.saves) saves, \(.power_cycles) power cycle"' \
        smpcheck-results/results.json)
    expect_text "$cost"
    expect_json '.summary.cost | all(.[]; . > 0)'
    expect_exit 0 smpcheck probe unix:socket --quick --budget saves=7
    expect_text "$cost"
    expect_text ' minute'
    expect_text 'over the budget of 7 saves'
    expect_exit 0 smpcheck probe unix:socket --quick --allow configure
    expect_text ' 0 saves, 0 power cycles and 0 resets'
}

test_the_default_budget_is_enough_for_the_whole_suite() {
    expect_exit 0 smpcheck probe 'exec:smpcheck serve sim'
    expect_text 'A run with --allow all costs'
    refute_text 'over the budget'
}

test_the_count_is_what_the_device_got() {
    serve socket sim
    expect_exit 0 smpcheck run unix:socket --allow all --case 'save/*'
    smpcheck dissector >smpcheck.lua
    tshark -X lua_script:smpcheck.lua -r smpcheck-results/capture.pcap >packets 2>/dev/null
    expect_json ".summary.cost.activations == $(grep -c 'ZONE ACTIVATE: SMP FUNCTION ACCEPTED' packets) and
        .summary.cost.power_cycles == $(grep -c ' power cycle$' packets)"
}

# A restore is never held back, so its saves come on top.
test_an_exploration_keeps_to_the_budget() {
    serve socket sim
    expect_exit 0 smpcheck explore unix:socket --allow all --steps 60000
    expect_text 'the budget of 400 saves was used up'
    expect_json '.summary.cost | .saves >= 400 and .saves < 450 and .power_cycles <= 50 and .resets <= 100'
    expect_exit 0 smpcheck explore unix:socket --allow all --steps 5000 --budget saves=0,power-cycles=0 \
        --budget resets=0
    expect_json '.summary.cost | .activations > 0 and .saves + .power_cycles + .resets == 0'
    expect_exit 0 smpcheck explore sim --steps 60000
    expect_json '.summary.cost.saves > 450'
}

test_a_run_over_its_budget_is_incomplete_and_restored() {
    expect_exit 3 smpcheck run sim --budget saves=10 --case 'save/*'
    expect_text 'a higher --budget saves=N'
    expect_json '.restore.outcome == "restored" and .summary.cases.fail == 0'
}

test_a_wrong_budget_is_named() {
    local text
    for text in saves saves= saves=-1 saves=1x flash=3 activations=3 'saves=1,' saves=99999999999999999999; do
        expect_exit 2 smpcheck run sim --budget "$text"
        expect_text '--budget takes saves=N'
    done
}

run_long_tests
