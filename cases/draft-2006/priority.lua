-- The priority matrix of ZONE UNLOCK, and the lock violation of the functions that lead up to it.

local declare_matrix = require "common.generate.priority"
local faults = require "common.faults"
local ranks = require "common.ranks"

for _, described in ipairs(ranks.functions()) do
  if described.priority[1] == "ZONE_LOCK_VIOLATION" then
    local counted = described.role == "UNLOCK" and faults.change_count or nil
    declare_matrix(described.name, { faults.length, faults.unlocked, faults.not_holder, counted })
  end
end
