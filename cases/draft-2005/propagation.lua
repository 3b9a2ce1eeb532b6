-- An expander as the active supervisor: it sends its table to the others when the topology changes.
-- The harness steps down, and watches through a standby supervisor, which may read but not write.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local supervision = require "draft-2005.lib.supervision"
local permissions = require "common.permissions"
local tables = require "draft-2005.lib.tables"

local NEEDS = { "hot-plug", "two-initiators", "two-expanders" }

---The port that leads to the farthest expander, whose loss cuts nothing else off.
local function way_to_leaf(t)
  local leaf = zoning.farthest(t)
  for _, initiator in ipairs { t:initiators() } do
    if domain.port(leaf, initiator.address) then
      t:skip("an initiator is attached to the farthest expander", "both initiators on the target")
    end
  end
  return (domain.port(domain.find(t.device.expanders, leaf.parent), leaf.address))
end

local function unplug(t, port)
  devices.plug(t, port, "detach")
  zoning.absent[port.address] = true
end

local function plug_in(t, port)
  devices.plug(t, port, "reconnect")
  zoning.absent[port.address] = nil
end

---Leaves the target as the supervisor, with one pair granted and one revoked that no other
---expander has so.
local function enthrone(t, before_stepping_down)
  local target, a, b = zoning.target(t), zoning.groups(t, 2)
  tables.arrange(t, { a, b }, { { a, a } })
  tables.arrange(t, { a, b }, { { a, b } }, { target })
  local standby =
    supervision.nominate(t, { [target.address] = supervision.HIGHEST_BY_OPERATION }, 1)
  before_stepping_down()
  supervision.step_down(t)
  supervision.expect(t, target.address, "election.expander", standby)
  zoning.settle(t, standby)
  return standby, a, b
end

local function has_table(t, standby, expander, a, b)
  local tbl = tables.read(t, expander, domain.via(standby, expander))
  return permissions.reaches(tbl, a, b)
    and permissions.reaches(tbl, b, a)
    and not permissions.reaches(tbl, a, a)
end

local function expect_propagated(t, standby, a, b)
  zoning.settle(t, standby)
  for _, expander in ipairs(zoning.expanders(t)) do
    t:check(domain.eventually(t, function() return has_table(t, standby, expander, a, b) end), {
      subject = ("groups %d and %d in the table of expander %s"):format(a, b, expander.address),
      expected = "as the active supervisor has them",
      got = "as they were before",
    })
  end
end

case "propagation/to-an-added-expander" {
  checks = { "propagation.added" },
  needs = NEEDS,
  run = function(t)
    local port = way_to_leaf(t)
    local standby, a, b = enthrone(t, function() unplug(t, port) end)
    plug_in(t, port)
    expect_propagated(t, standby, a, b)
  end,
}

case "propagation/after-a-removal" {
  checks = { "propagation.removed" },
  needs = NEEDS,
  run = function(t)
    if #t.device.expanders < 3 then
      t:skip(
        "with one of two expanders removed, none is left to refresh",
        "a third zoning expander"
      )
    end
    local port = way_to_leaf(t)
    local standby, a, b = enthrone(t, function() end)
    if has_table(t, standby, t.device.expanders[2], a, b) then
      t:skip("the expander sent its table when it was elected, so sending it again does not show")
    end
    unplug(t, port)
    expect_propagated(t, standby, a, b)
  end,
}

case "propagation/no-update-meanwhile" {
  checks = { "propagation.busy" },
  needs = NEEDS,
  run = function(t)
    local port = way_to_leaf(t)
    local standby, a, b = enthrone(t, function() unplug(t, port) end)
    local function is_propagating()
      return standby:report_general().supervising_status == zoning.PROPAGATING
    end
    plug_in(t, port)
    local response = domain.eventually(t, is_propagating)
      and standby:configure_zone_permission(tables.single(a, b, false))
    if not response or not is_propagating() then
      t:skip("the propagation was over before an update could be sent into it")
    end
    response:expect "SMP_FUNCTION_FAILED"
  end,
}
