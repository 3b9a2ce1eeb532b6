-- Frames that a device must drop, for each function.

local discard = require "common.generate.discard"
local scenes = require "common.scenes"

for _, subject in ipairs(scenes.list) do
  discard.of_function(subject)
end
discard.of_any_frame("discover_list", { most_descriptors = 1 })
