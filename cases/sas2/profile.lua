local generation = require "sas2.lib.generation"
local survey = require "common.device"

local NO_PHY, VACANT, ZONE = "PHY_DOES_NOT_EXIST", "PHY_VACANT", "SMP_ZONE_VIOLATION"

---No request can bring on BUSY; a phy that does not exist is in no group; and the other two pairs
---are two answers to one fault.
---@param first string
---@param second string
---@return boolean
local function is_impossible(first, second)
  return second == "BUSY"
    or first == NO_PHY and (second == VACANT or second == ZONE)
    or first == VACANT and second == ZONE
    or first == "NO_PHYSICAL_PRESENCE" and second == "DISABLED_PASSWORD_NOT_SUPPORTED"
end

---@type smpcheck.Profile
return {
  survey = function(t) return survey(t, true) end,
  fit_request = generation.fit_request,
  may_lack = generation.may_lack,
  needs = require "common.needs",
  first_cases = function() return require "sas2.lib.first_cases" end,
  quick_cases = function() return require "sas2.lib.quick_cases" end,
  priorities = function() return require("common.ranks").pairs(is_impossible) end,
}
