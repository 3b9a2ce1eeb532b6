-- The profile's functions and results, by name and by code.

local catalogue = require "runner.catalogue"
local core = require "core"
local freeze = require "runner.frozen"

---@class smpcheck.Layout
---@field dwords integer between header and CRC, without the list
---@field fields table<string, true>
---@field formats? table<string, true>[] the fields of a descriptor, if there is a list
---@field has_reserved_bits boolean

---@class smpcheck.Function
---@field name string
---@field title string
---@field code integer
---@field role string what it is for, such as "UNLOCK", whatever the profile calls it
---@field priority string[] its results after 03h, the highest first
---@field sas11 boolean it also has a SAS-1.1 form
---@field never_truncated boolean
---@field optional boolean a device may lack it
---@field user_defined boolean
---@field request smpcheck.Layout
---@field response smpcheck.Layout

---The global `smp` of a case.
---@class smpcheck.Smp
---@field profile string
---@field functions table<string, smpcheck.Function>
---@field codes table<integer, string> the name of the function that has each code
---@field roles table<string, string> the name of the function that has each role
---@field has_requirement fun(id: string): boolean whether the catalogue has it
---@field unassigned integer[] the function codes that no known revision and no vendor may use
---@field results table<string, integer>
---@field result_title fun(code: integer): string
---@field crc fun(bytes: string): string the four bytes that follow `bytes` on the wire

local layouts = {
  ---@type table<string, smpcheck.Function>
  by_name = {},
  ---@type table<string, integer>
  results = core.results(),
}
layouts.results.ACCEPTED = 0

---Reads the profile again, after a function was added to it.
function layouts.refresh()
  local codes, roles = {}, {}
  for _, described in ipairs(core.functions()) do
    layouts.by_name[described.name] = described
    codes[described.code], roles[described.role] = described.name, described.name
  end
  ---@type smpcheck.Smp
  layouts.public = freeze {
    profile = core.profile_name(),
    functions = layouts.by_name,
    codes = codes,
    roles = roles,
    has_requirement = function(id) return catalogue.by_id[id] ~= nil end,
    unassigned = core.unassigned_codes(),
    results = layouts.results,
    result_title = core.result_title,
    crc = core.crc,
  }
end

---@param name string
---@return smpcheck.Function
function layouts.function_named(name)
  return layouts.by_name[name]
    or error(
      ("profile %s has no function '%s'%s"):format(
        core.profile_name(),
        tostring(name),
        core.suggest(name, layouts.by_name)
      )
    )
end

---@param name string
---@return integer
function layouts.result_named(name)
  return layouts.results[name]
    or error(
      ("profile %s has no result '%s'%s"):format(
        core.profile_name(),
        tostring(name),
        core.suggest(name, layouts.results)
      )
    )
end

layouts.refresh()
return layouts
