-- Zoning enabled, with an initiator in a group of chosen rights, and a way back for the harness.

local dialect = require "common.dialect"
local loads = require "common.loads"
local permissions = require "common.permissions"
local presence = require "common.presence"
local spare = require "common.spare"

---@class smpcheck.AccessOptions
---@field rights? integer[] which of groups 2 and 3 the subject reaches
---@field reach? table<integer, boolean> further entries of its row
---@field isolated? boolean it loses the access to devices that it had
---@field ports? { [1]: smpcheck.Port, [2]: integer }[] ports, each with a group to put it in
---@field lock? "held"|"released" by default it stays held only where there is no second initiator

---@class smpcheck.Access
---@field subject smpcheck.Initiator the second initiator if there is one
---@field manager smpcheck.Initiator the first, which as a second keeps access to group 2
---@field group integer the subject's
---@field state smpcheck.State as activated, still locked
---@field held boolean

local access = {}

local REACHES_ALL = 1
-- Numbers of spare groups, clear of those that loads.KINDS use.
local SUBJECT_GROUP, MANAGER_GROUP, HIDDEN_GROUP = 4, 5, 6

---@param t smpcheck.Context
---@param initiator smpcheck.Initiator
---@return smpcheck.Port? port nil if it is not attached to this expander itself
function access.port_of(t, initiator)
  local phys, address = {}, initiator.address
  for _, phy in ipairs(t.device.phys) do
    if address and phy.attached_address == address then
      phys[#phys + 1] = phy.id
    end
  end
  return phys[1] and { phys = phys, attached = true } or nil
end

---A group that an arranged subject does not reach.
---@param t smpcheck.Context
---@return integer
function access.hidden_group(t)
  return spare.group(t, HIDDEN_GROUP)
end

---The loads that keep the first initiator able to lock, and to reach its disks, if zoning is
---then enabled. None if zoning is enabled already.
---@param t smpcheck.Context
---@param base smpcheck.Values
---@return smpcheck.Load[]
function access.safeguard(t, base)
  local port = not base.enabled and access.port_of(t, (t:initiators()))
  return { port and loads.ports { loads.regrouped(base, port, REACHES_ALL) } or nil }
end

---Locks, for a case that goes on to activate a load of this kind.
---@param t smpcheck.Context
---@param kind smpcheck.LoadKind
---@return smpcheck.State
function access.lock_for(t, kind)
  local found = loads.lock(t)
  local safeguard = kind == loads.ENABLED and access.safeguard(t, found.current) or {}
  if not safeguard[1] then
    return found
  end
  local manager = t:initiators()
  loads.commit(t, manager, found, safeguard)
  manager:send(dialect.UNLOCK):given() -- so that the case starts with no activation under its lock
  return loads.lock(t)
end

---The row that gives a new group the reach of the port's present one, then these entries.
---@param base smpcheck.Values
---@param port smpcheck.Port
---@param isolated? boolean
---@param entries table<integer, boolean>
---@return string
local function row_for(base, port, isolated, entries)
  local present = base.enabled and not isolated and base.phys[port.phys[1]] & 0xff or 0
  for _, fixed in ipairs { 0, 4, 5, 6, 7 } do
    entries[fixed] = false
  end
  return permissions.edit_row(permissions.row(base.permissions, present), entries)
end

---@param t smpcheck.Context
---@param base smpcheck.Values
---@param options smpcheck.AccessOptions
---@return smpcheck.Load[]
local function plan(t, base, options)
  local manager, second = t:initiators()
  local port, group = access.port_of(t, second or manager), spare.group(t, SUBJECT_GROUP)
  local list, settings = {}, { loads.regrouped(base, port, group) }
  if second then
    local manager_port, manager_group = access.port_of(t, manager), REACHES_ALL
    if base.enabled then
      manager_group = spare.group(t, MANAGER_GROUP)
      list[1] = loads.rows(manager_group, { row_for(base, manager_port, false, { [2] = true }) })
    end
    settings[2] = loads.regrouped(base, manager_port, manager_group)
  end

  local entries = { [2] = false, [3] = false, [group] = true, [access.hidden_group(t)] = false }
  for _, right in ipairs(options.rights or {}) do
    entries[right] = true
  end
  for target, value in pairs(options.reach or {}) do
    entries[target] = value
  end
  for _, pair in ipairs(options.ports or {}) do
    settings[#settings + 1] = loads.regrouped(base, pair[1], pair[2])
  end
  list[#list + 1] = loads.rows(group, { row_for(base, port, options.isolated, entries) })
  list[#list + 1] = loads.ports(settings)
  list[#list + 1] = loads.zoning(true)
  return list
end

---A lone initiator that gives up group 2 and then the lock has only the password left. If the
---firmware gets that wrong, only a power cycle brings it back.
---@param t smpcheck.Context
---@param options smpcheck.AccessOptions
---@return boolean
local function rests_on_password(t, options)
  return t.path.initiators == 1 and (options.rights or {})[1] ~= 2 and not t:has "presence"
end

---@param t smpcheck.Context
---@param options smpcheck.AccessOptions
---@return smpcheck.Access
function access.arrange(t, options)
  t:need("configure", "attached-initiators")
  local manager, second = t:initiators()
  local held = options.lock == "held" or (not options.lock and not second)
  local risky = not held and rests_on_password(t, options)
  if risky then
    t:need "password"
    if not t.path.disrupt then
      t:skip(
        "faulty firmware could lock a lone initiator out until a power cycle",
        select(2, t:lacks "disrupt")
      )
    end
  end
  presence.withdraw(t)
  local found = loads.lock(t)
  found = loads.commit(t, manager, found, plan(t, found.current, options))
  if risky then
    manager:zone_lock():given "lock.relock" -- tries the password while there is still a way back
  end
  if not held then
    manager:send(dialect.UNLOCK):given()
  end
  return {
    subject = second or manager,
    manager = manager,
    state = found,
    held = held,
    group = spare.group(t, SUBJECT_GROUP),
  }
end

---An initiator for which a function that needs `right` is accepted.
---@param t smpcheck.Context
---@param right integer 2 or 3
---@return smpcheck.Initiator
function access.entitled(t, right)
  local sender = t:initiators()
  if not t.device.zoning_enabled and right == 2 then
    return sender
  end
  local port = t.device.zoning_enabled and access.port_of(t, sender)
  if
    port and permissions.in_row(spare.row_at_start(t, t.device.phy[port.phys[1]].group), right)
  then
    return sender
  end
  return access.arrange(t, { rights = { 2, 3 } }).subject
end

return access
