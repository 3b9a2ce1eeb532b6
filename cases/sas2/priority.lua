-- The priority matrix of each function.

local declare_matrix = require "common.generate.priority"
local faults = require "sas2.lib.faults"
local priority_table = require "sas2.lib.priority_table"

for _, row in ipairs(priority_table.rows) do
  declare_matrix(row, faults[row[1]])
end
