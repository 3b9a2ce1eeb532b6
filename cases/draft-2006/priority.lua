-- The priority matrix of ZONE UNLOCK, and the lock violation of the functions that lead up to it.

local declare_matrix = require "common.generate.priority"
local faults = require "common.faults"
local priority_table = require "draft-2006.lib.priority_table"

for _, row in ipairs(priority_table.UNDER_LOCK) do
  local counted = row[1] == "zone_unlock" and faults.change_count or nil
  declare_matrix(row, { faults.length, faults.unlocked, faults.not_holder, counted })
end
