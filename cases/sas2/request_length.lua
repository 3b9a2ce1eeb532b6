-- Requests whose size disagrees with their REQUEST LENGTH, for each function.

local request_length = require "common.generate.request_length"
local scenes = require "common.scenes"

for _, subject in ipairs(scenes.list) do
  request_length.of_function(subject)
end
