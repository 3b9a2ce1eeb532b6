#!/usr/bin/env bash
# The runner's own verdicts, on cases written for the purpose.
# shellcheck source=tests/support/e2e.sh
source "$(dirname "$0")/../support/e2e.sh"

# own_case NAME CHECKS NEEDS BODY: adds the case own/NAME, with its body on line 2 of its file.
own_case() {
    mkdir -p own
    printf 'case "own/%s" { checks = { %s }, needs = { %s }, run = function(t)\n%s\nend }\n' "$@" \
        >"own/$1.lua"
}

good_case() {
    own_case "$1" '"function.accepted"' '' 't:initiators():report_general():expect "ACCEPTED"'
}

run_own() {
    expect_exit "$1" smpcheck run "${2:-sim}" --cases own --case 'own/*' "${@:3}"
}

# expect_case NAME VERDICT [TEXT]
expect_case() {
    expect_json "[.cases[] | select(.id == \"own/$1\")] | length == 1 and
        (.[0] | .verdict == \"$2\" and (.message | contains(\"${3:-}\")))"
}

test_a_lua_error_names_its_line_and_the_rest_still_run() {
    own_case a '"function.accepted"' '' 'local nothing; return nothing.field'
    own_case b '"function.accepted"' '' 't:initiators():discover { pyh = 1 }'
    own_case c '"function.accepted"' '' 't:initiators():report_general():expect "ACEPTED"'
    own_case d '"function.accepted"' '' 'error { "not a string" }'
    own_case e '"function.acepted"' '' ''
    own_case f '"function.accepted"' '"configur"' ''
    good_case g
    printf '\n\ncase "own/h" {{\n' >own/h.lua
    run_own 3
    expect_case a error 'own/a.lua:2: attempt to index'
    expect_case b error "own/b.lua:2: the request has no field 'pyh'; did you mean 'phy'?"
    expect_case c error "own/c.lua:2: profile sas2 has no result 'ACEPTED'"
    expect_case d error 'own/d.lua:2:'
    expect_case e error "did you mean 'function.accepted'?"
    expect_case f error "unknown need 'configur'"
    expect_case g pass
    expect_case h.lua error 'own/h.lua:4:'
}

test_a_case_that_checks_nothing_is_no_pass() {
    own_case idle '"lock.exclusive"' '' 't:initiators():report_general():given()'
    run_own 3
    expect_case idle error 'checked none of its requirements'
}

test_a_failure_cannot_be_caught() {
    own_case caught '"function.accepted"' '' \
        'pcall(function() t:initiators():report_general():expect "BUSY" end); t:skip "fine"'
    run_own 1
    expect_case caught fail
}

test_only_the_engine_vouches_for_the_crc() {
    own_case vouch '"framing.response-crc"' '' \
        't:initiators():report_general():expect("ACCEPTED", "framing.response-crc")'
    own_case spoil '"framing.bad-crc-ignored"' '' \
        't:initiators():report_general { crc_xor = 1 }:expect "NO_RESPONSE"'
    run_own 0
    run_own 2 sim:crc=0
    expect_case vouch skip
    expect_case spoil skip 'makes the CRC itself'
}

test_a_check_that_cannot_fail_is_an_error() {
    local general='t:initiators():report_general()'
    own_case a '"function.accepted"' '' 't:check(6 & 1, { subject = "a bit" })'
    own_case b '"function.accepted"' '' "t:check($general.is, { subject = 'a method' })"
    own_case c '"function.accepted"' '' "$general:expect { zone_locked = nil }"
    own_case d '"function.accepted"' '' "$general:expect({ 'ACCEPTED', zone_locked = false;
        number_of_phys = (function(a, b) local c, d = a, b; return d end)(1) }, 'function.accepted')"
    own_case e '"function.accepted"' '' "$general:expect { zone_locked = false, number_of_phys = t.device.phy_cuont }"
    own_case f '"function.accepted"' '' "$general:expect { zone_locked = false, number_of_phys = false or nil }"
    run_own 3
    expect_case a error "check() got 0"
    expect_case b error "check() got a function"
    expect_case c error "nil for 'zone_locked'"
    expect_case d error "nil for 'number_of_phys'"
    expect_case e error "own/e.lua:2: expect() got nil for 'number_of_phys'"
    expect_case f pass
}

test_addresses_compare_by_value() {
    local lock='t:initiators():zone_lock():expect' spelling number=0
    for spelling in '"5000000B00000001"' '"0x5000000b00000001"' '"5000000B00000001h"' 0x5000000b00000001; do
        own_case "same-$((++number))" '"lock.reported"' '"configure"' "$lock { active_zone_manager = $spelling }"
    done
    run_own 0
    own_case other '"lock.reported"' '"configure"' "$lock { active_zone_manager = '5000000B00000002' }"
    own_case junk '"lock.reported"' '"configure"' "$lock { active_zone_manager = 'nobody' }"
    run_own 3
    expect_case other fail
    expect_case junk error "is not a SAS address"
}

test_a_failed_set_up_is_blamed_once_and_blocks_the_rest() {
    for name in a b; do
        own_case "$name" '"lock.unlock"' '' 't:initiators():zone_activate():given "lock.activate"'
    done
    run_own 1
    expect_case a fail
    expect_case b skip
    expect_json '[.cases[] | .findings[]?.requirement] == ["lock.activate", "lock.activate"]'
    expect_json '.cases[1].blocked_by == "lock.activate"'
    expect_json '.requirements[] | select(.id == "lock.unlock") | .verdict == "not-tested"'
}

test_an_advisory_rule_warns_and_the_case_goes_on() {
    own_case advisory '"lock.configuring", "function.accepted"' '' \
        'local r = t:initiators():report_general():expect { configuring = true }; r:given()'
    run_own 0
    expect_case advisory warn
    expect_json '.requirements[] | select(.id == "function.accepted") | .verdict == "pass"'
    run_own 1 sim --strict
    expect_case advisory fail
}

test_cases_share_nothing() {
    mkdir -p own/lib
    echo 'return { count = 0 }' >own/lib/counter.lua
    cat >own/twice.lua <<'LUA'
local runs = 0
for _, name in ipairs { "a", "b" } do
  case("own/" .. name) { checks = { "function.accepted" }, run = function(t)
    local counter = require "lib.counter"
    runs, counter.count = runs + 1, counter.count + 1
    local fresh = runs == 1 and counter.count == 1 and not leaked and not string.leaked
    leaked, string.leaked = true, true
    local frozen = not pcall(function() t.device.groups = 1 end)
    t:check(fresh and frozen, { subject = "environment", expected = "fresh", got = "used" })
  end }
end
LUA
    run_own 0
    expect_json '[.cases[].verdict] == ["pass", "pass"]'
}

test_a_case_reaches_nothing_but_the_engine() {
    own_case reach '"function.accepted"' '' 'local found = io or os or load or loadfile or dofile
        or debug or package or coroutine or rawset or pcall(require, "core")
        or pcall(require, "runner.attempt")
        t:check(not found, { subject = "a way out", expected = "none", got = found })'
    run_own 0
}

test_a_case_cannot_get_round_consent() {
    own_case named '"function.accepted"' '' 't.path.configure = true; t:initiators():zone_activate()'
    own_case raw '"function.accepted"' '' \
        'local frame = "\x40\x87\xff\x01\0\0\0\0"; t:initiators():send_raw(frame .. smp.crc(frame))'
    own_case padded '"function.accepted"' '' 't:initiators():report_general { pad = 4 }'
    own_case power '"function.accepted"' '' 't:power_cycle()'
    run_own 2 'exec:tee heard | smpcheck serve sim'
    for name in named raw padded; do
        expect_case "$name" skip 'needs --allow configure'
    done
    expect_case power skip 'needs --allow disrupt'
    expect_text 'smp 0 4000' heard
    ! grep -E '^(power-cycle|smp . 40[89a-f]|smp . 4000.{20}$)' heard || fail "it was sent"
}

test_the_device_is_restored_after_a_crash() {
    serve socket sim
    own_case crash '"function.accepted"' '"configure"' 'local manager = t:initiators()
        manager:zone_lock():given()
        manager:enable_disable_zoning { enable_disable_zoning = 1 }:given()
        manager:zone_activate():given()
        error "half way"'
    run_own 3 unix:socket --allow configure
    expect_case crash error 'half way'
    expect_exit 0 smpcheck send unix:socket report_general
    [[ $(grep -cE '^(zone_locked|zoning_enabled) +0$' output) == 2 ]] || fail "not restored"
}

test_runaway_cases_are_stopped() {
    local name
    local -A endless=([a]='while true do pcall(function() while true do end end) end'
        [b]='("a"):rep(5000):find(".-.-.-.-.-.-b")')
    for name in $(some_of 2 b a); do # each takes ten seconds
        own_case "$name" '"function.accepted"' '' "${endless[$name]}"
    done
    own_case c '"function.accepted"' '' 'local all = {}; for i = 1, 999 do all[i] = ("x"):rep(1 << 24) end'
    own_case d '"function.accepted"' '' 'local function deeper() return 1 + deeper() end; deeper()'
    own_case e '"function.accepted"' '' 'while true do t:wait(0) end'
    good_case f
    run_own 3
    for name in $(some_of 2 b a); do
        expect_case "$name" error 'processor time'
    done
    expect_case c error 'memory'
    expect_case d error 'stack overflow'
    expect_case e error 'over the limit'
    expect_case f pass
}

test_the_examples_in_the_manual_run() {
    mkdir my-cases
    awk '/^```lua/ { on = 1; next } /^```/ { on = 0 } on' "$SOURCE/docs/writing-cases.md" >my-cases/a.lua
    expect_exit 0 smpcheck run sim --cases my-cases --case 'acme/*'
    expect_json '[.cases[].verdict] == ["pass", "skip"]'
    expect_exit 1 smpcheck run sim:fault=general-lacks-manager --cases my-cases --case 'acme/*'
    expect_exit 0 smpcheck send sim acme_report_temperature sensor=7 --cases my-cases --dry-run
    expect_text 4041ff0107000000
}

test_a_vendor_function_is_checked_like_any_other() {
    mkdir own
    cat >own/vendor.lua <<'LUA'
smp_function "acme_status" { code = 0x41, response = { dwords = 200, fields = { mode = { byte = 4 } } } }
case "own/status" { checks = { "framing.fixed-size" }, run = function(t) t:initiators():acme_status() end }
LUA
    run_own 1 sim:personality=more-functions
    expect_case status fail
    echo 'smp_function "acme_clash" { code = 0x86 }' >own/clash.lua
    echo 'smp_function "acme_wide" { code = 0x42, request = { dwords = 1, fields = { a = { byte = 8 } } } }' >own/wide.lua
    run_own 3
    expect_case clash.lua error 'already belongs to zone_lock'
    expect_case wide.lua error 'must lie within bytes 4 to 7'
}

test_a_users_case_cannot_set_what_is_not_put_back() {
    mkdir own
    cat >own/raw.lua <<'END'
for id, change in pairs { power = { "phy_control", 35, 0xc0 }, code = { "phy_control", 1, 0x83 } } do
  case("own/" .. id) {
    checks = { "function.accepted" },
    run = function(t)
      local frame = t:initiators():build(change[1], { phy = 30 }):sub(1, -5)
      frame = frame:sub(1, change[2]) .. string.char(change[3]) .. frame:sub(change[2] + 2)
      t:initiators():send_raw(frame .. smp.crc(frame)):expect "ACCEPTED"
    end,
  }
end
smp_function "acme_set_fan" { code = 0xc1 }
case "own/fan" {
  checks = { "function.accepted" },
  run = function(t) t:initiators():acme_set_fan():expect "ACCEPTED" end,
}
END
    expect_exit 0 smpcheck run sim:personality=more-functions --cases own --case own
    expect_case power skip 'byte 35 of PHY CONTROL'
    expect_case code skip 'cannot put back'
    expect_text 'restored and verified, except for the unknown effect of ACME SET FAN'
}

test_cases_are_repeated_under_a_condition() {
    mkdir own
    cat >own/again.lua <<'END'
repeat_cases "present/" {
  cases = { "^lock/unlock$", "^own$" },
  needs = { "presence" },
  prepare = function(t) t:set_presence(true) end,
}
case "own" {
  checks = { "function.accepted" },
  run = function(t) t:initiators():report_general():expect { physical_presence_asserted = true } end,
}
END
    expect_exit 1 smpcheck run sim --cases own --case present --case own
    expect_json '[.cases[] | [.id, .verdict]] ==
        [["present/lock/unlock", "pass"], ["present/own", "pass"], ["own", "fail"]]'
    sed -i 's/own[$]/nothing/' own/again.lua
    expect_exit 3 smpcheck run sim --cases own --case own
    expect_text "no case matches '^nothing'"
}

many_cases() {
    mkdir -p own
    cat >own/many.lua <<END
print "the file runs"
local count, shared = 0, { list = {} }
for number = 1, $1 do
  case("many/" .. number) {
    checks = { "function.accepted" },
    run = function(t)
      count, shared.list[#shared.list + 1] = count + 1, number
      local alone = count == 1 and #shared.list == 1 and not LEFT and not string.left
      LEFT, string.left = true, true
      t:check(alone, { subject = "what other cases left", expected = "nothing", got = count })
    end,
  }
end
END
}

test_a_file_of_many_cases_runs_once_and_each_case_starts_afresh() {
    many_cases 8430
    expect_exit 0 smpcheck run sim --cases own --case many
    expect_json '.summary.cases.pass == 8430'
    [[ $(grep -ao 'the file runs' smpcheck-results/capture.pcap | wc -l) == 1 ]] || fail "it ran again"
}

test_a_suite_over_the_limit_is_refused_before_anything_is_sent() {
    many_cases 20000
    expect_exit 2 smpcheck run 'exec:touch started' --cases own --case lock
    expect_text 'over the limit of 20000 cases'
    [[ ! -e started ]] || fail "the target was opened"
}

run_tests
