-- Logical and physical discovery: what a group is shown, and what it may touch.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local routes = require "draft-2005.lib.routes"
local tables = require "draft-2005.lib.tables"

local RATE_DISABLED = 1
local MARKED = { source_check = true, supervising_priority = 1 }

local function as_host(t, group)
  return (zoning.other(t, { group = group }))
end

local function as_supervisor(t, group)
  zoning.set(t, zoning.supervisor_port(t), { group = group })
  return zoning.supervisor(t)
end

local function marked_device(t, group, expander)
  return devices.add(
    t,
    { on = expander, passive = true, zone = zoning.zone(MARKED, { group = group }) }
  )
end

---A viewer with a device that its group reaches, and one that it does not. Without hot plug each
---takes a cabled disk, so a case that looks at one of them names it.
---@param only? "visible"|"hidden"
local function stage(t, take_seat, expander, only)
  local own, near, far = zoning.groups(t, 3)
  zoning.rank(t)
  tables.arrange(t, { own, near, far }, { { own, near } })
  local setup = {
    own = own,
    visible = only ~= "hidden" and marked_device(t, near, expander),
    hidden = only ~= "visible" and marked_device(t, far, expander),
  }
  setup.viewer = domain.via(take_seat(t, own), expander or zoning.target(t))
  return setup, near, far
end

local function expect_shown(found, port, group)
  found:expect(zoning.zone(MARKED, {
    group = group,
    attached_device_type = domain.END_DEVICE,
    attached_address = port.address,
    attached_ssp_target = true,
    phy = port.phys[1],
  }))
end

local function expect_hidden(t, found, port)
  found:expect({ attached_device_type = 0, attached_ssp_target = false }, "discover.hidden")
  t:check(found.attached_address ~= port.address, {
    subject = "ATTACHED ADDRESS",
    expected = "not that of the hidden device",
    got = port.address,
    response = found,
    field = "attached_address",
  }, "discover.hidden")
  t:check(found.link_rate <= RATE_DISABLED, {
    subject = "LINK RATE",
    expected = "0 or 1",
    got = found.link_rate,
    response = found,
    field = "link_rate",
  }, "discover.hidden")
  t:choice("discover.hidden-rate", "link rate of a hidden phy", found.link_rate)
  found:expect(
    { group = 0, supervising_priority = 0, trusted = false, source_check = false },
    "discover.hidden-zone"
  )
end

for _, seat in ipairs {
  { slug = "host", take = as_host, needs = { "configure", "two-initiators" } },
  { slug = "supervisor", take = as_supervisor, needs = { "configure" } },
  {
    slug = "remote-supervisor",
    take = as_supervisor,
    where = zoning.farthest,
    needs = { "configure", "two-expanders" },
  },
} do
  case("discover/" .. seat.slug .. "-sees-permitted-phy") {
    checks = { "discover.visible" },
    needs = seat.needs,
    run = function(t)
      local setup, near = stage(t, seat.take, seat.where and seat.where(t), "visible")
      expect_shown(setup.viewer:discover { phy = setup.visible.phys[1] }, setup.visible, near)
    end,
  }

  case("discover/" .. seat.slug .. "-misses-hidden-phy") {
    checks = { "discover.hidden", "discover.hidden-zone" },
    needs = seat.needs,
    run = function(t)
      local setup = stage(t, seat.take, seat.where and seat.where(t), "hidden")
      expect_hidden(t, setup.viewer:discover { phy = setup.hidden.phys[1] }, setup.hidden)
      if seat.take == as_host then
        local forced = setup.viewer:discover { phy = setup.hidden.phys[1], no_zone_masking = true }
        t:choice(
          "discover.physical-for-hosts",
          "NO ZONE MASKING works for a host that is no supervisor",
          forced:is "ACCEPTED" and forced.attached_device_type ~= 0
        )
      end
    end,
  }
end

case "discover/physical" {
  checks = { "discover.physical" },
  needs = { "configure" },
  run = function(t)
    local own, far = zoning.groups(t, 2)
    zoning.rank(t)
    tables.arrange(t, { own, far }, {})
    local hidden = marked_device(t, far)
    zoning.write(t, zoning.supervisor_port(t), { group = own })
    expect_shown(zoning.look(t, hidden), hidden, far)
  end,
}

local function bounce(t, port)
  devices.plug(t, port, "reset_link")
  zoning.settle(t)
end

case "discover/phy-change-count" {
  checks = { "discover.phy-count", "discover.hidden-count" },
  needs = { "configure", "hot-plug" },
  run = function(t)
    local setup = stage(t, as_supervisor)
    local request = { phy = setup.visible.phys[1] }
    local before = setup.viewer:discover(request).phy_change_count
    bounce(t, setup.visible)
    bounce(t, setup.hidden)
    local after = setup.viewer:discover(request)
    t:check(after.phy_change_count ~= before, {
      subject = "PHY CHANGE COUNT after a link reset",
      expected = "not " .. before,
      got = before,
      response = after,
      field = "phy_change_count",
    })
    setup.viewer
      :discover { phy = setup.hidden.phys[1] }
      :expect({ phy_change_count = 0 }, "discover.hidden-count")
  end,
}

case "discover/hidden-phy-with-past-changes" {
  checks = { "discover.hidden-count" },
  needs = { "configure" },
  run = function(t)
    local setup = stage(t, as_supervisor, nil, "hidden")
    if zoning.look(t, setup.hidden).phy_change_count == 0 then
      t:skip("the phy has counted no change that could be hidden", "a link reset of each disk")
    end
    setup.viewer:discover { phy = setup.hidden.phys[1] }:expect { phy_change_count = 0 }
  end,
}

case "discover/expander-change-count" {
  checks = { "discover.expander-count" },
  needs = { "configure", "hot-plug" },
  run = function(t)
    local setup = stage(t, as_supervisor)
    local before = setup.viewer:report_general().change_count
    bounce(t, setup.visible)
    local after = setup.viewer:report_general()
    t:check(after.change_count ~= before, {
      subject = "CHANGE COUNT after a link reset",
      expected = "not " .. before,
      got = before,
      response = after,
      field = "change_count",
    })
    bounce(t, setup.hidden)
    t:choice(
      "discover.count-by-group",
      "the expander change count leaves out a hidden phy's changes",
      setup.viewer:report_general().change_count == after.change_count
    )
  end,
}

case "discover/phy-control" {
  checks = { "discover.phy-control" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local setup, near = stage(t, as_host, nil, "visible")
    local request = { phy = setup.visible.phys[1] }
    setup.viewer:phy_control(request):given()
    tables.arrange(t, { setup.own, near }, {})
    zoning.settle(t)
    setup.viewer:phy_control(request):expect "REFUSED"
  end,
}

---The addresses that REPORT ROUTE INFORMATION shows, up to the index of the last zone route.
local function routed_addresses(t, viewer, port)
  local shown = {}
  for index = 0, #routes.read(t, port) - 1 do
    local entry = viewer:report_route_information { phy = port.phys[1], route_index = index }
    if entry:is "ACCEPTED" then
      shown[entry.routed_address] = entry
    end
  end
  return shown
end

case "discover/route-information" {
  checks = { "discover.route-information" },
  needs = { "configure", "two-expanders" },
  run = function(t)
    local link = zoning.link(t)
    local setup, near, far = stage(t, as_supervisor, link.lower.expander)
    routes.await(t, link.upper, setup.visible.address, nil, near)
    routes.await(t, link.upper, setup.hidden.address, nil, far)
    local shown = routed_addresses(t, zoning.supervisor(t, link.upper.expander), link.upper)
    local subject = "the route table of " .. domain.name(link.upper)
    t:check(shown[setup.visible.address], {
      subject = subject,
      expected = "an entry for the permitted " .. setup.visible.address,
      got = "none",
    })
    t:check(not shown[setup.hidden.address], {
      subject = subject,
      expected = "no entry for a hidden device",
      got = setup.hidden.address,
      response = shown[setup.hidden.address],
      field = "routed_address",
    })
  end,
}
