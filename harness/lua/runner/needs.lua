-- What a case can ask for by name. The runner skips a case whose needs are not met, and says why.

local core = require "core"
local profile = require "runner.profile"
local remedies = require "runner.remedies"

---Gives nothing if it is met; else the reason, and what would change that: false if nothing could,
---because the device lawfully lacks what the case is about. The cause, and the requirement that
---is to blame, may follow.
---@alias smpcheck.Need fun(t: smpcheck.Context): string?, (string|false)?, smpcheck.Cause?, string?

---@param level string
---@param reason string
---@return smpcheck.Need
local function consent(level, reason)
  return function(t)
    if not t.path[level] then
      return reason, remedies.allow(level)
    end
  end
end

---@param fact string
---@param reason string
---@param remedy string
---@return smpcheck.Need
local function capability(fact, reason, remedy)
  return function(t)
    if not t.path[fact] then
      return reason, remedy
    end
  end
end

---@param name string
---@param reason string
---@return smpcheck.Need
local function exerciser(name, reason)
  return function()
    if not core.exerciser():find(name, 1, true) then
      return reason, ("an exerciser that says domain=%s, or a simulated topology"):format(name)
    end
  end
end

---Gives the first reason with the remedies for all, unless the device lacks something, which no
---remedy would make up for.
---@param ... smpcheck.Need
---@return smpcheck.Need
local function all(...)
  local parts = { ... }
  return function(t)
    local first
    for _, part in ipairs(parts) do
      local reason, remedy, cause, requirement = part(t)
      if remedy == false then
        return reason, false
      elseif first and reason then
        first[2] = remedies.join(first[2], remedy)
      elseif reason then
        first = { reason, remedy, cause or remedies.cause(remedy), requirement }
      end
    end
    if first then
      return table.unpack(first, 1, 4)
    end
  end
end

---@type smpcheck.Need
local function writable(t)
  if not t.terms.writable then
    return t.terms.obstacle, t.terms.remedy, t.terms.cause, t.terms.blocked_by
  end
end

local configure = all(consent("configure", "it locks the expander or changes its zoning"), writable)
local disrupt = consent("disrupt", "it may go unanswered, reset a phy or cycle the power")

---@type table<string, smpcheck.Need>
local known = {
  ["configure"] = configure,
  ["persist"] = all(consent("persist", "it writes saved values or the password"), configure),
  ["disrupt"] = disrupt,
  ["malformed"] = consent("configure", "it sends a malformed request"),
  ["crc"] = capability(
    "crc",
    "the path makes and checks the CRC out of sight",
    "a stream device that says crc=1"
  ),
  ["length"] = capability(
    "length",
    "the path does not tell how long a response was",
    "an HBA driver with a usable residual, or a stream device"
  ),
  ["clock"] = capability(
    "clock",
    "it would wait too long in real time",
    "a stream device with the wait control"
  ),
  ["presence"] = all(
    capability("presence", "the path has no control over physical presence", "--presence-command"),
    configure
  ),
  ["power-cycle"] = all(
    capability("power_cycle", "the path has no control over power", "--power-cycle-command"),
    disrupt,
    configure
  ),
  ["reach"] = capability("reach", "no host can be asked what it reaches", "--reach-command"),
  ["connections"] = function(t)
    if t.path.address_frames and not t.path.reach then
      return t:lacks "address-frames"
    elseif not t.path.reach then
      return "enforcement was not tested, since the path can neither send an OPEN nor ask a host",
        "--reach-command, or an exerciser that says domain=address-frames"
    end
  end,
  ["expanders"] = exerciser("expanders", "the path cannot address another expander"),
  ["broadcasts"] = exerciser("broadcasts", "the path does not show broadcasts"),
  ["address-frames"] = all(
    exerciser("address-frames", "the path cannot send address frames"),
    disrupt,
    configure
  ),
  ["hot-plug"] = all(
    exerciser("hot-plug", "the path cannot attach or detach a device"),
    disrupt,
    configure
  ),
  ["two-initiators"] = function(t)
    if t.path.initiators < 2 then
      return "the path has one initiator", "--second TARGET, through another initiator"
    end
  end,
}
-- What the device lacks comes first, since no change of the rig would help.
for name, need in pairs(profile.needs or {}) do
  known[name] = known[name] and all(need, known[name]) or need
end

local needs = {}

---@return string[]
function needs.names()
  local names = {}
  for name in pairs(known) do
    names[#names + 1] = name
  end
  table.sort(names)
  return names
end

---@param name string
function needs.check_name(name)
  if not known[name] then
    error(("unknown need '%s'%s"):format(tostring(name), core.suggest(name, known)))
  end
end

---@param t smpcheck.Context
---@param ... string
---@return string? reason nil if all these needs are met
---@return string|false|nil remedy
---@return smpcheck.Cause? cause
---@return string? requirement
function needs.unmet(t, ...)
  local parts = { ... }
  for index, name in ipairs(parts) do
    needs.check_name(name)
    parts[index] = known[name]
  end
  return all(table.unpack(parts))(t)
end

return needs
