-- The profile's functions and results, by name and by code.

local catalogue = require "runner.catalogue"
local core = require "core"
local freeze = require "runner.frozen"

---@class smpcheck.Layout
---@field dwords integer between header and CRC, without the list
---@field fields table<string, true>
---@field one_source table<string, true> those of its fields that only one implementation has
---@field formats? table<string, true>[] the fields of a descriptor, if there is a list
---@field has_reserved_bits boolean

---@class smpcheck.Function
---@field name string
---@field title string
---@field code integer
---@field number integer its place in the profile
---@field role string what it is for, such as "UNLOCK", whatever the profile calls it
---@field priority string[] its results after 03h, the highest first
---@field sas11 boolean it also has a SAS-1.1 form
---@field never_truncated boolean
---@field lacks_length_bytes boolean
---@field has_free_lengths boolean no length rule holds for it
---@field of_zoning boolean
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
---@field unassigned_sources integer[] the same of phy event sources
---@field results table<string, integer>
---@field result_title fun(code: integer): string
---@field crc fun(bytes: string): string the four bytes that follow `bytes` on the wire

local layouts = {
  ---A user's function may have the name of an optional one, so built-in files see only those.
  ---@type table<boolean, smpcheck.Smp> by whether it is for a user's file
  public = {},
  is_for_user = false,
  ---@type table<string, integer>
  results = core.results(),
}
layouts.results.ACCEPTED = 0

local by_name = {} ---@type table<boolean, table<string, smpcheck.Function>>

---Reads the profile again, after a function was added to it.
---@param for_user boolean
function layouts.refresh(for_user)
  local functions, codes, roles = {}, {}, {}
  for _, described in ipairs(core.functions()) do
    functions[described.name] = described
    codes[described.code], roles[described.role] = described.name, described.name
  end
  by_name[for_user] = functions
  layouts.public[for_user] = freeze {
    profile = core.profile_name(),
    functions = functions,
    codes = codes,
    roles = roles,
    has_requirement = function(id) return catalogue.by_id[id] ~= nil end,
    unassigned = core.unassigned_codes(),
    unassigned_sources = core.unassigned_sources(),
    results = layouts.results,
    result_title = core.result_title,
    crc = core.crc,
  }
end

---@param name string
---@return smpcheck.Function
function layouts.function_named(name)
  local functions = by_name[layouts.is_for_user]
  return functions[name]
    or error(
      ("profile %s has no function '%s'%s"):format(
        core.profile_name(),
        tostring(name),
        core.suggest(name, functions)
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

layouts.refresh(false)
layouts.refresh(true)
return layouts
