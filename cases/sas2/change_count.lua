-- The expander change count. Link events may move it at any moment, so a verdict needs a reading on
-- both sides of the request.

local access = require "common.access"
local loads = require "common.loads"
local setups = require "sas2.lib.setups"
local state = require "common.state"

local TRIES = 12
local LAST_COUNT = 0xffff
local WITHIN_REACH = 64 -- a count this little ahead may have become the right one meanwhile
local MOST_STEPS_TO_WRAP = 2000

local function read_count(sender)
  local general = sender:report_general()
  general:given()
  return general.change_count, general
end

local function expect_current_passes(t, subject, setup)
  for _ = 1, TRIES do
    local count = read_count(setup.sender)
    local response = setups.send(subject, setup, { expected_change_count = count })
    if not response:is "INVALID_EXPANDER_CHANGE_COUNT" or read_count(setup.sender) == count then
      return response:expect "ACCEPTED"
    end
  end
  t:skip("the change count never stood still for one request")
end

local function is_within_reach(value, count)
  return (value - count) % LAST_COUNT <= WITHIN_REACH
end

-- One less, bytes swapped, either byte zero, and each bit flipped.
local WRONG = {
  function(count) return count - 1 end,
  function(count) return count >> 8 | (count & 0xff) << 8 end,
  function(count) return ~count & 0xff00 end,
  function(count) return ~count & 0x00ff end,
  function() return LAST_COUNT end,
}
for bit = 15, 0, -1 do
  WRONG[#WRONG + 1] = function(count) return count ~ 1 << bit end
end
WRONG[#WRONG + 1] = function(count) return count % LAST_COUNT + 1 end

-- Returns whether the state can still be expected to be what it was.
local function expect_others_refused(subject, setup)
  local first, steady = read_count(setup.sender), true
  for _, wrong in ipairs(WRONG) do
    local count = read_count(setup.sender)
    local value = wrong(count)
    steady = steady and count == first
    if value > 0 and value ~= count and (steady or not is_within_reach(value, count)) then
      local response = setups.send(subject, setup, { expected_change_count = value })
      if response:is "ACCEPTED" and is_within_reach(value, count) then
        -- By chance once, perhaps, but not three times running.
        for _ = 1, 2 do
          local again = (read_count(setup.sender) + value - count - 1) % LAST_COUNT + 1
          response = setups.send(subject, setup, { expected_change_count = again })
          if not response:is "ACCEPTED" then
            return false
          end
        end
      end
      response:expect "INVALID_EXPANDER_CHANGE_COUNT"
    end
  end
  return true
end

for _, subject in ipairs(setups.list) do
  local restricted = subject.name == "zoned_broadcast" or subject.name == "zone_unlock"
  if subject.writes and not restricted then
    family("change-count/" .. subject.slug .. "/", function(prefix)
      case(prefix .. "zero-passes") {
        checks = { "change-count.expected" },
        needs = subject.needs,
        run = function(t)
          local response =
            setups.send(subject, setups.prepare(t, subject), { expected_change_count = 0 })
          response:given(
            response:is "INVALID_EXPANDER_CHANGE_COUNT" and "change-count.expected" or nil
          )
          response:expect "ACCEPTED"
        end,
      }
      case(prefix .. "current-passes") {
        checks = { "change-count.expected" },
        needs = subject.needs,
        run = function(t) expect_current_passes(t, subject, setups.prepare(t, subject)) end,
      }
      case(prefix .. "others-are-refused") {
        checks = { "change-count.expected", "refusal.no-effect" },
        needs = subject.needs,
        run = function(t)
          local setup = setups.prepare(t, subject)
          local before = setups.before(t, setup)
          if expect_others_refused(subject, setup) then
            setups.expect_untouched(t, setup, before, "refusal.no-effect")
          end
        end,
      }
    end)
  end
end

local function expect_moved(t, before, manager)
  local after, general = read_count(manager)
  t:check(after ~= before, {
    subject = "CHANGE COUNT after lock, load, activate and unlock",
    response = general,
    field = "change_count",
    expected = "other than " .. before,
    got = after,
  }, "change-count.moves")
  return after
end

for _, kind in ipairs(loads.KINDS) do
  case("change-count/moves/" .. kind.slug) {
    checks = { "change-count.moves" },
    needs = kind.needs,
    run = function(t)
      local manager = t:initiators()
      access.lock_for(t, kind)
      manager:zone_unlock():given()
      for number = 1, 2 do
        local before, found = read_count(manager), loads.lock(t)
        loads.commit(t, manager, found, { kind.make(t, found.current, number) })
        manager:zone_unlock { activate_required = number == 2 }:given()
        expect_moved(t, before, manager)
      end
      -- With few requests between the readings, a count that moves by itself hides nothing.
      local values = state.read(t)
      for number = 3, 4 do
        local load, before = kind.make(t, values.current, number), read_count(manager)
        manager:zone_lock():given "lock.credentials"
        loads.send(manager, load):given()
        manager:zone_activate():given()
        manager:zone_unlock():given()
        expect_moved(t, before, manager)
        values = loads.applied(values, { load }, "current")
      end
    end,
  }
end

-- Firmware may compare with the count that it saw at the lock, or at some earlier time.
case "change-count/follows-the-changes" {
  checks = { "change-count.expected" },
  needs = { "zoning", "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    local setup = { sender = manager, fields = {} }
    for _, relock in ipairs { false, true } do
      local stale = read_count(manager)
      found = loads.commit(t, manager, found, { loads.PERMISSIONS.make(t, found.current) })
      if relock then
        manager:zone_unlock():given()
        manager:zone_lock():given "lock.credentials"
      end
      for _, name in ipairs { "zone_lock", "enable_disable_zoning", "zone_activate" } do
        if read_count(manager) ~= stale and stale ~= 0 then
          manager
            :send(name, { expected_change_count = stale })
            :expect "INVALID_EXPANDER_CHANGE_COUNT"
        end
        expect_current_passes(t, setups.of[name], setup)
      end
    end
  end,
}

local expect_nonzero = state.expect_change_count

-- The reports that need a particular phy are left to report/*/change-count.
local function is_plain_report(t, subject)
  local described = smp.functions[subject.name]
  return described.response.fields.change_count
    and (t.device.zoning or not described.of_zoning)
    and (t.device.phys[1] or not described.priority[1])
    and not (described.optional and described.request.fields.phy)
end

case "change-count/is-not-zero" {
  checks = { "change-count.never-zero" },
  early = true,
  run = function(t)
    for _, subject in ipairs(setups.list) do
      if is_plain_report(t, subject) then
        local response = setups.send(subject, subject.prepare(t, {}))
        if response:is "ACCEPTED" and response:get "change_count" then
          expect_nonzero(t, response)
        end
      end
    end
  end,
}

-- Any other case that writes could carry the count past the wrap unseen.
case "change-count/wraps" {
  checks = { "change-count.never-zero", "change-count.moves" },
  needs = { "zoning", "configure" },
  early = true,
  run = function(t)
    local manager = t:initiators()
    local count = expect_nonzero(t, manager:report_general())
    local found = loads.lock(t)
    local there = loads.PERMISSIONS.make(t, found.current)
    local back = loads.PERMISSIONS.make(t, loads.applied(found, { there }).shadow)
    for step = 1, MOST_STEPS_TO_WRAP + 1 do
      loads.send(manager, step % 2 == 1 and there or back):given()
      for _, name in ipairs { "zone_activate", "zone_unlock", "zone_lock" } do
        expect_nonzero(t, manager:report_general())
        manager:send(name):given()
      end
      local before = count
      count = expect_moved(t, before, manager)
      expect_nonzero(t, manager:report_general())
      if count < before then
        return
      elseif count + (count - before) * (MOST_STEPS_TO_WRAP - step) <= LAST_COUNT then
        break
      end
    end
    t:inapplicable("the change count is too far from FFFFh to be driven past it")
  end,
}
