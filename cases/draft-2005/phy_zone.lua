-- CONFIGURE PHY ZONE: its fields, its list, and what follows from it.

local zoning = require "draft-2005.lib.zoning"
local broadcasts = require "draft-2005.lib.broadcasts"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local open = require "draft-2005.lib.open"
local tables = require "draft-2005.lib.tables"

for _, field in ipairs {
  { name = "trusted", values = { true, false } },
  { name = "source_check", values = { true, false } },
  { name = "supervising_priority", values = { 1, 2, 4, 8, 15, 0 } },
  { name = "group", values = { 1, 2, 4, 8, 16, 32, 64, 127, 0 } },
} do
  case("phy-zone/" .. field.name:gsub("_", "-")) {
    checks = { "phy-zone.reported" },
    needs = { "configure" },
    run = function(t)
      local port = devices.empty_phy(t)
      for _, value in ipairs(field.values) do
        if field.name ~= "group" or tables.has_group(port.expander, value) then
          local zone = zoning.write(t, port, { [field.name] = value })
          zoning.look(t, port):expect(zone)
        end
      end
    end,
  }
end

local function read_all(t)
  local zones, target = {}, zoning.target(t)
  for _, phy in ipairs(target.phys) do
    zones[phy.id] = zoning.zone(zoning.look(t, { expander = target, phys = { phy.id } }))
  end
  return zones
end

local function expect_all(t, zones)
  local target = zoning.target(t)
  for _, phy in ipairs(target.phys) do
    zoning.look(t, { expander = target, phys = { phy.id } }):expect(zones[phy.id])
  end
end

---The first of this many empty phys in a row.
local function empty_run(t, length)
  local found, last = 0, nil
  for _, phy in ipairs(zoning.target(t).phys) do
    found = phy.device_type == 0 and not phy.virtual and (phy.id - 1 == last and found or 0) + 1
      or 0
    last = phy.id
    if found == length then
      return last - length + 1
    end
  end
  t:skip(("no %d phys in a row are empty"):format(length), "more empty phys")
end

---Writes a range in which each empty phy changes its group, and judges every phy.
local function write_range(t, first, count)
  local groups, zones, descriptors = { zoning.groups(t, 2) }, read_all(t), {}
  for _, phy in ipairs(zoning.target(t).phys) do
    if phy.id >= first and phy.id < first + count and phy.device_type == 0 and not phy.virtual then
      local group = groups[phy.id % 2 + 1]
      zones[phy.id].group = zones[phy.id].group ~= group and group or groups[(phy.id + 1) % 2 + 1]
    end
  end
  for id = first, first + count - 1 do
    descriptors[#descriptors + 1] = zones[id] or t:skip("the range would hold a vacant phy")
  end
  zoning
    .supervisor(t)
    :configure_phy_zone { first_phy = first, descriptors = descriptors }
    :expect "ACCEPTED"
  expect_all(t, zones)
end

for _, list in ipairs {
  { "empty-list", 0 },
  { "one-phy", 1 },
  { "two-phys", 2 },
  { "three-phys", 3 },
} do
  case("phy-zone/" .. list[1]) {
    checks = { "phy-zone.range" },
    needs = { "configure" },
    run = function(t)
      -- The phy after the list has a group, so that padding written to it shows.
      local first = empty_run(t, list[2] + 1)
      zoning.set(
        t,
        { expander = zoning.target(t), phys = { first + list[2] } },
        { group = zoning.groups(t, 1) }
      )
      write_range(t, first, list[2])
    end,
  }
end

case "phy-zone/last-phy" {
  checks = { "phy-zone.range" },
  needs = { "configure" },
  run = function(t) write_range(t, zoning.target(t).phy_count - 1, 1) end,
}

case "phy-zone/every-phy" {
  checks = { "phy-zone.range" },
  needs = { "configure" },
  run = function(t) write_range(t, 0, zoning.target(t).phy_count) end,
}

case "phy-zone/past-the-last-phy" {
  checks = { "phy-zone.atomic" },
  needs = { "configure" },
  run = function(t)
    local target, zones = zoning.target(t), read_all(t)
    local last = target.phys[#target.phys]
    if last.id ~= target.phy_count - 1 or last.device_type ~= 0 or last.virtual then
      t:skip("the last phy is not empty", "nothing attached to the last phy")
    end
    local moved = zoning.zone(zones[last.id], { group = zoning.groups(t, 1) })
    local response =
      zoning.supervisor(t)
        :configure_phy_zone { first_phy = last.id, descriptors = { moved, moved } }
    t:choice("phy-zone.past-the-end", "result of a phy list that runs past the last phy", response)
    if not response:is "REFUSED" then
      t:inapplicable("the expander did not refuse a list that runs past its last phy, and need not")
    end
    expect_all(t, zones)
  end,
}

case "phy-zone/decides-the-next-open" {
  checks = { "phy-zone.in-effect" },
  needs = { "address-frames" },
  run = function(t)
    local a, b, c = zoning.groups(t, 3)
    tables.arrange(t, { a, b, c }, { { a, b } })
    local from, to = devices.in_group(t, a), devices.in_group(t, c)
    zoning.write(t, to, { group = b })
    open.passes(t, from, to, "just after its destination joined a permitted group")
    zoning.write(t, from, { group = c })
    open.is_barred(t, from, to, "just after its source left that zone")
  end,
}

local function after_regrouping(t, group)
  local port = devices.empty_phy(t)
  return domain.listen(t, function() zoning.set(t, port, { group = group }) end)
end

case "phy-zone/broadcast-reaches-every-group" {
  checks = { "phy-zone.broadcast" },
  needs = { "configure", "broadcasts" },
  run = function(t)
    local a, b = zoning.groups(t, 2)
    tables.arrange(t, { a, b }, {})
    local listeners = { devices.in_group(t, a), devices.in_group(t, 0) }
    local seen = after_regrouping(t, b)
    for _, listener in ipairs(listeners) do
      broadcasts.expect(t, seen, listener, broadcasts.title(broadcasts.CHANGE))
    end
  end,
}

case "phy-zone/broadcast-is-from-group-127" {
  checks = { "phy-zone.broadcast" },
  needs = { "configure", "broadcasts" },
  run = function(t)
    local listener = devices.add(t, { zone = { group = zoning.ALL, trusted = true } })
    local seen = after_regrouping(t, zoning.groups(t, 1))
    broadcasts.expect(t, seen, listener, broadcasts.title(broadcasts.CHANGE, zoning.ALL))
  end,
}
