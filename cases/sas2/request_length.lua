-- Requests whose size disagrees with their REQUEST LENGTH, for each function.

local request_length = require "common.generate.request_length"
local setups = require "sas2.lib.setups"

for _, subject in ipairs(setups.list) do
  request_length.of_function(subject)
end
