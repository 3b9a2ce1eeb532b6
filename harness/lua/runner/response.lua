-- A response, and what a case can expect of it. Its fields read as members: `response.zone_locked`.

local attempt = require "runner.attempt"
local core = require "core"
local layouts = require "runner.layouts"

local RESULT_BYTE = 2
local ACCEPTANCE = { "ACCEPTED" }

---A result's name or code; "REFUSED" for any but acceptance; "NO_RESPONSE".
---@alias smpcheck.Outcome string|integer

---@class smpcheck.Response
---@field result? integer the function result; nil without a response
---@field bytes? string the frame with its CRC
---@field packet integer its number in the capture
---@field flaw? string a framing requirement that the engine found it to break
---@field descriptors smpcheck.Response[] the whole descriptors of its list, read in the same way
---@field list_bytes string those descriptors as one string
---@field get fun(self, name: string): any a field, also of a refusal; nil past the frame's end
---@field pack fun(self, names: string[]): string the low bytes of many fields, to compare quickly
---@field pack_list fun(self, names: string[]): string the same of each descriptor in turn
---@field [string] any
local Response = {}

---@param value any
---@return string
local function show(value)
  if type(value) == "boolean" then
    return value and "1" or "0"
  elseif math.type(value) == "integer" and value > 9 then
    return ("%d (%02Xh)"):format(value, value)
  elseif type(value) == "string" and value:find("[^ -~]") then
    return (value:gsub(".", function(byte) return ("%02x"):format(byte:byte()) end))
  end
  return tostring(value)
end

---Adds to a finding where it was seen.
---@param self smpcheck.Response
---@param finding table
---@param field? string "result", or a field's name
---@return table
local function locate(self, finding, field)
  local origin = core.origin(self)
  local span = origin.fields[field]
  finding["function"] = origin.code and core.function_title(origin.code)
  finding.initiator = core.initiator_address(origin.initiator)
  finding.packet = self.packet
  if field == "result" and self.result then
    finding.bytes = { RESULT_BYTE, 1 }
  elseif span then
    finding.bytes = { span.first, span.count }
  end
  return finding
end

---@param self smpcheck.Response
---@param requirement string
---@param outcomes smpcheck.Outcome[]
local function wrong_result(self, requirement, outcomes)
  local code = self.result == layouts.results.UNKNOWN_SMP_FUNCTION and core.origin(self).code
  if code and attempt.may_lack and not attempt.accepted[code] and attempt.may_lack(code) then
    local title = core.function_title(code)
    attempt.skip(("the expander does not offer %s here, as it need not"):format(title), false)
  end
  local titles, acceptable = {}, false
  for index, outcome in ipairs(outcomes) do
    acceptable = acceptable or (layouts.results[outcome] or outcome) == 0
    titles[index] = outcome == "NO_RESPONSE" and "no response"
      or outcome == "REFUSED" and "a refusal"
      or core.result_title(layouts.results[outcome] or outcome)
  end
  local got = self.result and core.result_title(self.result)
    or self.bytes and ("a frame of %d bytes"):format(#self.bytes)
    or "no response"
  local origin = core.origin(self)
  local request = origin.request
  local finding = {
    requirement = requirement,
    subject = "function result" .. (request ~= "" and " for " .. request or ""),
    expected = table.concat(titles, " or "),
    got = got,
    resend = acceptable and origin.may_be_resend or nil,
  }
  attempt.broken(locate(self, finding, "result"))
end

---A case that needs what a faulty response lacks is blocked by that fault.
---@param self smpcheck.Response
---@param name string
---@param known boolean the layout has it
local function explain_absence(self, name, known)
  if not known then
    error(("the response has no '%s'%s"):format(name, core.suggest(name, core.origin(self).fields)))
  elseif self.result ~= 0 then
    self:given()
  elseif self.flaw then
    attempt.block(self.flaw)
  end
  error(("the response ends before '%s'; use get() for a field that may be absent"):format(name))
end

---@param self smpcheck.Response
---@param outcome smpcheck.Outcome
---@return boolean
local function matches(self, outcome)
  local code = layouts.results[outcome]
  if code then
    return self.result == code
  elseif outcome == "NO_RESPONSE" then
    return not self.bytes
  elseif outcome == "REFUSED" then
    return (self.result or 0) ~= 0
  end
  return self.result
    == (math.type(outcome) == "integer" and outcome or layouts.result_named(outcome))
end

---Whether the response is one of these outcomes. It judges nothing.
---@param outcome smpcheck.Outcome
---@param ... smpcheck.Outcome
---@return boolean
function Response:is(outcome, ...)
  local first = matches(self, outcome) -- every name is looked up, so that a misspelt one shows
  return ... ~= nil and self:is(...) or first
end

---For a request whose result is free. A refusal that a second delivery would explain says nothing
---of what the first did, so it counts as a failed set-up step, and the case runs again.
function Response:given_once()
  if core.origin(self).may_be_resend then
    self:given()
  end
end

---An address may be an integer, or hex digits in any case with "0x" before or "h" after them.
---@param value any
---@return string
local function as_address(value)
  if math.type(value) == "integer" then
    return ("%016x"):format(value)
  end
  local digits = tostring(value):lower():gsub("^0x", ""):gsub("h$", ""):gsub("[ _:-]", "")
  if #digits > 16 or not digits:find "^%x+$" then
    error(("'%s' is not a SAS address"):format(tostring(value)))
  end
  return ("0"):rep(16 - #digits) .. digits
end

---@param self smpcheck.Response
---@param name string
---@param value any
---@return boolean
local function has_value(self, name, value)
  local got = self:get(name)
  if got == nil and self.result == 0 then
    explain_absence(self, name, true)
  end
  return got == value
    or type(got) == "boolean" and value == (got and 1 or 0)
    or core.origin(self).fields[name].address and got == as_address(value)
end

---@param self smpcheck.Response
---@param wanted table
---@param requirement string
local function expect_fields(self, wanted, requirement)
  local wrong = {}
  for name, value in pairs(wanted) do
    if type(name) == "string" and not has_value(self, name, value) then
      wrong[#wrong + 1] = name
    end
  end
  table.sort(wrong)
  for index, name in ipairs(wrong) do
    local secret, got = core.origin(self).fields[name].secret, self:get(name)
    local finding = {
      requirement = requirement,
      subject = name:upper():gsub("_", " "),
      expected = secret and "a password (masked)" or show(wanted[name]),
      got = got == nil and "a frame that ends before it" or secret and "another" or show(got),
    }
    attempt.broken(locate(self, finding, name), index < #wrong)
  end
end

---@param wanted table member 0 names the fields that the source gives: see expect_api.c
local function require_something_to_check(wanted)
  for name in (wanted[0] or ""):gmatch "%S+" do
    if wanted[name] == nil then
      error(("expect() got nil for '%s', which would check nothing"):format(name))
    end
  end
  for key in pairs(wanted) do
    if key ~= 0 then
      return
    end
  end
  error("expect() needs an outcome or a field")
end

---Judges the response. A broken requirement ends the case, unless it only warns.
---@param wanted smpcheck.Outcome|table one outcome; or allowed outcomes (by default acceptance) and
---the values of fields: `{ "ACCEPTED", zone_locked = true }`
---@param requirement? string by default, the first that the case checks
---@return smpcheck.Response self
function Response:expect(wanted, requirement)
  requirement = requirement or attempt.main_requirement()
  if type(wanted) ~= "table" then
    if not matches(self, wanted) then
      wrong_result(self, requirement, { wanted })
    end
  else
    require_something_to_check(wanted)
    local outcomes = wanted[1] and wanted or ACCEPTANCE
    if self:is(table.unpack(outcomes)) then
      expect_fields(self, wanted, requirement)
    else
      wrong_result(self, requirement, outcomes)
    end
  end
  attempt.kept(requirement)
  return self
end

---A set-up step: the case cannot go on unless it was accepted.
---@param requirement? string the rule that a refusal breaks
---@return smpcheck.Response self
function Response:given(requirement)
  requirement = requirement or attempt.SET_UP
  if self.result ~= 0 then
    if not self.result and self.flaw then
      attempt.block(self.flaw)
    end
    wrong_result(self, requirement, ACCEPTANCE)
    attempt.block(requirement)
  end
  attempt.kept(requirement)
  return self
end

core.define_responses(Response, explain_absence)

local response = { locate = locate, show = show }

---@param name string
---@return boolean
function response.is_reserved_name(name)
  return Response[name] ~= nil
end

return response
