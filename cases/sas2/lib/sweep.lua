-- Sweeps: cases that send much under one set-up, read back little, and leave the judging to the
-- monitor. They find more for each exchange than other cases do, and say less about why.

local dialect = require "common.dialect"
local loads = require "common.loads"
local spare = require "common.spare"
local state = require "common.state"

local sweep = {}

---@param slug string
---@param checks string the requirements that it puts to the test, with spaces between
---@param needs string[]
---@param run fun(t: smpcheck.Context)
function sweep.case(slug, checks, needs, run)
  local ids = {}
  for id in checks:gmatch "%S+" do
    ids[#ids + 1] = id
  end
  case("sweep/" .. slug) { checks = ids, needs = needs, monitored = true, run = run }
end

---The current values, as the run found them. Call it before the first write.
---@param t smpcheck.Context
---@return smpcheck.Values
function sweep.found(t)
  return t:remember("values as found", function() return state.read(t).current end)
end

---Shows the monitor the lock, and the places that a load of `loads.KINDS` changes.
---@param t smpcheck.Context
---@param part? string only this part of the values
---@param kinds? string[] which tables; by default the current one and the shadow
function sweep.look(t, part, kinds)
  local reader = t:initiators()
  local general = reader:report_general()
  if part ~= "permissions" then
    reader:discover { phy = spare.port(t).phys[1], ignore_zone_group = true }
  end
  if (part or "permissions") == "permissions" then
    local is_locked = general:is "ACCEPTED" and general:get "zone_locked"
    for _, kind in ipairs(kinds or { "current", is_locked and "shadow" or nil }) do
      dialect.report_rows(reader, kind, spare.group(t, 1), 4)
    end
  end
end

---Sends loads of one kind or of each, as set-up steps.
---@param t smpcheck.Context
---@param base smpcheck.Values
---@param kinds smpcheck.LoadKind[]
---@return smpcheck.Values loaded
function sweep.load(t, base, kinds)
  local loaded = { enabled = base.enabled, permissions = base.permissions, phys = base.phys }
  for _, kind in ipairs(kinds) do
    local load = kind.make(t, base)
    loads.send(t:initiators(), load):given()
    loaded[kind.part] = load.apply(base[kind.part])
  end
  return loaded
end

---Sends a request with faults put into a copy of its fields.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param name string
---@param fields table
---@param ... smpcheck.Fault
---@return smpcheck.Response
function sweep.send(t, sender, name, fields, ...)
  local function copy(value)
    if type(value) ~= "table" then
      return value
    end
    local other = {}
    for key, member in pairs(value) do
      other[key] = copy(member)
    end
    return other
  end
  local spoilt = copy(fields)
  for _, fault in ipairs { ... } do
    fault.spoil(t, spoilt)
  end
  return sender:send(name, spoilt)
end

---@param t smpcheck.Context
---@param faults smpcheck.Fault[]
---@return smpcheck.Fault[] those that lie in the request itself, and that this run may send
function sweep.spoilers(t, faults)
  local list = {}
  for _, fault in ipairs(faults) do
    local is_possible = fault.spoil ~= nil
    for _, need in ipairs(is_possible and fault.needs or {}) do
      is_possible = is_possible and t:has(need)
    end
    list[#list + 1] = is_possible and fault or nil
  end
  return list
end

---For a sender who is to be refused in any case: the request alone, and with each further fault.
---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param name string
---@param fields table
---@param spoilers smpcheck.Fault[]
function sweep.send_each(t, sender, name, fields, spoilers)
  for _, fault in ipairs(spoilers) do
    sweep.send(t, sender, name, fields, fault)
  end
  sender:send(name, fields)
end

return sweep
