-- A second pass over a choice of cases, with the expander as it is in service: zoning enabled,
-- another initiator as the manager, and somebody at the enclosure. Firmware takes other paths then.

local access = require "common.access"
local loads = require "common.loads"
local presence = require "common.presence"
local readback = require "common.readback"
local scenes = require "common.scenes"

local PREFIX = "in-service/"
local REACHES_ALL = 1

-- A file of cases, the start of their ids, and patterns for the rest of the ids to repeat.
local REPEATED = {
  {
    "activate",
    "activate/",
    "load%-is%-shadow",
    "becomes%-current",
    "dropped%-at",
    "stays%-after",
  },
  { "activate", "activate-required/", "." },
  { "change_count", "change-count/", "others%-are%-refused", "moves/" },
  { "lock", "lock/", "^is%-reported$", "^again%-by", "^unlock$" },
  { "password", "password/", "^changes%-with%-the", "in%-a%-change/dense", "^refused%-to" },
  { "permission", "permission/", "ignore%-writes", "^later", "^write%-runs", "^count%-beyond" },
  { "phy", "phy/", "^several", "^no%-such%-group/alone", "^count%-beyond" },
  { "save", "save/", "/save%-[0-3]$" },
  { "timer", "timer/", "^restarted%-by%-[^s]", "^expires$", "^does%-not", "^zero", clock = true },
}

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

local declare_case, declare_family = case, family

local function repeat_cases(choice)
  function _G.family(prefix, declare)
    declare(prefix)
  end
  function _G.case(id)
    local wanted = false
    for index = 3, id:sub(1, #choice[2]) == choice[2] and #choice or 0 do
      wanted = wanted or id:sub(#choice[2] + 1):find(choice[index])
    end
    return function(given)
      if wanted then
        declare_case(PREFIX .. id) {
          checks = given.checks,
          needs = scenes.needs(
            given,
            "password",
            "attached-initiators",
            choice.clock and "clock" or nil
          ),
          run = function(t)
            put_in_service(t)
            return given.run(t)
          end,
        }
      end
    end
  end
  include("sas2." .. choice[1])
end

for _, choice in ipairs(REPEATED) do
  declare_family(PREFIX .. choice[2], function() repeat_cases(choice) end)
end
