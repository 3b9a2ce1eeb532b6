-- The zoning of the target while a case about enforcement changes it. Each step is read back, so
-- that a value which was never stored is not blamed on the check that should have used it.

local access = require "common.access"
local ends = require "sas2.lib.ends"
local loads = require "common.loads"
local permissions = require "common.permissions"
local spare = require "common.spare"
local state = require "common.state"

---@class smpcheck.ZoneChange
---@field enabled? boolean
---@field place? { [1]: smpcheck.End, [2]: integer, persistent: boolean? }[] ports and their groups
---@field permit? { [1]: integer, [2]: integer, [3]: boolean }[] entries, with their mirror images
---@field fill? fun(source: integer, target: integer): boolean every entry among the unused groups

---@class smpcheck.Zones
---@field t smpcheck.Context
---@field state smpcheck.State as last read
---@field locked boolean
---@field has_unactivated? boolean
---@field trusts? boolean a step is read back only if an OPEN then goes wrong
local Zones = {}

local zones = { REACHES_ALL = 1 }

local FIRST_ORDINARY_GROUP, MANAGEMENT, SAVED_ONLY = 8, 2, 1

---@param t smpcheck.Context
---@return smpcheck.Zones
function zones.new(t)
  return setmetatable({ t = t, locked = false }, { __index = Zones })
end

---@param t smpcheck.Context
---@return integer[] groups that no phy is in, ascending; at least four
function zones.unused(t)
  spare.group(t, 4)
  local groups = {}
  for group = FIRST_ORDINARY_GROUP, t.device.groups - 1 do
    groups[#groups + 1] = spare.is_unused(t, group) and group or nil
  end
  return groups
end

---Loads of all the unused rows, as few as will hold them. Each of those groups reaches group 2.
---@param t smpcheck.Context
---@param tbl string
---@param fill fun(source: integer, target: integer): boolean
---@return smpcheck.Load[]
local function fill_loads(t, tbl, fill)
  local groups, list, rows, first = zones.unused(t), {}, {}, nil
  for index, source in ipairs(groups) do
    local entries = { [MANAGEMENT] = true }
    for _, target in ipairs(groups) do
      entries[target] = fill(source, target)
    end
    rows[#rows + 1] = permissions.edit_row(permissions.row(tbl, source), entries)
    first = first or source
    if groups[index + 1] ~= source + 1 or #rows == permissions.rows_in_a_frame(t.device.groups) then
      list[#list + 1], rows, first = loads.rows(first, rows), {}, nil
    end
  end
  return list
end

---@param tbl string
---@param change smpcheck.ZoneChange
---@return smpcheck.Load[]
local function row_loads(tbl, change)
  local edits, order, list = {}, {}, {}
  local function set(source, target, value)
    if not edits[source] then
      edits[source], order[#order + 1] = {}, source
    end
    edits[source][target] = value
  end
  for _, entry in ipairs(change.permit or {}) do
    set(entry[1], entry[2], entry[3])
    set(entry[2], entry[1], entry[3])
  end
  for _, placed in ipairs(change.place or {}) do
    local port, group = placed[1], placed[2]
    if ends.is_manager(port) and not permissions.reaches(tbl, group, MANAGEMENT) then
      set(group, MANAGEMENT, true)
    end
  end
  for index, source in ipairs(order) do
    local row = permissions.edit_row(permissions.row(tbl, source), edits[source])
    list[index] = loads.rows(source, { row })
  end
  return list
end

---Where zoning is to be enabled, a manager that is not placed goes to the group that reaches all.
---@param t smpcheck.Context
---@param base smpcheck.Values
---@param change smpcheck.ZoneChange
---@return smpcheck.Load?
local function port_load(t, base, change)
  local settings, manager = {}, change.enabled and access.port_of(t, (t:initiators()))
  for index, placed in ipairs(change.place or {}) do
    local setting = loads.regrouped(base, placed[1], placed[2])
    if placed.persistent ~= nil then
      local flag = loads.ZONE_GROUP_PERSISTENT
      setting[2] = setting[2] & ~flag | (placed.persistent and flag or 0)
    end
    settings[index], manager = setting, not ends.is_manager(placed[1]) and manager
  end
  settings[#settings + 1] = manager and loads.regrouped(base, manager, zones.REACHES_ALL) or nil
  return settings[1] and loads.ports(settings)
end

---@param t smpcheck.Context
---@param base smpcheck.Values
---@param change smpcheck.ZoneChange
---@return smpcheck.Load[]
local function plan(t, base, change)
  local list = change.fill and fill_loads(t, base.permissions, change.fill)
    or row_loads(base.permissions, change)
  list[#list + 1] = port_load(t, base, change)
  if change.enabled ~= nil and change.enabled ~= base.enabled then
    list[#list + 1] = loads.zoning(change.enabled)
  end
  return list
end

function Zones:lock()
  if not self.locked and self.trusts and self.state then
    self.t:initiators():zone_lock():given "lock.credentials"
    self.state = state.copy(self.state)
    self.state.lock, self.state.shadow = { zone_locked = true }, self.state.current
    self.locked, self.has_unactivated = true, false
  elseif not self.locked then
    self.state, self.locked, self.has_unactivated = loads.lock(self.t), true, false
  end
end

function Zones:unlock()
  local manager = self.t:initiators()
  manager:zone_unlock():given()
  manager:report_general():expect({ zone_locked = false }, "lock.unlock")
  self.state, self.locked = state.unlocked(self.state), false
end

---@param zoned smpcheck.Zones
---@param list smpcheck.Load[]
---@return smpcheck.State
local function load_unseen(zoned, list)
  for _, load in ipairs(list) do
    loads.send(zoned.t:initiators(), load):given()
  end
  return loads.applied(zoned.state, list)
end

---Loads a change and does not activate it.
---@param change smpcheck.ZoneChange
function Zones:stage(change)
  self:lock()
  local t, list = self.t, plan(self.t, self.state.current, change)
  self.state = self.trusts and load_unseen(self, list)
    or loads.stage(t, t:initiators(), self.state, list)
  self.has_unactivated = true
end

---Loads and activates a change, and keeps the lock.
---@param change smpcheck.ZoneChange
function Zones:activate(change)
  self:lock()
  local t, list = self.t, plan(self.t, self.state.current, change)
  if self.trusts then
    self.state = state.activated(load_unseen(self, list))
    t:initiators():zone_activate():given()
  else
    self.state = loads.commit(t, t:initiators(), self.state, list)
  end
end

---The same, and unlocks.
---@param change smpcheck.ZoneChange
function Zones:apply(change)
  self:activate(change)
  self:unlock()
end

---Makes a change to the saved values alone, and keeps the lock.
---@param change smpcheck.ZoneChange
function Zones:save(change)
  self:lock()
  local t, manager = self.t, self.t:initiators()
  local list = plan(t, self.state.saved, change)
  for _, load in ipairs(list) do
    loads.send(manager, load, { save = SAVED_ONLY }):given "save.targets"
  end
  manager:zone_activate():given()
  local wanted = loads.applied(self.state, list, "saved")
  self.state = state.expect(t, wanted, "save.targets", "SAVE 1 and ZONE ACTIVATE")
end

function Zones:disable()
  if self.t:initiators():report_general():given().zoning_enabled then
    self:apply { enabled = false }
  end
end

---Takes the values as they are, after something that may lawfully have changed them.
function Zones:read_again()
  self.state = state.read(self.t)
end

---Judges that the current values are still those last read. A wrong answer to an OPEN is the fault
---of enforcement only if they are.
function Zones:confirm()
  local rule = self.has_unactivated and "lock.unactivated-dropped"
    or self.trusts and "lock.activate"
    or "lock.activated-stays"
  local blame = { false, current = rule, password = false }
  state.expect(self.t, self.state, blame, "the last change")
end

---@param port smpcheck.End
---@return integer
function Zones:group_of(port)
  return self.state.current.phys[port.phys[1]] & 0xff
end

---@param from smpcheck.End
---@param to smpcheck.End
---@return boolean permitted by the current values
---@return string why
function Zones:permits(from, to)
  local current, source, target = self.state.current, self:group_of(from), self:group_of(to)
  if not current.enabled then
    return true, "with zoning disabled"
  end
  local permitted = permissions.reaches(current.permissions, source, target)
  return permitted,
    ("with ZP[%d,%d] = %d%s"):format(
      source,
      target,
      permitted and 1 or 0,
      self.locked and " and the expander locked" or ""
    )
end

return zones
