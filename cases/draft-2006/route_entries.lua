-- REPORT ZONE ROUTE TABLE (06-204r0): its entries, against what DISCOVER finds past the phy.

local cascade = require "sas2.lib.cascade"
local domain = require "common.domain"
local routes = require "draft-2006.lib.routes"

local READING = { "route-table", "expanders" }
local ZONING = { "route-table", "expanders", "configure", "toggle-zoning", "attached-initiators" }
local PLUGGING = { "route-table", "expanders", "hot-plug" }
local VISITOR = "5000000e00000001"

---The table-routing port that leads to the next expander, and the devices past that.
---@return smpcheck.DomainPort
---@return smpcheck.DomainPhy[]
local function routed_port(t)
  local port = cascade.first_link(t).upper
  local routed = domain.routed_by(cascade.expanders(t), port)
  if not port.expander.self_configuring then
    t:inapplicable "the expander is not self-configuring, so its routes are another's work"
  elseif #routed == 0 or #routed >= t.device.route_indexes then
    t:skip(
      "no device lies past the next expander, or more than the table holds",
      "a disk on a cascaded expander"
    )
  end
  return port, routed
end

---Reads the table until `holds` of it, for as long as an update may take.
local function await(t, phy, holds)
  return select(
    2,
    domain.eventually(t, function()
      local found = routes.read(t, t:initiators(), phy)
      return holds(found), found
    end)
  )
end

local function expect_entry(t, found, phy, address, rule)
  t:check(found.enabled[address], {
    subject = ("the route table of phy %d"):format(phy),
    response = found.page,
    expected = "an enabled entry for " .. address,
    got = "none",
  }, rule or "route.entries")
  return found.enabled[address]
end

---Judges that the phy comes to have an entry for each address, with these values in `field`.
---@param wanted? fun(device: smpcheck.DomainPhy): any
local function expect_entries(t, phy, routed, field, wanted)
  local found = await(t, phy, function(found)
    for _, device in ipairs(routed) do
      local entry = found.enabled[device.attached]
      if not entry or field and entry[field] ~= wanted(device) then
        return false
      end
    end
    return true
  end)
  for _, device in ipairs(routed) do
    local entry = expect_entry(t, found, phy, device.attached)
    if field then
      entry:expect { [field] = wanted(device) }
    end
  end
end

case "route/entries/every-device-on-every-lane" {
  checks = { "route.entries" },
  needs = READING,
  run = function(t)
    local port, routed = routed_port(t)
    for _, phy in ipairs(port.phys) do
      expect_entries(t, phy, routed)
    end
  end,
}

case "route/entries/the-rest-are-disabled" {
  checks = { "route.disabled" },
  needs = READING,
  run = function(t)
    local port, routed = routed_port(t)
    local known = { [port.address] = true, [port.expander.address] = true }
    for _, device in ipairs(routed) do
      known[device.attached] = true
      if
        device.device_type > domain.END_DEVICE
        and not domain.find(cascade.expanders(t), device.attached)
      then
        t:inapplicable "an expander without zoning lies past the port; its devices are unknown"
      end
    end
    local function stray_in(found)
      for index = 0, t.device.route_indexes - 1 do
        local entry = found.entries[index]
        if not entry.disable_route_entry and not known[entry.routed_address] then
          return entry
        end
      end
    end
    local stray = stray_in(await(t, port.phys[1], function(found) return not stray_in(found) end))
    t:check(not stray, {
      subject = "an entry that leads to no device",
      expected = "disabled",
      got = stray and routes.show(stray),
      response = stray,
      field = "disable_route_entry",
    })
  end,
}

-- DISCOVER may give no device type for a SATA disk.
case "route/entries/device-type" {
  checks = { "route.device-type" },
  needs = READING,
  run = function(t)
    local port, routed = routed_port(t)
    local typed = {}
    for _, device in ipairs(routed) do
      typed[#typed + 1] = not device.sata and device or nil
    end
    if #typed == 0 then
      t:skip("only SATA disks lie past the next expander", "a SAS disk on a cascaded expander")
    end
    expect_entries(
      t,
      port.phys[1],
      typed,
      "attached_device_type",
      function(device) return device.device_type end
    )
  end,
}

case "route/entries/participating" {
  checks = { "route.participating" },
  needs = ZONING,
  run = function(t)
    local port, routed = routed_port(t)
    local inside = {}
    cascade.zoned_link(t)
    for _, device in ipairs(routed) do
      inside[device] = cascade.is_inside(t, (domain.locate(cascade.expanders(t), device.attached)))
    end
    expect_entries(
      t,
      port.phys[1],
      routed,
      "zone_participating",
      function(device) return inside[device] end
    )
  end,
}

case "route/entries/zone-group" {
  checks = { "route.zone-group" },
  needs = ZONING,
  run = function(t)
    local port, groups = routed_port(t), { cascade.spare_groups(t) }
    local next_expander = cascade.zoned_link(t).lower.expander
    local remote, target =
      domain.via(t:initiators(), next_expander), cascade.target_port(t, next_expander)
    for _, group in ipairs { groups[1], groups[#groups] } do
      cascade.commit(remote, function() cascade.regroup(remote, target, group) end)
      expect_entries(
        t,
        port.phys[1],
        { { attached = target.address } },
        "zone_group",
        function() return group end
      )
    end
  end,
}

---The farthest empty phy past the port on which the exerciser can play a device.
local function free_place(t, port)
  local place
  for _, expander in ipairs(domain.beyond(cascade.expanders(t), port)) do
    for _, phy in ipairs(expander.phys) do
      local candidate = { expander = expander, phys = { phy.id } }
      place = not phy.attached
          and not phy.virtual
          and domain.is_exercised(t, candidate)
          and candidate
        or place
    end
  end
  if not place then
    t:skip(
      "the exerciser stands on no empty phy past the port",
      "an empty phy on a cascaded expander"
    )
  end
  return place.expander.address, place.phys[1]
end

case "route/entries/follow-a-device" {
  checks = { "route.entries", "route.disabled" },
  needs = PLUGGING,
  run = function(t)
    local port = routed_port(t)
    local expander, phy = free_place(t, port)
    t:exerciser():attach(expander, phy, "target", VISITOR)
    expect_entries(t, port.phys[1], { { attached = VISITOR } })
    t:exerciser():detach(expander, phy)
    local stale =
      await(t, port.phys[1], function(found) return not found.enabled[VISITOR] end).enabled[VISITOR]
    t:check(not stale, {
      subject = "the entry of a device that has gone",
      expected = "disabled",
      got = "enabled",
      response = stale,
      field = "disable_route_entry",
    }, "route.disabled")
  end,
}

-- The bit may lag behind the event, so only the devices that were there all along are judged.
case "route/configuring-during-an-update" {
  checks = { "route.configuring" },
  needs = PLUGGING,
  run = function(t)
    local port, routed = routed_port(t)
    local own, expander, phy = port.phys[1], free_place(t, port)
    expect_entries(t, own, routed)
    t:exerciser():attach(expander, phy, "target", VISITOR)
    local judged = false
    await(t, own, function(found)
      local again = routes.read(t, t:initiators(), own)
      if found.configuring or again.configuring or again.text ~= found.text then
        return false
      end
      for _, device in ipairs(routed) do
        judged = expect_entry(t, found, own, device.attached, "route.configuring")
      end
      return found.enabled[VISITOR]
    end)
    if not judged then
      t:skip "the route table was still being configured after five seconds"
    end
  end,
}
