-- An initiator. Each function of the profile is a method: `manager:zone_lock { ... }`.

local attempt = require "runner.attempt"
local catalogue = require "runner.catalogue"
local core = require "core"
local layouts = require "runner.layouts"
local profile = require "runner.profile"

-- A run that is killed must not leave the expander locked for ever.
local DEFAULT_INACTIVITY_LIMIT = 600
local ROW_BYTES_OF_256_GROUPS = 32
local NO_FIELDS = {}

---@class smpcheck.Initiator
---@field address? string its SAS address; nil until something reveals it
---@field number integer from 0
---@field expander string|false where its requests go, if not to the target itself
---@field t smpcheck.Context
---@field [string] fun(self: smpcheck.Initiator, fields?: table): smpcheck.Response
local Initiator = {}

local metatable = { __metatable = "initiator" }
local initiator = {}

---@param t smpcheck.Context
---@param number integer
---@param expander? string
---@return smpcheck.Initiator
function initiator.new(t, number, expander)
  return setmetatable({ t = t, number = number, expander = expander or false }, metatable)
end

---@param t smpcheck.Context
---@param described smpcheck.Function
---@param fields table
---@return table?
local function defaults_for(t, described, fields)
  local has = described.request.fields
  if described.user_defined then
    return nil
  elseif has.password then
    return {
      password = fields.password or t.password,
      inactivity_limit = has.inactivity_limit and DEFAULT_INACTIVITY_LIMIT,
    }
  end
  local first = has.number_of_zone_groups
    and type(fields.descriptors) == "table"
    and fields.descriptors[1]
  return type(first) == "string"
      and #first == ROW_BYTES_OF_256_GROUPS
      and { number_of_zone_groups = 1 }
    or nil
end

---The bytes of a request, CRC included, without sending it.
---@param name string
---@param fields? table the function's fields, `descriptors`, and ways to malform it
---@return string
function Initiator:build(name, fields)
  local described = layouts.function_named(name)
  fields = fields or NO_FIELDS
  if profile.fit_request and not self.expander then
    fields = profile.fit_request(self.t, described, fields)
  end
  return core.build(described.number, fields, defaults_for(self.t, described, fields))
end

---@param self smpcheck.Initiator
---@param frame string
---@param patient boolean
---@return smpcheck.Response
local function exchange(self, frame, patient)
  attempt.require_running()
  local status, bytes, packet, broken, busy, may_be_resend =
    core.exchange(self.number, self.expander or nil, frame, patient)
  if status ~= "ok" then
    attempt.require_done(status, bytes)
    bytes = nil
  elseif busy and patient and catalogue.by_id[attempt.BUSY_ENDS] then
    attempt.block(attempt.BUSY_ENDS)
  end
  local failure = attempt.part.monitored and core.monitor_failure()
  if failure then
    attempt.stop_if_failed(failure) -- what follows would be blamed on other rules
  end
  local flaw = broken ~= 0 and attempt.flaw(broken) or nil
  if bytes and bytes:byte(3) == 0 and #frame > 1 then
    attempt.accepted[frame:byte(2)] = true
  end
  return core.response(frame, self.number, bytes, packet, flaw, may_be_resend, layouts.is_for_user)
end

---Sends a function by name, and again while the answer is BUSY, until patience runs out.
---@param name string
---@param fields? table
---@return smpcheck.Response
function Initiator:send(name, fields)
  return exchange(self, self:build(name, fields), true)
end

---Sends these bytes once, as they are. They include the CRC: see `smp.crc`.
---@param frame string
---@return smpcheck.Response
function Initiator:send_raw(frame)
  if type(frame) ~= "string" then
    error("send_raw() takes the frame as a string")
  end
  return exchange(self, frame, false)
end

---The same initiator, talking to another expander of the domain.
---@param address string
---@return smpcheck.Initiator
function Initiator:at(address)
  return initiator.new(self.t, self.number, address)
end

function metatable.__index(self, name)
  if name == "address" then
    return (core.initiator_address(self.number))
  elseif not Initiator[name] then
    layouts.function_named(name)
    Initiator[name] = function(sender, fields)
      if getmetatable(sender) ~= metatable.__metatable then
        error(("call %s with a colon: initiator:%s { ... }"):format(name, name))
      end
      return exchange(sender, Initiator.build(sender, name, fields), true)
    end
  end
  return Initiator[name]
end

return initiator
