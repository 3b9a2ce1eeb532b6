-- smp_function: a user's own function, described in the terms of the built-in layout tables.

local core = require "core"
local layouts = require "runner.layouts"
local response = require "runner.response"
local schema = require "runner.schema"

---@class smpcheck.FieldSpec
---@field byte integer its first byte, counted from the start of the frame or descriptor
---@field bytes? integer 1 by default
---@field bit? integer for a flag; with `bits`, the lowest bit of a number within the byte
---@field bits? integer
---@field kind? "number"|"address"|"text"|"bytes"|"password"

---@class smpcheck.ListSpec
---@field count_field string
---@field dwords_field? string
---@field bytes integer the size of a descriptor
---@field fields? table<string, smpcheck.FieldSpec>

---@class smpcheck.LayoutSpec
---@field dwords integer between header and CRC, without the list
---@field fields? table<string, smpcheck.FieldSpec>
---@field list? smpcheck.ListSpec

---@class smpcheck.FunctionSpec
---@field code integer
---@field request? smpcheck.LayoutSpec
---@field response? smpcheck.LayoutSpec

local HEADER_BYTES = 4
local WIDEST = { number = 8, address = 8, text = 1020, bytes = 1020, password = 32 }
local NARROWEST = { address = 8, password = 32 }

local declared = {}

---@param what string
---@param name any
local function check_name(what, name)
  if type(name) ~= "string" or #name > 64 or not name:find("^%l[%l%d_]*$") then
    error(("%s '%s' must be in lower_snake_case"):format(what, tostring(name)))
  end
end

---@param name string
---@param given smpcheck.FieldSpec
---@return table
local function read_field(name, given)
  check_name("the field", name)
  schema.check(
    "field " .. name,
    given,
    { byte = "integer", bytes = "integer?", bit = "integer?", bits = "integer?", kind = "string?" }
  )
  if response.is_reserved_name(name) then
    error(("a field cannot be called '%s': responses use that name"):format(name))
  end
  local field = { name = name, byte = given.byte, low_bit = given.bit or 0 }
  if given.bit or given.bits then
    field.bits, field.kind = given.bits or 1, given.bits and "number" or "flag"
    if
      given.bytes
      or given.kind
      or field.low_bit < 0
      or field.low_bit > 7
      or field.bits < 1
      or field.bits > 8 - field.low_bit
    then
      error(("field %s must be whole bytes, or bits within one byte"):format(name))
    end
    return field
  end
  field.kind = given.kind or "number"
  local bytes = given.bytes or NARROWEST[field.kind] or 1
  if
    not WIDEST[field.kind]
    or bytes > WIDEST[field.kind]
    or bytes < (NARROWEST[field.kind] or 1)
  then
    error(("field %s cannot be a %s of %d bytes"):format(name, field.kind, bytes))
  end
  field.bits = 8 * bytes
  return field
end

---@param given? table<string, smpcheck.FieldSpec>
---@param first integer
---@param size integer
---@return table[] in the order of the frame
local function read_fields(given, first, size)
  local fields = {}
  for name, spec in next, given or {} do
    local field = read_field(name, spec)
    if field.byte < first or field.byte > size - (field.bits + 7) // 8 then
      error(("field %s must lie within bytes %d to %d"):format(name, first, size - 1))
    end
    fields[#fields + 1] = field
  end
  table.sort(fields, function(a, b) return a.byte * 8 - a.low_bit < b.byte * 8 - b.low_bit end)
  return fields
end

---@param given smpcheck.ListSpec
---@param fields table[]
---@return table
local function read_list(given, fields)
  schema.check(
    "the list",
    given,
    { count_field = "string", dwords_field = "string?", bytes = "integer", fields = "table?" }
  )
  local counters = {}
  for _, field in ipairs(fields) do
    counters[field.name] = field.kind == "number" and field.bits <= 16
  end
  for _, name in ipairs { given.count_field, given.dwords_field } do
    if not counters[name] then
      error(("the list needs '%s' to be a number field of at most 2 bytes"):format(name))
    end
  end
  if
    given.bytes < 1
    or given.bytes > WIDEST.bytes
    or (given.dwords_field and given.bytes % 4 ~= 0)
  then
    error(("a descriptor cannot be %d bytes"):format(given.bytes))
  end
  return {
    count_field = given.count_field,
    dwords_field = given.dwords_field,
    bytes = given.bytes,
    fields = read_fields(given.fields, 0, given.bytes),
  }
end

---@param what string
---@param given? smpcheck.LayoutSpec
---@return table
local function read_layout(what, given)
  given = given or { dwords = 0 }
  schema.check(what, given, { dwords = "integer", fields = "table?", list = "table?" })
  if given.dwords < 0 or given.dwords > 255 then
    error(what .. " has 0 to 255 dwords")
  end
  local fields = read_fields(given.fields, HEADER_BYTES, HEADER_BYTES + 4 * given.dwords)
  return {
    dwords = given.dwords,
    fields = fields,
    list = given.list and read_list(given.list, fields),
  }
end

---@param name string
---@param given smpcheck.FunctionSpec
return function(name, given)
  check_name("the function", name)
  schema.check(
    "function " .. name,
    given,
    { code = "integer", request = "table?", response = "table?" }
  )
  if given.code < 0 or given.code > 255 then
    error(("the code of %s is 0x00 to 0xff"):format(name))
  end
  local problem = declared[name] and ("function %s is declared twice"):format(name)
    or core.define_function {
      name = name,
      code = given.code,
      request = read_layout("the request", given.request),
      response = read_layout("the response", given.response),
    }
  if problem then
    error(problem)
  end
  declared[name] = true
  layouts.refresh(true)
end
