-- SAVE, power cycles and default values, for each kind of load.

local loads = require "common.loads"
local permissions = require "common.permissions"
local saving = require "sas2.lib.saving"
local setups = require "common.setups"
local spare = require "common.spare"
local state = require "common.state"

local SHADOW_ONLY, SAVED_ONLY = saving.SHADOW_ONLY, saving.SAVED_ONLY
local SAVED_IF_SUPPORTED, BOTH = saving.SAVED_IF_SUPPORTED, saving.BOTH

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

for _, kind in ipairs(loads.KINDS) do
  family("save/" .. kind.slug .. "/", function(prefix)
    for value = SHADOW_ONLY, BOTH do
      case(prefix .. "save-" .. value) {
        checks = { "save.targets", "save.defaults-fixed" },
        needs = saving.needs_for(kind, value, "saves-" .. kind.slug),
        run = function(t)
          local found = save(t, kind, saving.lock_for(t, kind), value, "save.targets")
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
        needs = saving.needs_for(kind, value, "power-cycle", "password"),
        run = function(t)
          local rule = t.device.can_save[kind.part] and "save.targets" or "save.unsupported"
          local found = save(t, kind, saving.lock_for(t, kind), value, rule)
          t:initiators():zone_unlock():given()
          saving.expect_power_cycle(t, found)
        end,
      }
    end

    -- One load's SAVE must not carry over to another.
    case(prefix .. "values-mixed-under-one-lock") {
      checks = { "save.targets" },
      needs = saving.needs_for(kind, BOTH),
      run = function(t)
        local found = saving.lock_for(t, kind)
        local values = { SHADOW_ONLY, BOTH, SHADOW_ONLY, SAVED_ONLY, SAVED_IF_SUPPORTED }
        for number, value in ipairs(values) do
          found = save(t, kind, found, value, "save.targets", number)
        end
      end,
    }

    case(prefix .. "unsupported") {
      checks = { "save.unsupported", "refusal.no-effect" },
      needs = setups.needs(kind, "cannot-save-" .. kind.slug, "persist"),
      run = function(t)
        local found = saving.lock_for(t, kind)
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

-- Saved values take a way of their own through firmware, so they get the awkward writes too.
local WIDE_LOADS = {
  [loads.PERMISSIONS] = function(t, base)
    local list = {}
    for index, source in ipairs { spare.group(t, 1), 2, t.device.groups - 1 } do
      local row = spare.row(t, base.permissions, source, function() return math.random(0, 0xff) end)
      list[index] =
        loads.rows(source, { permissions.edit_row(row, { [0] = true, [1] = false, [5] = true }) })
    end
    for _, fixed in ipairs { 0, 1, 4, 7 } do
      list[#list + 1] =
        loads.rows(fixed, { (fixed == 1 and "\0" or "\xff"):rep(t.device.groups // 8) })
    end
    return list
  end,
  [loads.PHYS] = function(t, base) return { loads.ports(spare.varied_settings(t, base, 0)) } end,
}

for _, kind in ipairs { loads.PERMISSIONS, loads.PHYS } do
  case("save/" .. kind.slug .. "/every-bit") {
    checks = { "save.targets", "save.power-cycle" },
    needs = saving.needs_for(kind, BOTH),
    run = function(t)
      local manager, found = t:initiators(), saving.lock_for(t, kind)
      local list = WIDE_LOADS[kind](t, found.current)
      found = loads.stage(t, manager, found, list) -- a faulty load is not the fault of SAVE
      for _, load in ipairs(list) do
        for _, value in ipairs { SAVED_ONLY, BOTH } do
          loads.send(manager, load, { save = value }):given "save.targets"
        end
      end
      manager:zone_activate():given()
      local wanted = state.activated(loads.applied(found, list, "saved"))
      found = state.expect(
        t,
        wanted,
        { "lock.activate", saved = "save.targets", default = "save.defaults-fixed" },
        "SAVE 3 and ZONE ACTIVATE"
      )
      if t:has "power-cycle" and t:has "password" then
        saving.expect_power_cycle(t, found)
      end
    end,
  }
end

for _, kind in ipairs(loads.KINDS) do
  case("save/" .. kind.slug .. "/refused-loads-save-nothing") {
    checks = { "refusal.no-effect", "lock.required", "lock.holder-only", "change-count.expected" },
    needs = saving.needs_for(kind, BOTH),
    run = function(t)
      local manager, other = t:initiators()
      local found = saving.lock_for(t, kind)
      local function expect_refused(sender, rule, count, pad)
        for value = SAVED_ONLY, BOTH do
          local fields = { save = value, expected_change_count = count, pad = pad }
          loads.send(sender, kind.make(t, found.saved), fields):expect("REFUSED", rule)
        end
      end
      manager:zone_unlock():given()
      expect_refused(manager, "lock.required")
      manager:zone_lock():given "lock.credentials"
      if other then
        expect_refused(other, "lock.holder-only")
      end
      expect_refused(manager, "change-count.expected", state.wrong_change_count(manager))
      expect_refused(manager, "framing.request-length", 0, 4)
      manager:zone_activate():given()
      state.expect(t, found, "refusal.no-effect", "the refused requests and an activation")
    end,
  }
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
  checks = { "save.power-cycle-unlocks", "save.power-cycle", "change-count.never-zero" },
  needs = { "power-cycle", "password" },
  run = function(t)
    local manager, found = t:initiators(), saving.lock_for(t, loads.PERMISSIONS)
    manager:zone_activate():given()
    found = loads.stage(
      t,
      manager,
      found,
      { loads.PERMISSIONS.make(t, found.current), loads.PHYS.make(t, found.current) }
    )
    found = saving.expect_power_cycle(t, found)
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

-- Ranges are checked on the way to the saved values too.
case "save/out-of-range-is-refused" {
  checks = { "phy.range", "phy.group-range", "permission.write-range" },
  needs = { "persist" },
  run = function(t)
    local manager, found, last = t:initiators(), loads.lock(t), t.device.groups - 1
    local function expect_refused(load, rule)
      for value = SAVED_ONLY, BOTH do
        if value == SAVED_IF_SUPPORTED or t.device.can_save[load.part] then
          loads.send(manager, load, { save = value }):expect("REFUSED", rule)
        end
      end
    end
    local row = permissions.row(found.current.permissions, last)
    expect_refused(loads.ports { { { phys = { t.device.phy_count } }, 0 } }, "phy.range")
    expect_refused(loads.rows(last, { row, row }), "permission.write-range")
    if last < 0xff then
      expect_refused(loads.ports { { spare.port(t), last + 1 } }, "phy.group-range")
    end
    manager:zone_activate():given()
    state.expect(
      t,
      found,
      { "refusal.no-effect", ["saved.permissions"] = "refusal.list-no-effect" },
      "the refused requests and an activation"
    )
  end,
}
