-- Frames that a device must drop, for each function.

local discard = require "common.generate.discard"
local setups = require "common.setups"

for _, subject in ipairs(setups.list) do
  discard.of_function(subject)
end
discard.of_any_frame("discover_list", { most_descriptors = 1 })
