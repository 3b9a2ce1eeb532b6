-- A second pass over a choice of cases, with the expander as it is in service: zoning enabled,
-- another initiator as the manager, and somebody at the enclosure. Firmware takes other paths then.

local access = require "common.access"
local loads = require "common.loads"
local presence = require "common.presence"
local readback = require "common.readback"

local REACHES_ALL = 1

local function enable_zoning(t, device)
  local manager = t:initiators()
  local base, settings, regrouped = readback.phys(t, manager).current, {}, {}
  for index, initiator in ipairs { t:initiators() } do
    local port = access.port_of(t, initiator)
    settings[index] = loads.regrouped(base, port, REACHES_ALL)
    for _, id in ipairs(port.phys) do
      regrouped[id] = setmetatable({ group = REACHES_ALL }, { __index = t.device.phy[id] })
    end
  end
  manager:zone_lock():given "lock.credentials"
  loads.send(manager, loads.ports(settings)):given()
  loads.send(manager, loads.zoning(true)):given()
  manager:zone_activate():given()
  manager:report_general():expect({ zoning_enabled = true }, "enable.values")
  manager:zone_unlock():given()
  device.zoning_enabled, device.phy = true, setmetatable(regrouped, { __index = t.device.phy })
end

local function put_in_service(t)
  local device = setmetatable({}, { __index = t.device })
  if not device.zoning_enabled then
    enable_zoning(t, device)
  end
  if t:has "presence" then
    presence.set(t, true)
    device.presence_asserted = true
  end
  local first, second = t:initiators()
  if second then
    t.initiators = function() return second, first end
  end
  t.device = device
end

repeat_cases "in-service/" {
  cases = {
    "^activate/.*load%-is%-shadow",
    "^activate/.*becomes%-current",
    "^activate/.*dropped%-at",
    "^activate/.*stays%-after",
    "^activate%-required/",
    "^change%-count/.*zon.*others%-are%-refused",
    "^change%-count/configure%-general/others%-are%-refused",
    "^change%-count/phy%-control/others%-are%-refused",
    "^change%-count/moves/",
    "^lock/is%-reported$",
    "^lock/again%-by",
    "^lock/unlock$",
    "^password/changes%-with%-the",
    "^password/.*in%-a%-change/dense",
    "^password/refused%-to",
    "^permission/.*ignore%-writes",
    "^permission/later",
    "^permission/write%-runs",
    "^permission/count%-beyond",
    "^phy/several",
    "^phy/no%-such%-group/alone",
    "^phy/count%-beyond",
    "^save/%l+%-%l+/save%-[0-3]$",
  },
  needs = { "zoning", "password", "attached-initiators" },
  prepare = put_in_service,
}

repeat_cases "in-service/" {
  cases = { "^timer/restarted%-by%-[^s]", "^timer/expires$", "^timer/does%-not", "^timer/zero" },
  needs = { "zoning", "password", "attached-initiators", "clock" },
  prepare = put_in_service,
}
