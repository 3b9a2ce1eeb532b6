-- The survey of `sas2`, less what the drafts do not have.

local survey = require "common.device"

---@param t smpcheck.Context
---@return smpcheck.Device
return function(t)
  local device = survey(t)
  device.groups, device.can_save = 128, {}
  return device
end
