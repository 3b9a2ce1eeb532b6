#!/usr/bin/env bash
# --quick: what it costs, what it finds, and that it never passes for the whole suite.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

YIELD=$BUILD/tests/quick/quick_yield

test_it_keeps_to_its_limits_and_restores_the_device() {
    local target
    serve socket sim:personality=zoned
    for target in sim unix:socket sim:personality={256-groups,255-phys,zoned-without-rights}; do
        expect_exit 0 smpcheck run "$target" --quick --allow all --strict
        expect_json '.summary | .exchanges <= 5000 and .cost.activations <= 60'
        expect_json '.subset.cases == (.cases | length)'
        expect_text 'the device was restored and verified'
    done
}

test_a_case_that_did_not_fit_is_no_lost_coverage() {
    expect_exit 0 smpcheck run sim --quick --out small
    expect_exit 0 smpcheck run sim:phys=128 --quick --out large
    (($(jq .subset.cases large/results.json) < $(jq .subset.cases small/results.json))) ||
        fail "the large device got no fewer cases"
    expect_exit 0 smpcheck diff small large
    expect_exit 0 smpcheck run sim:personality=no-saving --quick --out less
    expect_exit 1 smpcheck diff small less
    expect_text 'pass -> not-tested'
}

test_a_run_that_stops_blames_the_stop_for_what_it_lacks() {
    expect_exit 3 smpcheck run 'exec:sed -u 400q | smpcheck serve sim' --quick
    expect_text 'a quick subset, at most'
    expect_text 'the run stopped before this case'
}

test_it_catches_defects_that_it_was_not_chosen_on() {
    local targets
    mapfile -t targets < <(smpcheck list defects | cut -d ' ' -f 1 |
        grep -vxFf "$SOURCE/tests/quick/chosen_on.txt" | sed 's/^/sim:fault=/' |
        sample "$(by_tier 8 1)")
    "$YIELD" until-caught "${targets[@]}" >lines
    jq -sc '{defects: length, caught: map(select(.broken != [])) | length}' lines | tee totals
    # The rate of an eighth of them may lie 10 points under that of all by chance.
    expect_json ".defects >= 50 and .caught >= .defects * $(by_tier 0.8 0.9)" totals
}

test_no_conforming_device_fails() {
    local targets
    mapfile -t targets < <({
        smpcheck list personalities | awk '{ print "sim:personality=" $1 }'
        seq -f sim:mix=%g 100
    } | sample "$(by_tier 12 1)")
    "$YIELD" quick "${targets[@]}" | jq -sc 'map(del(.cases))' >lines
    expect_json 'length >= 15 and all(.broken == [] and .exit != 4)' lines
    # A restore is never cut short, and on a few mixtures it takes more than the room left for it.
    expect_json 'all(.exchanges <= (if .target | test("mix") then 5200 else 5000 end))' lines
    expect_json 'all(.activations <= 60)' lines
}

test_every_report_says_that_it_is_a_subset() {
    local file
    expect_exit 0 smpcheck run sim --quick
    expect_json '.subset.quick and .subset.cases == (.cases | length) and .subset.of > 1000'
    smpcheck report smpcheck-results --out all
    for file in output all/{report.html,report.md,report.tap,junit.xml,certificate.html}; do
        expect_text 'a quick subset' "$file"
    done
    expect_exit 1 smpcheck run sim --quick --policy "$SOURCE/docs/examples/release.policy"
    expect_text 'which takes a run without --quick'
    expect_json '.summary.partly_tested > 50'
}

test_it_combines_with_other_choices() {
    mkdir own
    echo 'case "own" { checks = { "function.accepted" }, run = function(t)
        t:initiators():report_general():given() end }' >own/own.lua
    expect_exit 0 smpcheck run sim --quick --cases own --case own --case sweep/timer
    expect_json '[.cases[].id] == ["sweep/timer", "own"]'
    expect_exit 2 smpcheck run sim --quick --case enforce/table/every-group
    expect_text 'no case of the quick set matches'
    expect_exit 2 smpcheck run sim --quick --profile draft-2006
    expect_text 'has no quick set'
}

test_the_set_names_only_cases_that_exist() {
    diff <(smpcheck list cases --quick | cut -d ' ' -f 1 | sort) \
        <(awk '$3 ~ /^[0-9]+$/ { print $1 }' "$SOURCE/cases/sas2/lib/quick_cases.lua" | sort)
}

test_a_joined_case_goes_on_after_a_part_that_does_not_apply() {
    mkdir own
    cat >own/own.lua <<'END'
case "own/lacking" { checks = { "lock.expiry" }, run = function(t) t:inapplicable "none" end }
case "own/echo" {
  checks = { "discover.echo" },
  run = function(t) t:initiators():discover { phy = 33 }:expect { phy = 33 } end,
}
join_cases "own/both" { "own/lacking", "own/echo" }
join_cases "own/neither" { "own/lacking", "own/lacking" }
END
    expect_exit 0 smpcheck run sim --cases own --case own/both --case own/neither
    expect_json '.cases | .[0].verified == ["discover.echo"] and .[1].verdict == "skip"'
    expect_exit 1 smpcheck run sim:fault=discover-phy-5-bit --cases own --case own/both
}

test_a_monitored_case_passes_only_for_what_was_judged() {
    mkdir own
    cat >own/own.lua <<'END'
for id, checks in pairs { echo = { "discover.echo", "lock.expiry" }, idle = { "lock.expiry" } } do
  case("own/" .. id) {
    checks = checks,
    monitored = true,
    run = function(t) t:initiators():discover { phy = 33 } end,
  }
end
END
    expect_exit 0 smpcheck run sim --cases own --case timer/expires --case own
    expect_json '.cases | INDEX(.id) | .["own/idle"].verdict == "skip" and
        .["own/echo"].verified == ["discover.echo"]'
    expect_exit 1 smpcheck run sim:fault=discover-phy-5-bit --cases own --case own/echo
    expect_json '.cases[-1] | .id == "own/echo" and .verdict == "fail"'
}

run_tests
