-- Sweeps of the life of a lock: loading, activating, unlocking and expiry.

local access = require "common.access"
local loads = require "common.loads"
local sweep = require "sas2.lib.sweep"
local timer = require "common.timer"

local NEEDS = { "configure", "toggle-zoning" }
local IF_ACTIVATED = { activate_required = true }

local function lock(t, fields)
  t:initiators():zone_lock(fields):given "lock.credentials"
end

---A new lock must know nothing of the last one.
local function lock_and_leave(t, part)
  lock(t)
  sweep.look(t, part)
  t:initiators():zone_unlock(IF_ACTIVATED)
  t:initiators():zone_unlock()
end

---Locks, with a way in for the harness that holds whether zoning is enabled or not.
local function lock_safely(t)
  local found = sweep.found(t)
  lock(t)
  for _, load in ipairs(access.safeguard(t, found)) do
    loads.send(t:initiators(), load):given()
  end
  return found
end

local DROPPED = "lock.unactivated-dropped lock.load-is-shadow lock.configuring lock.reported "

sweep.case("lock/not-activated", DROPPED .. "lock.activate-required lock.unlock", NEEDS, function(t)
  local manager, other = t:initiators()
  local found = sweep.found(t)
  for _, kind in ipairs(loads.KINDS) do
    lock(t)
    sweep.load(t, found, { kind })
    sweep.look(t, kind.part)
    lock(t, { inactivity_limit = 0x345 })
    manager:zone_unlock(IF_ACTIVATED)
    sweep.look(t, kind.part)
    manager:zone_unlock()
    sweep.look(t, kind.part)
    lock_and_leave(t, kind.part)
  end
  if other and other:zone_lock():is "ACCEPTED" then
    manager:report_general()
    other:zone_unlock()
    manager:report_general()
  end
  lock(t)
  sweep.load(t, found, loads.KINDS)
  timer.expire(t, manager)
  manager:zone_unlock()
  sweep.look(t)
  lock_and_leave(t)
end)

local KEPT = "lock.activate lock.activate-repeats lock.activated-stays enable.keeps-configuration "

sweep.case("lock/activated", KEPT .. "lock.activated-survives-expiry", NEEDS, function(t)
  local manager, values = t:initiators(), lock_safely(t)
  local function change_everything()
    values = sweep.load(t, values, loads.KINDS)
    manager:zone_activate():given()
    sweep.look(t)
  end
  change_everything()
  timer.expire(t, manager)
  sweep.look(t)
  lock_and_leave(t)
  lock(t)
  change_everything()
  change_everything()
  manager:zone_unlock(IF_ACTIVATED)
  sweep.look(t)
  lock(t)
  change_everything()
  sweep.load(t, values, loads.KINDS)
  manager:zone_unlock()
  sweep.look(t)
  lock(t)
  manager:zone_activate { pad = t:has "malformed" and 4 or nil }
  manager:zone_unlock(IF_ACTIVATED)
end)

sweep.case("lock/change-count", "change-count.moves enable.values", NEEDS, function(t)
  local manager, values = t:initiators(), lock_safely(t)
  for _, kind in ipairs { loads.PHYS, loads.PERMISSIONS, loads.ENABLED } do
    lock(t)
    manager:report_general()
    manager:enable_disable_zoning()
    values = sweep.load(t, values, { kind })
    manager:zone_activate():given()
    manager:zone_unlock():given()
    sweep.look(t, kind.part)
  end
  lock(t)
  manager:enable_disable_zoning()
  sweep.look(t, "enabled")
  manager:discover_list { most_descriptors = 1 }
end)

sweep.case("timer", "lock.expiry lock.timer-restarts", { "configure" }, function(t)
  local manager, found = t:initiators(), sweep.found(t)
  local limit = t.path.clock and 100 or 4
  lock(t, { inactivity_limit = limit })
  for _, request in ipairs {
    loads.PERMISSIONS.make(t, found),
    { name = "zone_lock", fields = { inactivity_limit = limit } },
    loads.PHYS.make(t, found),
    loads.zoning(found.enabled),
    { name = "zone_activate", fields = {} },
  } do
    t:wait(60 * limit)
    loads.send(manager, request)
  end
  t:wait(60 * limit)
  manager:report_general()
  t:wait(timer.deadline(limit))
  manager:report_general()
  for _, other in ipairs(t.path.clock and { 1, 10, 0x101, 0x8290 } or {}) do
    lock(t, { inactivity_limit = other })
    t:wait(100 * other - 5)
    manager:report_general()
    t:wait(timer.deadline(other) - 100 * other + 5)
    manager:report_general()
  end
  lock(t, { inactivity_limit = 2 })
  lock(t, { inactivity_limit = 0 })
  t:wait(timer.deadline(t.path.clock and 0xffff or 2))
  manager:report_general()
end)
