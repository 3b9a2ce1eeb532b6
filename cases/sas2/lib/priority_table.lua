-- The order in which each function's results outrank each other.

local ranks = require "common.ranks"

local priority_table = {}

local LOCK, COUNT = "ZONE_LOCK_VIOLATION", "INVALID_EXPANDER_CHANGE_COUNT"
local NO_PHY, VACANT, ZONE = "PHY_DOES_NOT_EXIST", "PHY_VACANT", "SMP_ZONE_VIOLATION"
local RIGHTS, SAVING = "NO_MANAGEMENT_ACCESS_RIGHTS", "SAVING_NOT_SUPPORTED"
local INCOMPLETE, RANGE = "INCOMPLETE_DESCRIPTOR_LIST", "ZONE_GROUP_OUT_OF_RANGE"
local PRESENCE, DISABLED = "NO_PHYSICAL_PRESENCE", "DISABLED_PASSWORD_NOT_SUPPORTED"

---Each row is a function and its results, all of which come after 03h.
---@type string[][]
priority_table.rows = {
  { "discover", NO_PHY, VACANT },
  { "discover_list", NO_PHY, "UNKNOWN_DESCRIPTOR_TYPE", "UNKNOWN_PHY_FILTER" },
  { "configure_general", ZONE, COUNT },
  { "enable_disable_zoning", LOCK, "UNKNOWN_ENABLE_DISABLE_ZONING_VALUE", COUNT, SAVING },
  { "zoned_broadcast", ZONE },
  { "zone_lock", LOCK, RIGHTS, COUNT },
  { "zone_activate", LOCK, COUNT },
  { "zone_unlock", LOCK, "NOT_ACTIVATED", "BUSY" },
  { "configure_zone_manager_password", COUNT, RIGHTS, PRESENCE, SAVING, DISABLED },
  { "configure_zone_phy_information", INCOMPLETE, NO_PHY, LOCK, COUNT, SAVING, RANGE },
  { "configure_zone_permission_table", INCOMPLETE, LOCK, COUNT, SAVING, RANGE },
  { "phy_control", NO_PHY, VACANT, ZONE, "UNKNOWN_PHY_OPERATION", COUNT },
}

---No request can bring on BUSY; a phy that does not exist is in no group; and the other two pairs
---are two answers to one fault.
---@param first string
---@param second string
---@return boolean
local function is_impossible(first, second)
  return second == "BUSY"
    or first == NO_PHY and (second == VACANT or second == ZONE)
    or first == VACANT and second == ZONE
    or first == PRESENCE and second == DISABLED
end

---@return smpcheck.Priority[]
function priority_table.pairs()
  return ranks.pairs(priority_table.rows, is_impossible)
end

return priority_table
