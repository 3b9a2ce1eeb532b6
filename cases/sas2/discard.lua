-- Frames that a device must drop, for each function.

local discard = require "common.generate.discard"
local setups = require "sas2.lib.setups"

for _, subject in ipairs(setups.list) do
  discard.of_function(subject)
end
discard.of_any_frame("discover", {})
