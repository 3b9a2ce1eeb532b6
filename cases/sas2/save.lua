-- SAVE, power cycles and default values.

local access = require "common.access"
local loads = require "common.loads"
local password = require "common.password"
local scenes = require "common.scenes"
local state = require "common.state"

local SHADOW_ONLY, SAVED_ONLY, SAVED_IF_SUPPORTED, BOTH = 0, 1, 2, 3

-- Locks. If zoning could come up enabled after a power cycle, the harness's way in is saved first.
local function lock_for(t, kind)
  local manager, found = t:initiators(), access.lock_for(t, kind)
  if kind == loads.ENABLED and t.device.can_save.enabled then
    t:need "password"
    for _, load in ipairs(t.device.can_save.phys and access.safeguard(t, found.saved) or {}) do
      loads.send(manager, load, { save = SAVED_ONLY }):given "save.targets"
      manager:zone_activate():given()
    end
  end
  return state.read(t, { defaults = true })
end

-- Saved values are judged only after the activation.
local function save(t, kind, found, value, rule, number)
  local manager = t:initiators()
  local base = value == SAVED_ONLY and found.saved or found.shadow
  local list = { kind.make(t, base, number) }
  loads.send(manager, list[1], { save = value }):given(rule)
  local wanted = value == SAVED_ONLY and found or loads.applied(found, list)
  local blame =
    { rule, default = "save.defaults-fixed", current = "lock.load-is-shadow", saved = false }
  state.expect(t, wanted, blame, "a load with SAVE " .. value)

  manager:zone_activate():given()
  wanted = state.activated(value == SHADOW_ONLY and wanted or loads.applied(wanted, list, "saved"))
  return state.expect(
    t,
    wanted,
    { rule, default = "save.defaults-fixed" },
    ("SAVE %d and ZONE ACTIVATE"):format(value)
  )
end

local function expect_power_cycle(t, before)
  t:power_cycle()
  local wanted = state.unlocked(before)
  wanted.general = {}
  for _, part in ipairs { "enabled", "permissions", "phys", "password" } do
    wanted.current[part] = (t.device.can_save[part] and before.saved or before.default)[part]
  end
  local blame =
    { "save.power-cycle", lock = "save.power-cycle-unlocks", default = "save.defaults-fixed" }
  return state.expect(t, wanted, blame, "the power cycle")
end

local function needs_for(kind, value, ...)
  local needs = scenes.needs(kind, ...)
  needs[#needs + 1] = value ~= SHADOW_ONLY and "persist" or nil
  needs[#needs + 1] = (value == SAVED_ONLY or value == BOTH) and "saves-" .. kind.slug or nil
  return needs
end

for _, kind in ipairs(loads.KINDS) do
  family("save/" .. kind.slug .. "/", function(prefix)
    for value = SHADOW_ONLY, BOTH do
      case(prefix .. "save-" .. value) {
        checks = { "save.targets", "save.defaults-fixed" },
        needs = needs_for(kind, value, "saves-" .. kind.slug),
        run = function(t)
          local found = save(t, kind, lock_for(t, kind), value, "save.targets")
          t:initiators():zone_unlock():given()
          state.expect(t, state.unlocked(found), {
            "save.targets",
            default = "save.defaults-fixed",
            lock = false,
            current = value ~= SAVED_ONLY and "lock.activated-stays" or nil,
          }, "ZONE UNLOCK")
          loads.activate(t, t:initiators(), loads.lock(t), "save.targets")
        end,
      }

      -- An enclosure vendor's own script tries each value across a reset.
      case(prefix .. "save-" .. value .. "-and-power-cycle") {
        checks = { "save.power-cycle", "save.defaults-fixed" },
        needs = needs_for(kind, value, "power-cycle", "password"),
        run = function(t)
          local rule = t.device.can_save[kind.part] and "save.targets" or "save.unsupported"
          local found = save(t, kind, lock_for(t, kind), value, rule)
          t:initiators():zone_unlock():given()
          expect_power_cycle(t, found)
        end,
      }
    end

    -- One load's SAVE must not carry over to another.
    case(prefix .. "values-mixed-under-one-lock") {
      checks = { "save.targets" },
      needs = needs_for(kind, BOTH),
      run = function(t)
        local found = lock_for(t, kind)
        local values = { SHADOW_ONLY, BOTH, SHADOW_ONLY, SAVED_ONLY, SAVED_IF_SUPPORTED }
        for number, value in ipairs(values) do
          found = save(t, kind, found, value, "save.targets", number)
        end
      end,
    }

    case(prefix .. "unsupported") {
      checks = { "save.unsupported", "refusal.no-effect" },
      needs = scenes.needs(kind, "cannot-save-" .. kind.slug, "persist"),
      run = function(t)
        local found = lock_for(t, kind)
        for _, value in ipairs { SAVED_ONLY, BOTH } do
          loads
            .send(t:initiators(), kind.make(t, found.current), { save = value })
            :expect "SAVING_NOT_SUPPORTED"
        end
        state.expect(t, found, "refusal.no-effect", "the refused requests")
        save(t, kind, found, SAVED_IF_SUPPORTED, "save.unsupported")
      end,
    }
  end)
end

case "save/one-kind-saved-and-another-not" {
  checks = { "save.targets" },
  needs = { "persist", "saves-permission-table", "saves-phy-information" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    for number, kinds in ipairs {
      { loads.PERMISSIONS, loads.PHYS },
      { loads.PHYS, loads.PERMISSIONS },
    } do
      local volatile, lasting =
        kinds[1].make(t, found.shadow, number), kinds[2].make(t, found.shadow, number)
      loads.send(manager, volatile):given()
      loads.send(manager, lasting, { save = BOTH }):given "save.targets"
      manager:zone_activate():given()
      local wanted =
        loads.applied(loads.applied(found, { volatile, lasting }), { lasting }, "saved")
      found =
        state.expect(t, state.activated(wanted), "save.targets", "SAVE 0, SAVE 3 and ZONE ACTIVATE")
    end
  end,
}

case "save/power-cycle-ends-the-lock" {
  checks = { "save.power-cycle-unlocks", "save.power-cycle" },
  needs = { "power-cycle", "password" },
  run = function(t)
    local manager, found = t:initiators(), lock_for(t, loads.PERMISSIONS)
    manager:zone_activate():given()
    found = loads.stage(
      t,
      manager,
      found,
      { loads.PERMISSIONS.make(t, found.current), loads.PHYS.make(t, found.current) }
    )
    found = expect_power_cycle(t, found)
    manager:zone_activate():expect "ZONE_LOCK_VIOLATION"
    -- The saved password is current now, and need not be the one that we know.
    t.password = found.current.password or t.password
    if manager:zone_lock():is "ACCEPTED" then
      manager
        :zone_unlock { activate_required = true }
        :expect("NOT_ACTIVATED", "lock.activate-required")
      loads.activate(t, manager, loads.lock(t), "lock.unactivated-dropped")
    end
  end,
}

-- The password has no shadow value: SAVE 0, 2 and 3 change the current one at once.
local function save_password(t, value, rule)
  password.secure(t)
  local manager, old, new = t:initiators(), t.password, password.sample(3)
  local wanted = state.copy(lock_for(t, loads.PERMISSIONS))
  manager:configure_zone_manager_password { new_password = new, save = value }:given(rule)
  manager:zone_activate():given()
  t.password = value == SAVED_ONLY and old or new
  wanted.current.password = t.password
  if value ~= SHADOW_ONLY and t.device.can_save.password then
    wanted.saved.password = new
  end
  state.expect(
    t,
    wanted,
    { rule, default = "save.defaults-fixed" },
    ("SAVE %d and ZONE ACTIVATE"):format(value)
  )
  password.try(t, value == SAVED_ONLY and new or old):expect("REFUSED", rule)
  password.try(t, t.password):expect("ACCEPTED", rule)
  return wanted
end

local PASSWORD = { slug = "password", needs = { "persist", "password-change" } }

family("save/password/", function(prefix)
  for value = SHADOW_ONLY, BOTH do
    case(prefix .. "save-" .. value) {
      checks = { "save.targets", "save.defaults-fixed" },
      needs = needs_for(PASSWORD, value, "saves-password"),
      run = function(t) save_password(t, value, "save.targets") end,
    }

    case(prefix .. "save-" .. value .. "-and-power-cycle") {
      checks = { "save.power-cycle" },
      needs = needs_for(PASSWORD, value, "power-cycle"),
      run = function(t)
        local can_save = t.device.can_save.password
        local saved = save_password(t, value, can_save and "save.targets" or "save.unsupported")
        local volatile = t.password
        t:initiators():zone_unlock():given()
        expect_power_cycle(t, saved)
        -- For a device that does not show its password: try the one that it must have now.
        t.password = (can_save and saved.saved or saved.default).password or t.terms.password
        local lasted = can_save and value ~= SHADOW_ONLY
        if
          lasted
          or t.password ~= password.ZERO and (saved.saved.password or saved.default.password)
        then
          t:initiators():zone_lock():expect "ACCEPTED"
          password.try(t, t.password):expect "ACCEPTED"
          password.try(t, volatile):expect(volatile == t.password and "ACCEPTED" or "REFUSED")
        end
      end,
    }
  end

  case(prefix .. "unsupported") {
    checks = { "save.unsupported", "refusal.no-effect" },
    needs = scenes.needs(PASSWORD, "cannot-save-password"),
    run = function(t)
      local subject = scenes.of.configure_zone_manager_password
      local scene = scenes.prepare(t, subject)
      for _, value in ipairs { SAVED_ONLY, BOTH } do
        scenes.send(subject, scene, { save = value }):expect "SAVING_NOT_SUPPORTED"
      end
      scenes.expect_untouched(t, scene, scene.state, "refusal.no-effect")
      scene.holder:zone_unlock():given()
      save_password(t, SAVED_IF_SUPPORTED, "save.unsupported")
    end,
  }
end)
