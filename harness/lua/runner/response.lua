-- A response, and what a case can expect of it. Its fields read as members: `response.zone_locked`.

local attempt = require "runner.attempt"
local core = require "core"
local layouts = require "runner.layouts"

local CRC_BYTES = 4
local RESULT_BYTE = 2

---A result's name or code; "REFUSED" for any but acceptance; "NO_RESPONSE".
---@alias smpcheck.Outcome string|integer

---@class smpcheck.Response
---@field result? integer the function result; nil without a response
---@field bytes? string the frame with its CRC
---@field packet integer its number in the capture
---@field flaw? string a framing requirement that the engine found it to break
---@field descriptors smpcheck.Response[] the whole descriptors of its list, read in the same way
---@field list_bytes string those descriptors as one string
---@field [string] any
local Response = {}

-- A response's private slots. Cases cannot list them: `pairs` gives nothing and `next` honours it.
local FIELDS, OFFSET, LENGTH, ORIGIN = {}, {}, {}, {}
local NO_FIELDS = {}
local MEMBERS = {
  result = true, bytes = true, packet = true, flaw = true, descriptors = true, list_bytes = true,
}

local function nothing() end
local metatable = { __metatable = "response", __pairs = function() return nothing end }

---@param value any
---@param secret? boolean
---@return string
local function show(value, secret)
  if secret then
    return "a password (masked)"
  elseif type(value) == "boolean" then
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
---@param field? string
---@return table
local function locate(self, finding, field)
  local origin = self[ORIGIN]
  finding["function"] = origin.code and core.function_title(origin.code)
  finding.initiator = core.initiator_address(origin.initiator)
  finding.packet = self.packet
  if self[FIELDS][field] then
    local first, count = core.span(self[FIELDS][field])
    finding.bytes = { self[OFFSET] + first, count }
  end
  return finding
end

---@param self smpcheck.Response
---@param requirement string
---@param expected string
local function wrong_result(self, requirement, expected)
  local got = self.result and core.result_title(self.result)
    or self.bytes and ("a frame of %d bytes"):format(#self.bytes) or "no response"
  attempt.broken(locate(self, {
    requirement = requirement, subject = "function result", expected = expected, got = got,
    bytes = self.result and { RESULT_BYTE, 1 },
  }))
end

---A case that needs what a faulty response lacks is blocked by that fault.
---@param self smpcheck.Response
---@param name string
local function lacks(self, name)
  local flaw = self[ORIGIN].flaw
  if self.result ~= 0 and self[OFFSET] == 0 then
    self:given()
  elseif flaw then
    attempt.block(flaw)
  end
  error(("the response ends before '%s'; use get() for a field that may be absent"):format(name))
end

---@param self smpcheck.Response
---@param name string
---@return integer offset, integer stride, integer count, integer format
local function read_list(self, name)
  local described = layouts.by_code[self[ORIGIN].code]
  if not described or not described.response.formats or self[OFFSET] > 0 then
    error("this response has no list of descriptors")
  end
  local offset, stride, count, format = core.list(described.code, self.bytes or "")
  if self.result ~= 0 or not offset or (self[ORIGIN].flaw and count < self.descriptor_count) then
    lacks(self, name)
  end
  return offset, stride, count, format
end

---@param self smpcheck.Response
---@return smpcheck.Response[]
local function read_descriptors(self)
  local offset, stride, count, format = read_list(self, "descriptors")
  local origin, bytes, packet = self[ORIGIN], self.bytes, self.packet
  local fields = layouts.by_code[origin.code].response.formats[format]
  local descriptors = {}
  for index = 1, count do
    descriptors[index] = setmetatable({
      result = 0, bytes = bytes, packet = packet, [ORIGIN] = origin,
      [FIELDS] = fields, [OFFSET] = offset + (index - 1) * stride, [LENGTH] = stride,
    }, metatable)
  end
  return descriptors
end

function metatable.__index(self, name)
  local field = self[FIELDS][name]
  if field then
    local value = core.read(field, self.bytes or "", self[OFFSET], self[LENGTH])
    if value == nil or self.result ~= 0 then
      lacks(self, name)
    end
    return value
  elseif name == "descriptors" then
    self.descriptors = read_descriptors(self)
    return self.descriptors
  elseif name == "list_bytes" then
    local offset, stride, count = read_list(self, name)
    return self.bytes:sub(offset + 1, offset + stride * count)
  elseif name == "flaw" then
    return self[ORIGIN].flaw
  elseif MEMBERS[name] then
    return nil
  end
  return Response[name] or error(("the response has no field '%s'%s"):format(
    tostring(name), core.suggest(name, self[FIELDS])))
end

---A field, or nil if the frame ends before it. Unlike a member, it also reads from a refusal.
---@param name string
---@return any
function Response:get(name)
  local field = self[FIELDS][name] or self[name]
  return (core.read(field, self.bytes or "", self[OFFSET], self[LENGTH]))
end

local handles = setmetatable({}, { __mode = "k" })

---The low bytes of many fields as one string: a quick way to compare or look up descriptors.
---@param names string[]
---@return string
function Response:pack(names)
  local fields, known = self[FIELDS], handles[names]
  if not known or known.fields ~= fields then
    known = { fields = fields }
    for index, name in ipairs(names) do
      known[index] = fields[name] or self[name]
    end
    handles[names] = known
  end
  return self.result == 0 and core.pack(known, self.bytes, self[OFFSET], self[LENGTH])
    or lacks(self, names[#names])
end

---Whether the response is one of these outcomes. It judges nothing.
---@param outcome smpcheck.Outcome
---@param ... smpcheck.Outcome
---@return boolean
function Response:is(outcome, ...)
  local result, matches = self.result, nil
  if outcome == "NO_RESPONSE" then
    matches = not self.bytes
  elseif outcome == "REFUSED" then
    matches = result ~= nil and result ~= 0
  else
    matches = result == (math.type(outcome) == "integer" and outcome or layouts.result_named(outcome))
  end
  return (... ~= nil and self:is(...)) or matches
end

---@param outcomes smpcheck.Outcome[]
---@return string
local function describe(outcomes)
  local titles = {}
  for index, outcome in ipairs(outcomes) do
    titles[index] = outcome == "NO_RESPONSE" and "no response" or outcome == "REFUSED" and "a refusal"
      or core.result_title(layouts.results[outcome] or outcome)
  end
  return table.concat(titles, " or ")
end

---@param self smpcheck.Response
---@param wanted table
---@param requirement string
local function expect_fields(self, wanted, requirement)
  local wrong = {}
  for name, value in pairs(wanted) do
    if type(name) == "string" then
      local got = self:get(name)
      if got == nil and self.result == 0 then
        lacks(self, name)
      end
      -- A flag may be given as 0 or 1.
      if got ~= value and not (type(got) == "boolean" and value == (got and 1 or 0)) then
        wrong[#wrong + 1] = name
      end
    end
  end
  table.sort(wrong)
  for _, name in ipairs(wrong) do
    local secret = select(3, core.span(self[FIELDS][name]))
    attempt.broken(locate(self, {
      requirement = requirement, subject = name:upper():gsub("_", " "),
      expected = show(wanted[name], secret), got = secret and "another" or show(self:get(name)),
    }, name))
  end
end

---Judges the response. A broken requirement ends the case, unless it only warns.
---@param wanted smpcheck.Outcome|table one outcome; or allowed outcomes (by default acceptance) and
---the values of fields: `{ "ACCEPTED", zone_locked = true }`
---@param requirement? string by default, the first that the case checks
---@return smpcheck.Response self
function Response:expect(wanted, requirement)
  requirement = requirement or attempt.main_requirement()
  if wanted == nil or (type(wanted) == "table" and pairs(wanted)(wanted) == nil) then
    error("expect() needs an outcome or a field")
  end
  local outcomes = type(wanted) ~= "table" and { wanted } or wanted[1] and wanted or { "ACCEPTED" }
  if not self:is(table.unpack(outcomes)) then
    wrong_result(self, requirement, describe(outcomes))
  elseif type(wanted) == "table" then
    expect_fields(self, wanted, requirement)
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
    if not self.result and self[ORIGIN].flaw then
      attempt.block(self[ORIGIN].flaw)
    end
    wrong_result(self, requirement, describe { "ACCEPTED" })
    attempt.block(requirement)
  end
  attempt.kept(requirement)
  return self
end

local response = { locate = locate, show = show }

---@param origin { code: integer?, initiator: integer, flaw: string? }
---@param bytes? string
---@param packet integer
---@return smpcheck.Response
function response.new(origin, bytes, packet)
  local described = layouts.by_code[origin.code]
  return setmetatable({
    result = bytes and bytes:byte(RESULT_BYTE + 1), bytes = bytes, packet = packet,
    [ORIGIN] = origin, [FIELDS] = described and described.response.fields or NO_FIELDS,
    [OFFSET] = 0, [LENGTH] = bytes and math.max(#bytes - CRC_BYTES, 0) or 0,
  }, metatable)
end

---@param name string
---@return boolean
function response.is_reserved_name(name)
  return MEMBERS[name] or Response[name] ~= nil
end

return response
