#!/bin/bash
# Devices that leave, arrive and renegotiate during a run are no fault of the expander, and no excuse.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

test_no_lawful_expander_fails() {
    local name gap seed=$((1000 * SEED))
    smpcheck list personalities | cut -d' ' -f1 |
        grep -vxE 'locked-.*|no-zoning|sas-1\.1|hba-.*|three-expanders' | sample "$(by_tier 70 1)" >names
    while read -r name; do
        # Pages of one make a run 18 times as long, so its cases would never fit between two events.
        [[ $name == pages-of-one ]] && gap=36000 || gap=2000
        expect_exit 0 smpcheck run "sim:personality=$name,link-events=$gap,link-seed=$((++seed))" --strict
        expect_json '(.link_events | length) > 5 and .restore.outcome == "restored"'
    done <names
    [[ -s names ]] || fail "no personalities"
}

test_a_disturbed_case_runs_again_and_says_so() {
    local seed repeated=0
    for seed in {1..12}; do
        expect_exit 0 smpcheck run "sim:link-events=200,link-seed=$seed" --case 'discover*' --strict
        grep -q 'cases that a link event disturbed were run again' output || continue
        repeated=$((repeated + 1))
        expect_text 'links changed during the run'
        expect_json 'any(.cases[] | select(.verdict == "pass") | .attempts[]?.set_aside[]?;
            .requirement == "discover.list-agrees")'
        expect_exit 0 smpcheck analyze smpcheck-results/capture.pcap --out analysis --strict
    done
    ((repeated >= 3)) || fail "only $repeated runs were disturbed"
}

# Every defect that a link event could be taken to excuse, and a sample of the others.
test_defects_are_still_caught() {
    local name rule cases again seed=$((1000 * SEED))
    smpcheck list defects | tr -d : | awk '{ print $1, $2 }' >all
    { grep -E ' (discover\.|access\.discover|phy\.)' all | sample "$(by_tier 16 1)" &&
        sample "$(by_tier 400 1)" <all; } | sort -u >defects
    while read -r name rule; do
        cases=(--case "$rule")
        # Any case may find a rule broken in its set-up.
        if smpcheck run "sim:fault=$name" "${cases[@]}" --strict --out calm >output 2>&1; then
            cases=()
            smpcheck run "sim:fault=$name" --strict --out calm >output 2>&1 || true
        fi
        seed=$((seed + 1))
        for again in 0 1; do
            smpcheck run "sim:fault=$name,link-events=2000,link-seed=$((seed + again))" "${cases[@]}" \
                --strict >output 2>&1 && fail "$name passes"
            # A disk that is pulled just while the run resets it rightly gives exit 3, or 4 if it stays away.
            grep -qE '^(INCOMPLETE.*did|Not restored.*has) not come back' output || break
        done
        ! grep -q 'not with the topology' output || continue
        [[ $(jq .summary.verdict calm/results.json) == "$(jq .summary.verdict smpcheck-results/results.json)" ]] ||
            fail "link events change the verdict on $name"
    done <defects
    [[ -s defects ]] || fail "no defects"
}

test_a_link_event_does_not_hide_a_wrong_wrap() {
    local name seed
    for name in count-saturates count-wraps-to-zero; do
        for seed in 1 2 3; do
            expect_exit 1 smpcheck run "sim:fault=$name,link-events=100,link-seed=$seed" \
                --case change-count/wraps --strict
        done
    done
}

test_a_device_without_phys_has_no_link_events() {
    expect_exit 0 smpcheck run sim:personality=hba-target-without-phys,link-events=1 --no-zoning
    expect_json '(.link_events | length) == 0'
}

test_a_link_that_never_settles_is_no_pass_and_no_failure() {
    expect_exit 3 smpcheck run sim:link-events=5 --case 'discover*'
    expect_text 'the links did not settle'
    expect_text 'repair or disable the link of phy'
    expect_json '.summary.cases.fail == 0'
}

test_a_disk_that_stays_away_after_a_reset_is_no_pass() {
    local flags=(--case 'link/*' --case 'phy-test/*')
    expect_exit 4 smpcheck run sim:reset-ms=10000000 "${flags[@]}"
    expect_text 'has not come back since the run took its link down'
    expect_json '(.restore.differences | length) == 1 and .summary.cases.fail == 0'
    expect_exit 3 smpcheck run sim:reset-ms=40000 "${flags[@]}"
    expect_text 'a higher --patience'
    expect_json '.restore.outcome == "restored" and .summary.cases.fail == 0'
    expect_exit 0 smpcheck run sim:reset-ms=40000 "${flags[@]}" --patience 10
}

test_the_explorer_raises_no_alarm() {
    expect_exit 0 smpcheck explore "sim:personality=zoned,link-events=200,link-seed=$SEED" --strict
}

test_a_device_that_has_arrived_is_not_reset() {
    mkdir cases
    cat >cases/reset.lua <<'END'
case "mine/reset" {
  checks = { "function.accepted" },
  needs = { "configure", "disrupt" },
  run = function(t)
    local sender, empty = t:initiators(), require("common.spare").empty_port(t).phys[1]
    repeat until sender:discover { phy = empty }.attached_device_type ~= 0
    t:log(("resetting phy %d"):format(empty))
    sender:phy_control { phy = empty, phy_operation = 2 }:expect "ACCEPTED"
  end,
}
END
    smpcheck run sim:link-events=3000 --cases cases --case mine/reset >output 2>&1 || true
    expect_json '.summary.cost.resets == 0 and (.link_events | length) > 0 and
        (.cases[0].attempts | length) > 1'
}

run_long_tests
