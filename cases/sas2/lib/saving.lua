-- What the cases about saved values and the saved password share.

local access = require "common.access"
local loads = require "common.loads"
local setups = require "common.setups"
local state = require "common.state"

local saving = { SHADOW_ONLY = 0, SAVED_ONLY = 1, SAVED_IF_SUPPORTED = 2, BOTH = 3 }

---Locks. If zoning could come up enabled after a power cycle, the harness's way in is saved first.
---@param t smpcheck.Context
---@param kind smpcheck.LoadKind
---@return smpcheck.State
function saving.lock_for(t, kind)
  local manager, found = t:initiators(), access.lock_for(t, kind)
  if kind == loads.ENABLED and t.device.can_save.enabled then
    t:need "password"
    for _, load in ipairs(t.device.can_save.phys and access.safeguard(t, found.saved) or {}) do
      loads.send(manager, load, { save = saving.SAVED_ONLY }):given "save.targets"
      manager:zone_activate():given()
    end
  end
  found = state.read(t, { defaults = true })
  found.seen.general:expect({ zone_locked = true }, "lock.activate-repeats")
  return found
end

---@param t smpcheck.Context
---@param before smpcheck.State read with its defaults
---@return smpcheck.State
function saving.expect_power_cycle(t, before)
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

---@param kind { slug: string, needs: string[] }
---@param value integer of SAVE
---@param ... string more needs
---@return string[]
function saving.needs_for(kind, value, ...)
  local needs = setups.needs(kind, ...)
  needs[#needs + 1] = value ~= saving.SHADOW_ONLY and "persist" or nil
  needs[#needs + 1] = kind == loads.ENABLED and "saved-way-in" or nil
  needs[#needs + 1] = value ~= saving.SHADOW_ONLY
      and kind.slug == "password"
      and "saved-password-change"
    or nil
  needs[#needs + 1] = (value == saving.SAVED_ONLY or value == saving.BOTH) and "saves-" .. kind.slug
    or nil
  return needs
end

return saving
