-- Each function that can get ZONE LOCK VIOLATION, which comes after 03h.

local LOCK = "ZONE_LOCK_VIOLATION"

---@type string[][]
return {
  { "zone_lock", LOCK },
  { "activate_zone_locked_update", LOCK },
  { "zone_lock_release", LOCK },
  table.unpack(require("draft-2006.lib.priority_table").LOADS),
}
