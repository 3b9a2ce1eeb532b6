-- The set-ups of common/setups.lua, and those of the functions that only `sas2` has.

local events = require "sas2.lib.events"
local phys = require "sas2.lib.phys"
local routes = require "sas2.lib.routes"
local setups = require "common.setups"
local spare = require "common.spare"

local DISRUPT = { "a-phy", "configure", "disrupt" }

---@param t smpcheck.Context
---@return smpcheck.Setup
local function hidden_phy(t)
  return { sender = setups.deprive(t), fields = { phy = spare.port(t).phys[1] } }
end

---@param name string
---@param what string
---@param is_wanted? fun(phy: smpcheck.Phy): boolean
---@param optional? fun(t: smpcheck.Context, response: smpcheck.Response): boolean
local function define_report(name, what, is_wanted, optional)
  setups.define(name, { "a-phy" }, function(t, twist)
    if twist.deprived then
      return hidden_phy(t)
    end
    if is_wanted == routes.has_table then
      routes.require_entries(t)
    end
    local phy = phys.some(t, what, is_wanted)[1]
    return { sender = t:initiators(), fields = { phy = phy.id } }
  end, optional)
end

define_report("report_phy_error_log", "a link")
define_report("report_phy_event", "a link")
define_report("report_phy_sata", "a SATA device", phys.is_sata)
define_report("report_route_information", "table routing", routes.has_table, function(t, response)
  local may_lack_entries = not t:has "route-table" and response:is "INDEX_DOES_NOT_EXIST"
  return may_lack_entries
    or response:is "UNKNOWN_SMP_FUNCTION"
    or not t.device.takes_routes and response:is(table.unpack(setups.OBJECTIONS))
end)

for _, name in ipairs { "report_self_configuration_status", "report_phy_event_list" } do
  setups.define(name, {}, function(t)
    local sender = t:initiators()
    local has_first = sender:send(name, { first_index = 1 }):is "ACCEPTED"
    return { sender = sender, fields = { first_index = has_first and 1 or 0 } }
  end)
end

setups.define("configure_route_information", { "route-table", "configure" }, function(t)
  local entry, sender = routes.free_entry(t)
  return {
    sender = sender,
    fields = routes.request(entry, { routed_address = routes.ADDRESSES[1] }),
    observe = function() return routes.describe(sender, entry) end,
  }
end)

-- A stop: firmware that mistakes the phy of a start could cut the harness off.
setups.define("phy_test_function", DISRUPT, function(t, twist)
  local id, sender = phys.idle(t)
  if sender:phy_test_function { phy = id }:is(table.unpack(setups.OBJECTIONS)) then
    t:inapplicable("the expander refuses to stop a phy test that is not running, as it may")
  end
  if twist.deprived then
    spare.empty_port(t)
    return hidden_phy(t)
  end
  return { sender = sender, fields = { phy = id } }
end)

setups.define("configure_phy_event", DISRUPT, function(t, twist)
  local id, sender = phys.idle(t)
  local list = events.other_list(t, sender, id)
  if twist.deprived then
    spare.empty_port(t)
    local setup = hidden_phy(t)
    setup.fields.descriptors = list
    return setup
  end
  return {
    sender = sender,
    fields = { phy = id, descriptors = list },
    observe = function() return events.describe((events.read(sender, id))) end,
  }
end)

return setups
