-- Zoning across several expanders: updates, two managers, broadcasts and route tables.

local cascade = require "sas2.lib.cascade"
local domain = require "common.domain"
local permissions = require "common.permissions"

local WRITING = { "expanders", "configure" }
local ENABLING = { "expanders", "configure", "toggle-zoning", "attached-initiators" }
local ZONE_ACTIVATE = 8
local PHYS_IN_A_BITMAP = 48

---The initiator, addressed to each zoning expander in turn.
local function at_each(t, initiator)
  local senders = {}
  for index, expander in ipairs(cascade.expanders(t)) do
    senders[index] = domain.via(initiator, expander)
  end
  return senders
end

---Locks, and loads a change to the row of an unused group. Gives that row, old and new.
local function stage(manager, group)
  manager:zone_lock():given "lock.credentials"
  local old = cascade.row(manager, group, "current")
  local load = cascade.row_load(manager, group, { [group] = not permissions.in_row(old, group) })
  manager:configure_zone_permission_table(load):given()
  return { old = old, new = load.descriptors[1] }
end

local function expect_row(t, manager, group, kind, wanted, when)
  local row, report = cascade.row(manager, group, kind)
  t:check(row == wanted, {
    subject = ("%s row %d of expander %s, %s"):format(
      kind,
      group,
      manager.expander or "under test",
      when
    ),
    expected = wanted,
    got = row,
    response = report,
  })
end

case "domain/lock-names-the-initiator" {
  checks = { "domain.remote-manager" },
  needs = WRITING,
  run = function(t)
    for _, manager in ipairs(at_each(t, (t:initiators()))) do
      manager:zone_lock():given("lock.credentials"):expect { active_zone_manager = manager.address }
      manager:report_general():expect { zone_locked = true, active_zone_manager = manager.address }
    end
  end,
}

case "domain/lock-load-activate-unlock" {
  checks = { "domain.update" },
  needs = WRITING,
  run = function(t)
    local managers, group, rows = at_each(t, (t:initiators())), cascade.spare_groups(t), {}
    for index, manager in ipairs(managers) do
      manager:report_general():expect { zone_locked = false }
      rows[index] = stage(manager, group)
      expect_row(t, manager, group, "shadow", rows[index].new, "after its load")
    end
    for index, manager in ipairs(managers) do
      expect_row(t, manager, group, "current", rows[index].old, "before its activation")
      manager:zone_activate():expect "ACCEPTED"
      expect_row(t, manager, group, "current", rows[index].new, "after its activation")
    end
    for index, manager in ipairs(managers) do
      manager:report_general():expect { zone_locked = true }
      manager:zone_unlock { activate_required = true }:expect "ACCEPTED"
      manager:report_general():expect { zone_locked = false }
      expect_row(t, manager, group, "current", rows[index].new, "after its unlock")
    end
  end,
}

case "domain/two-managers-from-opposite-ends" {
  checks = { "domain.contention" },
  needs = { "expanders", "configure", "two-initiators", "password" },
  run = function(t)
    local first, second = t:initiators()
    local winner, loser, group = at_each(t, first), at_each(t, second), cascade.spare_groups(t)
    local last = #winner
    for index = 1, last - 1 do
      stage(winner[index], group)
    end
    local abandoned = stage(loser[last], group)
    for index = 1, last do
      local holder, rival = winner[index], loser[index]
      if index == last then
        holder, rival = rival, holder
      end
      rival:zone_lock():expect "ZONE_LOCK_VIOLATION"
      rival:zone_activate():expect "ZONE_LOCK_VIOLATION"
      rival:zone_unlock():expect "ZONE_LOCK_VIOLATION"
      holder:report_general():expect { zone_locked = true, active_zone_manager = holder.address }
    end
    -- The second manager gives way, and nothing of its update is left.
    loser[last]:zone_unlock():expect "ACCEPTED"
    winner[last]:zone_lock():expect "ACCEPTED"
    winner[last]:zone_activate():expect "ACCEPTED"
    expect_row(t, winner[last], group, "current", abandoned.old, "after the other manager gave way")
  end,
}

case "domain/source-group-crosses-the-link" {
  checks = { "domain.source-group" },
  needs = { "password", table.unpack(ENABLING) },
  run = function(t)
    local link, initiator = cascade.first_link(t), t:initiators()
    local own, other = cascade.spare_groups(t)
    local remote, port =
      domain.via(initiator, link.lower.expander), cascade.target_port(t, link.lower.expander)
    cascade.zoned_link(t)
    cascade.commit(initiator, function()
      initiator
        :configure_zone_permission_table(cascade.row_load(initiator, own, { [2] = true }))
        :given()
      cascade.regroup(initiator, domain.port(link.upper.expander, initiator.address), own)
    end)
    for _, permitted in ipairs { true, false } do
      cascade.commit(remote, function()
        remote
          :configure_zone_permission_table(
            cascade.row_load(remote, own, { [2] = true, [other] = permitted })
          )
          :given()
        cascade.regroup(remote, port, other)
      end)
      remote:discover { phy = port.phys[1] }:expect(permitted and "ACCEPTED" or "PHY_VACANT")
    end
  end,
}

for _, entry in ipairs {
  {
    slug = "",
    needs = { "broadcasts", "configure", "attached-initiators" },
    where = cascade.found,
  },
  {
    slug = "-of-the-farthest-expander",
    needs = { "broadcasts", table.unpack(ENABLING) },
    where = cascade.expanders,
  },
} do
  case("domain/change-at-unlock" .. entry.slug) {
    checks = { "domain.change-at-unlock" },
    needs = entry.needs,
    run = function(t)
      local initiator, expanders = t:initiators(), entry.where(t)
      local port = domain.port(expanders[1], initiator.address)
      local manager = domain.via(initiator, expanders[entry.slug == "" and 1 or #expanders])
      if not domain.is_exercised(t, port) then
        t:skip("the exerciser does not see the initiator's link")
      elseif entry.slug ~= "" then
        cascade.enable(t)
      elseif t.device.zoning_enabled then -- only this group is sure to be told
        cascade.commit(manager, function() cascade.regroup(manager, port, cascade.REACHES_ALL) end)
      end
      stage(manager, (cascade.spare_groups(t)))
      manager:zone_activate():given()
      local seen, told = domain.listen(t, function() manager:zone_unlock():given() end), false
      for _, sighting in ipairs(domain.sent_by(seen, port)) do
        told = told or sighting.primitive == "change"
      end
      t:check(told, {
        subject = "broadcasts sent by " .. domain.name(port),
        packet = seen.packet,
        expected = "Broadcast (Change)",
        got = "none of that type",
      })
    end,
  }
end

case "domain/zone-activate-broadcast" {
  checks = { "domain.zone-activate" },
  needs = ENABLING,
  run = function(t)
    local managers, group, rows = at_each(t, (t:initiators())), cascade.spare_groups(t), {}
    cascade.enable(t)
    for _, link in ipairs(domain.links(cascade.expanders(t))) do
      if not cascade.is_inside(t, link.upper) then
        t:skip(
          "a link between the expanders is not inside the ZPSDS",
          "REQUESTED INSIDE ZPSDS at both ends"
        )
      end
    end
    for index, manager in ipairs(managers) do
      rows[index] = stage(manager, group)
    end
    managers[1]
      :zoned_broadcast {
        broadcast_type = ZONE_ACTIVATE,
        descriptors = { { zone_group = cascade.REACHES_ALL } },
      }
      :expect "ACCEPTED"
    for index = 2, #managers do
      domain.eventually(
        t,
        function() return cascade.row(managers[index], group, "current") == rows[index].new end
      )
      expect_row(t, managers[index], group, "current", rows[index].new, "after the broadcast")
      managers[index]:report_general():expect { zone_locked = true }
    end
    t:choice(
      "domain.originator-activates",
      "Broadcast (Zone Activate) activates its originator too",
      cascade.row(managers[1], group, "current") == rows[1].new
    )
  end,
}

---The routes of a port's expander by address, with the bitmap that covers the port's lowest phy.
local function read_routes(t, port)
  if not port.expander.self_configuring then
    t:inapplicable("the expander is not self-configuring, so it needs no route table list")
  end
  local routes, first = {}, 0
  repeat
    local page = domain.via(t:initiators(), port.expander):report_expander_route_table_list {
      first_index = first,
      most_descriptors = 62,
      first_phy = port.phys[1] - port.phys[1] % PHYS_IN_A_BITMAP,
    }
    -- No rule says how an expander shows that it is self-configuring, so the bit may mislead.
    if page:is "UNKNOWN_SMP_FUNCTION" then
      t:inapplicable("the expander does not offer the route table list, as it need not")
    end
    for _, route in ipairs(page.descriptors) do
      routes[route.routed_address] = route
    end
    local more = page.descriptor_count > 0 and page.last_index >= first and page.last_index < 0xffff
    first = page.last_index + 1
  until not more
  return routes
end

local function expect_route(t, port, address, group)
  local _, route = domain.eventually(t, function()
    local found = read_routes(t, port)[address]
    return found and (not group or found.zone_group == group), found
  end)
  t:check(route, {
    subject = "the route table list of expander " .. port.expander.address,
    expected = "a route to " .. address,
    got = "none",
  }, "domain.routes")
  return route
end

case "domain/other-broadcasts-activate-nothing" {
  checks = { "domain.update" },
  needs = ENABLING,
  run = function(t)
    local managers, group, other_group = at_each(t, (t:initiators())), cascade.spare_groups(t)
    cascade.enable(t)
    local far = managers[#managers]
    local row = stage(far, group)
    -- Its unlock sends Broadcast (Change) through the domain.
    stage(managers[1], other_group)
    managers[1]:zone_activate():given()
    managers[1]:zone_unlock():given()
    t:wait(100)
    expect_row(t, far, group, "current", row.old, "after Broadcast (Change)")
  end,
}

case "domain/route-table-lists-every-device" {
  checks = { "domain.routes", "domain.route-phys" },
  needs = { "expanders" },
  run = function(t)
    local port, bits = cascade.first_link(t).upper, 0
    local routed = domain.routed_by(cascade.expanders(t), port)
    if #routed == 0 then
      t:skip("no device lies beyond the next expander", "a disk on a cascaded expander")
    end
    for _, id in ipairs(port.phys) do
      bits = bits | 1 << id % PHYS_IN_A_BITMAP
    end
    for _, phy in ipairs(routed) do
      local route = expect_route(t, port, phy.attached)
      t:check(route.phy_bitmap ~= 0 and route.phy_bitmap & ~bits == 0, {
        subject = "PHY BITMAP of the route to " .. phy.attached,
        expected = bits,
        got = route.phy_bitmap,
        response = route,
        field = "phy_bitmap",
      }, "domain.route-phys")
    end
  end,
}

case "domain/route-table-has-zone-groups" {
  checks = { "domain.route-groups" },
  needs = ENABLING,
  run = function(t)
    local link, groups = cascade.first_link(t), { cascade.spare_groups(t) }
    local remote, port =
      domain.via(t:initiators(), link.lower.expander), cascade.target_port(t, link.lower.expander)
    cascade.enable(t)
    for _, group in ipairs { groups[1], groups[#groups] } do
      cascade.commit(remote, function() cascade.regroup(remote, port, group) end)
      local wanted = cascade.is_inside(t, link.upper) and group or cascade.REACHES_ALL
      expect_route(t, link.upper, port.address, wanted):expect { zone_group = wanted }
    end
  end,
}
