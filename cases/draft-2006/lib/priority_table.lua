-- The order in which each function's results outrank each other, after 03h.

local LOCK = "ZONE_LOCK_VIOLATION"

local priority_table = {}

---@type string[][]
priority_table.LOADS = {
  { "enable_disable_zoning", LOCK },
  { "configure_zone_phy_information", LOCK },
  { "configure_zone_permission_table", LOCK },
}

---The rows from which cases are generated.
---@type string[][]
priority_table.UNDER_LOCK = {
  { "zone_unlock", LOCK, "INVALID_EXPANDER_CHANGE_COUNT", "SMP_FUNCTION_FAILED" },
  { "zone_activate", LOCK },
  table.unpack(priority_table.LOADS),
}

---@type string[][]
priority_table.ALL = {
  { "report_zone_permission", "SOURCE_INDEX_DOES_NOT_EXIST", "SMP_FUNCTION_FAILED" },
  { "report_zone_route_table", "PHY_DOES_NOT_EXIST", "ZONE_ROUTE_INDEX_DOES_NOT_EXIST" },
  table.unpack(priority_table.UNDER_LOCK),
}

return priority_table
