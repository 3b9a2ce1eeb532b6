-- Loads (81h, 8Ah and 8Bh) with what each should do, and the steps that make them current.

local dialect = require "common.dialect"
local permissions = require "common.permissions"
local readback = require "common.readback"
local spare = require "common.spare"
local state = require "common.state"

---@class smpcheck.Load
---@field name string the function
---@field part "enabled"|"permissions"|"phys"
---@field fields table
---@field apply fun(value: any): any the part's value afterwards

---@class smpcheck.LoadKind
---@field slug string
---@field name string
---@field part string
---@field needs string[]
---@field make fun(t: smpcheck.Context, base: smpcheck.Values, number?: integer): smpcheck.Load a
---harmless load that changes `base`; each number gives another

local loads = {}

loads.RULES =
  { enabled = "enable.values", permissions = "permission.row-and-column", phys = "phy.load" }
loads.ZONE_GROUP_PERSISTENT = 1 << 8

local ENABLE, DISABLE = 1, 2

---@param enabled boolean
---@return smpcheck.Load
function loads.zoning(enabled)
  return {
    name = "enable_disable_zoning",
    part = "enabled",
    fields = { enable_disable_zoning = enabled and ENABLE or DISABLE },
    apply = function() return enabled end,
  }
end

---@param first integer
---@param rows string[]
---@return smpcheck.Load
function loads.rows(first, rows)
  return {
    name = "configure_zone_permission_table",
    part = "permissions",
    fields = { first_group = first, descriptors = rows },
    apply = function(tbl) return permissions.after_write(tbl, first, rows) end,
  }
end

---@param settings { [1]: smpcheck.Port, [2]: integer }[] ports, each with its setting
---@return smpcheck.Load
function loads.ports(settings)
  local descriptors, changed = {}, {}
  for _, pair in ipairs(settings) do
    for _, id in ipairs(pair[1].phys) do
      local descriptor = { phy = id, zone_group = pair[2] & 0xff }
      for index, flag in ipairs(readback.FLAGS) do
        descriptor[flag] = pair[2] >> 7 + index & 1
      end
      descriptors[#descriptors + 1], changed[id] = descriptor, pair[2]
    end
  end
  local function apply(phys)
    local after = {}
    for id, setting in pairs(phys) do
      after[id] = changed[id] or setting
    end
    return after
  end
  return {
    name = "configure_zone_phy_information",
    part = "phys",
    fields = { descriptors = descriptors },
    apply = apply,
  }
end

---The port with its flags as they are, in another group.
---@param base smpcheck.Values
---@param port smpcheck.Port
---@param group integer
---@return { [1]: smpcheck.Port, [2]: integer }
function loads.regrouped(base, port, group)
  return { port, base.phys[port.phys[1]] & ~0xff | group }
end

---@type smpcheck.LoadKind
loads.PERMISSIONS = {
  slug = "permission-table",
  name = "configure_zone_permission_table",
  part = "permissions",
  needs = { "configure" },
  -- An entry on the diagonal, so that a device that skips columns still gets these cases.
  make = function(t, base, number)
    local group = spare.group(t, number or 1)
    local row = permissions.row(base.permissions, group)
    return loads.rows(
      group,
      { permissions.edit_row(row, { [group] = not permissions.in_row(row, group) }) }
    )
  end,
}

---@type smpcheck.LoadKind
loads.PHYS = {
  slug = "phy-information",
  name = "configure_zone_phy_information",
  part = "phys",
  needs = { "configure" },
  make = function(t, base, number)
    local port = spare.port(t, number)
    local setting = base.phys[port.phys[1]] ~ loads.ZONE_GROUP_PERSISTENT
    return loads.ports {
      { port, port.attached and setting or setting & ~0xff | spare.group(t, number or 1) },
    }
  end,
}

---@type smpcheck.LoadKind
loads.ENABLED = {
  slug = "zoning-enabled",
  name = "enable_disable_zoning",
  part = "enabled",
  needs = { "configure", "toggle-zoning" },
  make = function(_, base) return loads.zoning(not base.enabled) end,
}

loads.KINDS = { loads.PERMISSIONS, loads.PHYS, loads.ENABLED }

---@param sender smpcheck.Initiator
---@param load smpcheck.Load
---@param extra? table more fields
---@return smpcheck.Response
function loads.send(sender, load, extra)
  local fields = {}
  for _, source in ipairs { load.fields, extra or {} } do
    for name, value in pairs(source) do
      fields[name] = value
    end
  end
  return sender:send(load.name, fields)
end

---The state after these loads have reached one kind of values.
---@param before smpcheck.State
---@param list smpcheck.Load[]
---@param kind? string "shadow" by default
---@return smpcheck.State
function loads.applied(before, list, kind)
  local after = state.copy(before)
  local values = after[kind or "shadow"]
  for _, load in ipairs(list) do
    if values[load.part] ~= nil or load.part == "enabled" and values == after.shadow then
      values[load.part] = load.apply(values[load.part])
    end
  end
  return after
end

---Locks, as a set-up step.
---@param t smpcheck.Context
---@param manager? smpcheck.Initiator the first initiator by default
---@return smpcheck.State
function loads.lock(t, manager)
  manager = manager or t:initiators()
  manager:zone_lock():given "lock.credentials"
  local found = state.read(t, { reader = manager })
  found.seen.general:expect({ zone_locked = true }, "lock.reported")
  -- What an earlier lock left behind must not be activated by accident.
  local fresh = state.copy(found)
  fresh.shadow = found.current
  return state.judge(t, fresh, found, { shadow = "lock.unactivated-dropped" }, "a new lock")
end

---Sends loads under the lock, and judges that they changed just the right shadow values.
---@param t smpcheck.Context
---@param manager smpcheck.Initiator
---@param before smpcheck.State
---@param list smpcheck.Load[]
---@param rule? string what a wrong shadow value or a refusal breaks, if not the load's usual rule
---@return smpcheck.State
function loads.stage(t, manager, before, list, rule)
  local blame = { "lock.load-is-shadow", saved = "save.targets", default = "save.defaults-fixed" }
  for _, load in ipairs(list) do
    loads.send(manager, load):given(rule)
    blame["shadow." .. load.part] = rule or loads.RULES[load.part]
  end
  return state.expect(t, loads.applied(before, list), blame, "the load")
end

---Activates, and judges that the shadow values became current.
---@param t smpcheck.Context
---@param manager smpcheck.Initiator
---@param before smpcheck.State
---@param rule? string what a wrong current value or a refusal breaks, if not lock.activate
---@param part? string the only part that `rule` is about
---@return smpcheck.State
function loads.activate(t, manager, before, rule, part)
  manager:send(dialect.ACTIVATE):given(rule)
  return state.expect(t, state.activated(before), {
    not part and rule or "lock.activate",
    ["current." .. tostring(part)] = rule,
    lock = "lock.activate-repeats",
    shadow = "lock.activate-repeats",
  }, smp.functions[dialect.ACTIVATE].title)
end

---@param t smpcheck.Context
---@param manager smpcheck.Initiator
---@param before smpcheck.State
---@param list smpcheck.Load[]
---@return smpcheck.State
function loads.commit(t, manager, before, list)
  local staged = loads.stage(t, manager, before, list)
  -- A device that does not show the shadow value shows only now whether the load took.
  if staged.shadow.enabled ~= before.shadow.enabled and not readback.has_shadow_enabled(t) then
    return loads.activate(t, manager, staged, loads.RULES.enabled, "enabled")
  end
  return loads.activate(t, manager, staged)
end

return loads
