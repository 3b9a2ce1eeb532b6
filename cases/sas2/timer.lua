-- The inactivity timer. On a real clock each wait is as short as the rule allows.

local loads = require "common.loads"
local state = require "common.state"
local timer = require "common.timer"

local LONGEST_LIMIT_MS = 0xffff * 100

local function lock(t, limit)
  local since = t:stopwatch()
  t:initiators():zone_lock { inactivity_limit = limit }:given "lock.credentials"
  return since
end

local function timer_case(slug, needs, run, rule)
  case("timer/" .. slug) {
    checks = { rule or "lock.expiry" },
    needs = { "configure", table.unpack(needs) },
    run = run,
  }
end

-- Long enough that a unit of 200 ms would be too late.
timer_case("expires", {}, function(t)
  lock(t, 10)
  timer.expect_expiry(t, 10)
end)

local function expect_not_early(t, limit)
  local since = lock(t, limit)
  -- Close in on the limit, since the last look that can be judged should be a late one.
  local judged = false
  for _, before_ms in ipairs { 90, 50, 20, 5 } do
    t:wait(100 * limit - before_ms - select(2, since()))
    if not timer.expect_held(t, limit, since, "lock.expiry") then
      break
    end
    judged = true
  end
  t:initiators():zone_unlock()
  return judged
end

timer_case("does-not-expire-early", {}, function(t)
  timer.with_limit(t, function(limit) return expect_not_early(t, limit) end)
end)

timer_case("each-bit-of-the-limit", { "clock" }, function(t)
  for bit = 0, 17 do
    local limit = bit == 16 and 0x00ff or bit == 17 and 0xffff or 1 << bit
    expect_not_early(t, limit)
    lock(t, limit)
    timer.expect_expiry(t, limit)
  end
end)

-- Either byte alone, or the limit in 16 bits of milliseconds, would run out at once.
timer_case("long-limit-holds", {}, function(t)
  for _, limit in ipairs { 0x0101, 656 } do
    local since = lock(t, limit)
    t:wait(timer.deadline(1))
    timer.expect_held(t, limit, since, "lock.expiry")
    t:initiators():zone_unlock():given()
  end
end)

local function expect_no_limit(t, since)
  t:wait(t.path.clock and 2 * LONGEST_LIMIT_MS or timer.deadline(2))
  timer.expect_held(t, 0, since, "lock.expiry")
  t:initiators():report_general():expect({ inactivity_limit = 0 }, "lock.reported")
end

timer_case("zero-is-no-limit", {}, function(t)
  local since = lock(t, 0)
  t:initiators():zone_activate():given()
  expect_no_limit(t, since)
end)

timer_case("earlier-limit-is-forgotten", {}, function(t)
  lock(t, 2)
  t:initiators():zone_unlock()
  expect_no_limit(t, lock(t, 0))
end)

timer_case("locking-again-sets-a-new-limit", {}, function(t)
  lock(t, 2)
  expect_no_limit(t, lock(t, 0))
  lock(t, 2)
  timer.expect_expiry(t, 2)
end)

timer_case("runs-again-after-an-expiry", {}, function(t)
  lock(t, 1)
  timer.expect_expiry(t, 1)
  timer.with_limit(t, function(limit) return expect_not_early(t, limit) end)
  lock(t, 1)
  timer.expect_expiry(t, 1)
end)

-- The request comes first, in case only a report makes the firmware look at its timer.
case "timer/expiry-ends-the-holders-rights" {
  checks = { "lock.expiry", "lock.required" },
  needs = { "configure" },
  run = function(t)
    local manager, before = t:initiators(), state.read(t)
    local function expect_refused(response)
      local stands = response:is "ACCEPTED" and manager:report_general().zone_locked
      response:expect("ZONE_LOCK_VIOLATION", stands and "lock.expiry" or "lock.required")
    end
    lock(t, 1)
    t:wait(timer.deadline(1))
    for _, kind in ipairs { loads.PERMISSIONS, loads.PHYS } do
      expect_refused(loads.send(manager, kind.make(t, before.current)))
    end
    for _, name in ipairs { "enable_disable_zoning", "zone_activate", "zone_unlock" } do
      expect_refused(manager:send(name))
    end
    manager
      :report_zone_permission_table { most_descriptors = 1 }
      :given()
      :expect { zone_locked = false }
    state.expect(t, before, { "refusal.no-effect", lock = "lock.expiry" }, "the refused requests")
  end,
}

timer_case("expiry-frees-the-lock-for-another", { "two-initiators", "password" }, function(t)
  lock(t, 1)
  t:wait(timer.deadline(1))
  select(2, t:initiators()):zone_lock():expect "ACCEPTED"
end)

-- Repeats the request until even a late timer would have run out, had it not been restarted.
local function keep_alive(t, limit, request)
  local since, step = lock(t, limit), 60 * limit
  for _ = 1, timer.deadline(limit) // step + 1 do
    t:wait(step)
    if not timer.expect_held(t, limit, since, "lock.timer-restarts") then
      return false
    end
    local restarted = t:stopwatch()
    local response = request(limit)
    if response:is "ZONE_LOCK_VIOLATION" and select(2, since()) >= 100 * limit then
      return false
    end
    response:given(response:is "ZONE_LOCK_VIOLATION" and "lock.timer-restarts" or nil)
    since = restarted
  end
  timer.expect_expiry(t, limit) -- restarted, and not stopped
  return true
end

local function restart_case(slug, prepare, ...)
  case("timer/restarted-by-" .. slug) {
    checks = { "lock.timer-restarts", "lock.expiry" },
    needs = { "configure", ... },
    run = function(t)
      local request = prepare(t, (t:initiators()))
      timer.with_limit(t, function(limit) return keep_alive(t, limit, request) end)
    end,
  }
end

restart_case("lock", function(_, manager)
  return function(limit) return manager:zone_lock { inactivity_limit = limit } end
end)

restart_case("activate", function(_, manager)
  return function() return manager:zone_activate() end
end)

for _, kind in ipairs(loads.KINDS) do
  local function loading(save)
    return function(t, manager)
      local current = state.read(t).current
      local load = kind == loads.ENABLED and loads.zoning(current.enabled) or kind.make(t, current)
      return function() return loads.send(manager, load, { save = save }) end
    end
  end
  restart_case(kind.slug, loading(0))
  restart_case("saving-" .. kind.slug, loading(1), "clock", "persist", "saves-" .. kind.slug)
end

-- Polls with the requests until the lock must have expired in spite of them.
local function expect_ignored(t, requests)
  local limit = t.path.clock and 100 or 3
  lock(t, limit)
  local since = t:stopwatch()
  local general
  repeat
    t:wait(20 * limit)
    requests(limit)
    local overdue = since() >= timer.deadline(limit)
    general = t:initiators():report_general()
  until overdue or not general.zone_locked
  if general.zone_locked then
    timer.expect_expiry(t, limit) -- a timer that never runs out breaks another rule
  end
  general:expect { zone_locked = false }
end

timer_case("not-restarted-by-reports", {}, function(t)
  local manager = t:initiators()
  expect_ignored(t, function()
    manager:report_zone_permission_table { report_type = 1, most_descriptors = 1 }
    manager:discover { phy = t.device.phys[1].id }
    manager:discover_list { most_descriptors = 1 }
  end)
end, "lock.timer-ignores-others")

timer_case("not-restarted-by-another-initiator", { "two-initiators" }, function(t)
  local _, other = t:initiators()
  expect_ignored(t, function(limit)
    other:enable_disable_zoning()
    other:zone_activate()
    other:zone_unlock()
    -- Once the lock has expired, this one takes it.
    if other:zone_lock { inactivity_limit = limit }:is "ACCEPTED" then
      other:zone_unlock()
    end
  end)
end, "lock.timer-ignores-others")
