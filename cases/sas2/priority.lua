-- The priority matrix of each function.

local declare_matrix = require "common.generate.priority"
local faults = require "sas2.lib.faults"
local ranks = require "common.ranks"

for _, described in ipairs(ranks.functions()) do
  declare_matrix(described.name, faults[described.name])
end
