-- The zone route table: what self-discovery puts into it, and how it is reported.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local open = require "draft-2005.lib.open"
local routes = require "draft-2005.lib.routes"

local READING, PLUGGING = { "supervisor", "two-expanders" }, { "hot-plug", "two-expanders" }

---Calls `judge` with each device that discovery found past each table-routing port.
local function each_routed(t, judge)
  local judged = false
  for _, link in ipairs(domain.links(t.device.expanders)) do
    local entries = routes.read(t, link.upper)
    for _, phy in ipairs(domain.routed_by(t.device.expanders, link.upper)) do
      judged = true
      judge(
        routes.find(entries, phy.attached)
          or routes.await(t, link.upper, phy.attached, "route.self-configured"),
        phy
      )
    end
  end
  if not judged then
    t:skip("no device lies beyond a table-routing port", "a device on a cascaded expander")
  end
end

case "route/lists-every-device" {
  checks = { "route.self-configured" },
  needs = READING,
  run = function(t)
    each_routed(t, function(entry, phy) entry:expect { routed_address = phy.attached } end)
  end,
}

case "route/entries-agree-with-discover" {
  checks = { "route.fields" },
  needs = READING,
  run = function(t)
    each_routed(t, function(entry, phy)
      if not phy.sata then
        entry:expect { attached_device_type = phy.device_type }
      end
      if phy.device_type == domain.END_DEVICE then
        entry:expect {
          group = phy.group,
          trusted = phy.trusted,
          supervising_priority = phy.supervising_priority,
        }
      end
    end)
  end,
}

case "route/trusted-and-priority" {
  checks = { "route.fields" },
  needs = { "configure", "two-expanders" },
  run = function(t)
    local link = zoning.link(t)
    local zone =
      { group = zoning.groups(t, 1), trusted = true, supervising_priority = zoning.rank(t) - 2 }
    local device = devices.add(t, { on = link.lower.expander, passive = true, zone = zone })
    routes.await(t, link.upper, device.address, nil, zone.group):expect(zone)
  end,
}

case "route/follows-a-new-group" {
  checks = { "route.follows-phy-zone" },
  needs = { "configure", "two-expanders" },
  run = function(t)
    local links, a, b = domain.links(t.device.expanders), zoning.groups(t, 2)
    local bottom = (links[#links] or zoning.link(t)).lower.expander
    local device = devices.add(t, { on = bottom, passive = true, zone = { group = a } })
    zoning.set(t, device, { group = b })
    for _, link in ipairs(links) do
      if domain.find(domain.beyond(t.device.expanders, link.upper), bottom.address) then
        routes.await(t, link.upper, device.address, nil, b)
      end
    end
  end,
}

---A device that was played below a link until the table above had it, and is now gone again.
local function come_and_go(t, link)
  local port = devices.socket(t, link.lower.expander)
    or t:skip("the exerciser stands on no empty phy there")
  devices.attach(t, port, "target")
  zoning.settle(t)
  routes.await(t, link.upper, port.address)
  devices.plug(t, port, "detach")
  zoning.settle(t)
  return port
end

case "route/follows-a-new-device" {
  checks = { "route.follows-topology" },
  needs = PLUGGING,
  run = function(t) come_and_go(t, zoning.link(t)) end,
}

local function expect_gone(t, port, address)
  local gone, entry = domain.eventually(t, function()
    local found = routes.find(routes.read(t, port), address)
    return not found, found
  end)
  t:check(gone, {
    subject = "the entry of " .. address .. ", which was removed",
    expected = "disabled, or gone",
    got = "enabled",
    response = entry,
    field = "disable_route_entry",
  }, "route.unused-disabled")
end

case "route/removed-device-is-disabled" {
  checks = { "route.unused-disabled" },
  needs = PLUGGING,
  run = function(t)
    local link = zoning.link(t)
    expect_gone(t, link.upper, come_and_go(t, link).address)
  end,
}

case "route/disabled-entry-routes-nothing" {
  checks = { "route.disabled-unused" },
  needs = { "address-frames", table.unpack(PLUGGING) },
  run = function(t)
    local link = zoning.link(
      t,
      function(candidate) return domain.is_exercised(t, candidate.upper) end
    )
    local from = devices.in_group(t, zoning.ALL, link.upper.expander)
    local departed = come_and_go(t, link)
    expect_gone(t, link.upper, departed.address)
    open.expect_not_sent(t, open.send(t, from, departed), link.upper)
  end,
}

local function describe(entry)
  return entry.disable_route_entry and "disabled"
    or ("%s in group %d"):format(entry.routed_address, entry.group)
end

---A port's entries up to the last enabled one.
local function entries_in_use(t, port)
  local entries = routes.read(t, port)
  while #entries > 0 and entries[#entries].disable_route_entry do
    entries[#entries] = nil
  end
  return #entries > 1 and entries
    or t:skip("the route table has fewer than two entries", "more devices")
end

case "route/same-entries-however-paged" {
  checks = { "route.paging" },
  needs = READING,
  run = function(t)
    local port = zoning.link(t).upper
    local entries = entries_in_use(t, port)
    for _, size in ipairs { 1, 3 } do
      for first = 0, #entries - 1, size do
        local page =
          routes.report(t, port, first, size):expect { phy = port.phys[1], first_index = first }
        t:check(page.descriptor_count >= 1 and page.descriptor_count <= size, {
          subject = "DESCRIPTOR COUNT",
          expected = "1 to " .. size,
          got = page.descriptor_count,
          response = page,
          field = "descriptor_count",
        })
        for offset, entry in ipairs(page.descriptors) do
          local wanted = entries[first + offset] and describe(entries[first + offset]) or "disabled"
          t:check(describe(entry) == wanted, {
            subject = "route entry " .. first + offset - 1,
            expected = wanted,
            got = describe(entry),
            response = entry,
          })
        end
      end
    end
  end,
}

case "route/end-of-entries" {
  checks = { "route.end-of-entries" },
  needs = READING,
  run = function(t)
    local port = zoning.link(t).upper
    local last = #entries_in_use(t, port) - 1
    routes.report(t, port, 0, 1):expect { end_of_entries = false }
    routes.report(t, port, last - 1, 1):expect { end_of_entries = false }
    routes.report(t, port, last, 1):expect { end_of_entries = true }
  end,
}

case "route/configuring-clears" {
  checks = { "route.configuring" },
  needs = READING,
  run = function(t)
    local port = zoning.link(t).upper
    routes.read(t, port)
    local _, page = domain.eventually(t, function()
      local found = routes.report(t, port, 0, 1)
      return not found.configuring, found
    end)
    page:expect { configuring = false }
  end,
}
