-- From shadow values to current ones, for each kind of load.

local access = require "common.access"
local loads = require "common.loads"
local setups = require "common.setups"
local state = require "common.state"
local timer = require "common.timer"

local function unlock(_, manager)
  manager:zone_unlock():given()
end

local ENDINGS = {
  {
    slug = "unlock",
    finish = unlock,
    expect_dropped = state.expect_unlocked,
    title = "ZONE UNLOCK",
    stays = "lock.activated-stays",
  },
  {
    slug = "expiry",
    finish = timer.expire,
    expect_dropped = state.expect_expired,
    title = "the expiry",
    stays = "lock.activated-survives-expiry",
  },
}

local function declare_endings(prefix, kind, ending)
  case(prefix .. "dropped-at-" .. ending.slug) {
    checks = { "lock.unactivated-dropped" },
    needs = kind.needs,
    run = function(t)
      local manager, found = t:initiators(), access.lock_for(t, kind)
      local staged = loads.stage(t, manager, found, { kind.make(t, found.current) })
      ending.finish(t, manager)
      ending.expect_dropped(t, staged, ending.title)
      -- A later lock that loads something else must not bring it back.
      local later = loads.lock(t)
      local other = kind == loads.PERMISSIONS and loads.PHYS or loads.PERMISSIONS
      for _, list in ipairs { {}, { other.make(t, later.current, 2) } } do
        later = loads.activate(
          t,
          manager,
          loads.stage(t, manager, later, list),
          "lock.unactivated-dropped",
          kind.part
        )
      end
    end,
  }

  case(prefix .. "stays-after-" .. ending.slug) {
    checks = { ending.stays },
    needs = kind.needs,
    run = function(t)
      local manager, found = t:initiators(), access.lock_for(t, kind)
      local active = loads.commit(t, manager, found, { kind.make(t, found.current) })
      ending.finish(t, manager)
      state.expect(t, state.unlocked(active), { ending.stays, lock = "lock.unlock" }, ending.title)
      local later = loads.lock(t)
      loads.activate(t, manager, later, "lock.activated-stays")
    end,
  }
end

for _, kind in ipairs(loads.KINDS) do
  family("activate/" .. kind.slug .. "/", function(prefix)
    case(prefix .. "load-is-shadow") {
      checks = {
        "lock.load-is-shadow",
        kind ~= loads.PERMISSIONS and loads.RULES[kind.part] or nil,
      },
      needs = kind.needs,
      run = function(t)
        local found = loads.lock(t)
        local rule = kind == loads.PERMISSIONS and "lock.load-is-shadow" or nil
        loads.stage(t, t:initiators(), found, { kind.make(t, found.current) }, rule)
      end,
    }

    case(prefix .. "becomes-current") {
      checks = { "lock.activate", "lock.activate-repeats" },
      needs = kind.needs,
      run = function(t)
        local found = access.lock_for(t, kind)
        loads.commit(t, t:initiators(), found, { kind.make(t, found.current) })
      end,
    }

    -- An enclosure vendor's own script does this.
    case(prefix .. "three-times-under-one-lock") {
      checks = { "lock.activate-repeats", "lock.load-is-shadow" },
      needs = kind.needs,
      run = function(t)
        local manager, found = t:initiators(), access.lock_for(t, kind)
        found = loads.commit(t, manager, found, { kind.make(t, found.current) })
        for number = 2, 3 do
          found = loads.stage(
            t,
            manager,
            found,
            { kind.make(t, found.current, number) },
            "lock.activate-repeats"
          )
          found = loads.activate(t, manager, found, "lock.activate-repeats")
        end
        loads.activate(t, manager, found, "lock.activate-repeats") -- with nothing new to activate
      end,
    }

    case(prefix .. "dropped-after-an-activation") {
      checks = { "lock.unactivated-dropped" },
      needs = kind.needs,
      run = function(t)
        local manager, found = t:initiators(), access.lock_for(t, kind)
        local active = loads.commit(t, manager, found, { kind.make(t, found.current) })
        loads.stage(t, manager, active, { kind.make(t, active.current, 2) })
        unlock(t, manager)
        state.expect_unlocked(t, active, "ZONE UNLOCK")
        loads.activate(t, manager, loads.lock(t), "lock.unactivated-dropped")
      end,
    }

    case(prefix .. "dropped-for-the-next-manager") {
      checks = { "lock.unactivated-dropped" },
      needs = setups.needs(kind, "two-initiators", "password"),
      run = function(t)
        local first, second = t:initiators()
        local found = access.lock_for(t, kind)
        loads.stage(t, first, found, { kind.make(t, found.current) })
        unlock(t, first)
        loads.activate(t, second, loads.lock(t, second), "lock.unactivated-dropped")
      end,
    }

    for _, ending in ipairs(ENDINGS) do
      declare_endings(prefix, kind, ending)
    end
  end)
end

case "activate/all-kinds-at-once" {
  checks = { "lock.activate", "lock.load-is-shadow" },
  needs = { "configure", "toggle-zoning" },
  run = function(t)
    local manager, found = t:initiators(), access.lock_for(t, loads.ENABLED)
    -- In both orders, and twice each: a later load must not undo an earlier one.
    for _, order in ipairs { { 1, 2, 3, 1, 2 }, { 3, 2, 1 } } do
      for number, index in ipairs(order) do
        found = loads.stage(
          t,
          manager,
          found,
          { loads.KINDS[index].make(t, found.shadow, number % 3 + 1) }
        )
      end
      found = loads.activate(t, manager, found)
    end
  end,
}

local function expect_not_activated(manager)
  manager:zone_unlock { activate_required = true }:expect "NOT_ACTIVATED"
  manager:report_general():expect { zone_locked = true, active_zone_manager = manager.address }
end

local function activate_required(slug, needs, run)
  case("activate-required/" .. slug) {
    checks = { "lock.activate-required" },
    needs = { "configure", table.unpack(needs) },
    run = function(t)
      local manager, other = t:initiators()
      manager:zone_lock():given "lock.credentials"
      run(t, manager, other)
    end,
  }
end

activate_required("without-a-load", {}, function(_, manager)
  expect_not_activated(manager)
  expect_not_activated(manager)
  manager:zone_unlock():expect "ACCEPTED"
end)

activate_required("met-by-an-activation", {}, function(t, manager)
  for _, loaded in ipairs { false, true } do
    if loaded then
      manager:zone_lock():given "lock.credentials"
      loads.send(manager, loads.PERMISSIONS.make(t, state.read(t).current)):given()
    end
    expect_not_activated(manager)
    manager:zone_activate():given()
    manager:zone_unlock { activate_required = true }:expect "ACCEPTED"
    manager:report_general():expect({ zone_locked = false }, "lock.unlock")
  end
end)

activate_required("not-met-by-a-refused-activation", {}, function(_, manager, other)
  local far = state.wrong_change_count(manager)
  manager:zone_activate { expected_change_count = far }:expect("REFUSED", "change-count.expected")
  if other then
    other:zone_activate():expect("REFUSED", "lock.holder-only")
  end
  expect_not_activated(manager)
end)

for _, ending in ipairs(ENDINGS) do
  activate_required("not-met-before-the-last-" .. ending.slug, {}, function(t, manager)
    manager:zone_activate():given()
    ending.finish(t, manager)
    manager:zone_lock():given "lock.credentials"
    expect_not_activated(manager)
  end)
end

local function expect_configuring(t, manager, wanted)
  local general = manager:report_general()
  general:expect { zone_configuring = wanted }
  -- CONFIGURING is also up while the expander configures its routes.
  if wanted or not general.self_configuring then
    general:expect { configuring = wanted }
  end
  local fields = { first_phy = t.device.phys[1].id, most_descriptors = 1, ignore_zone_group = true }
  manager:discover_list(fields):given():expect { zone_configuring = wanted }
  local routes = manager:report_expander_route_table_list()
  if routes:is "ACCEPTED" then
    routes:expect { zone_configuring = wanted }
  end
end

for _, kind in ipairs(loads.KINDS) do
  for _, ending in ipairs(ENDINGS) do
    case(("configuring/%s/until-%s"):format(kind.slug, ending.slug)) {
      checks = { "lock.configuring" },
      needs = kind.needs,
      run = function(t)
        local manager, found = t:initiators(), access.lock_for(t, kind)
        expect_configuring(t, manager, false)
        loads.send(manager, kind.make(t, found.current)):given()
        expect_configuring(t, manager, true)
        manager:zone_activate():given()
        expect_configuring(t, manager, true)
        state.read(t) -- after an expiry, a lost activation would look like one that was undone
        ending.finish(t, manager)
        expect_configuring(t, manager, false)
      end,
    }
  end
end
