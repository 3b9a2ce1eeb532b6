-- The zone check, by each routing method, and while the zoning changes.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local open = require "draft-2005.lib.open"
local routes = require "draft-2005.lib.routes"
local tables = require "draft-2005.lib.tables"

local ALONE, CASCADE = { "address-frames" }, { "address-frames", "two-expanders" }
local PERMITTED, FORBIDDEN = "between permitted groups", "between groups that may not meet"

case "zone/direct" {
  checks = { "zone.direct" },
  needs = ALONE,
  run = function(t)
    local a, b, c = zoning.groups(t, 3)
    tables.arrange(t, { a, b, c }, { { a, b }, { c, c } })
    local one, other = devices.in_group(t, a), devices.in_group(t, b)
    open.passes(t, one, other, PERMITTED)
    open.passes(t, other, one, PERMITTED)
    zoning.set(t, other, { group = c })
    open.is_barred(t, one, other, FORBIDDEN)
    open.is_barred(t, other, one, FORBIDDEN)
  end,
}

case "zone/within-one-group" {
  checks = { "zone.direct" },
  needs = ALONE,
  run = function(t)
    local group = zoning.groups(t, 1)
    tables.arrange(t, { group }, {})
    local from, to = devices.in_group(t, group), devices.in_group(t, group)
    open.is_barred(t, from, to, "within a group that may not reach itself")
    tables.arrange(t, { group }, { { group, group } })
    open.passes(t, from, to, "within a group that may reach itself")
  end,
}

case "zone/group-0" {
  checks = { "zone.group-0" },
  needs = ALONE,
  run = function(t)
    local newcomer, other = devices.in_group(t, 0), devices.in_group(t, 0)
    open.is_barred(t, newcomer, other, "within group 0")
    zoning.set(t, other, { group = zoning.groups(t, 1) })
    open.is_barred(t, newcomer, other, "from group 0 to a user group")
    open.is_barred(t, other, newcomer, "from a user group to group 0")
    zoning.set(t, other, { group = zoning.ALL })
    open.passes(t, newcomer, other, "from group 0 to group 127")
  end,
}

case "zone/group-127" {
  checks = { "zone.group-127" },
  needs = ALONE,
  run = function(t)
    local from, to = devices.in_group(t, zoning.ALL), devices.in_group(t, 0)
    for _, group in ipairs { 0, zoning.groups(t, 1), zoning.ALL } do
      zoning.set(t, to, { group = group })
      open.passes(t, from, to, "from group 127 to group " .. group)
    end
  end,
}

case "zone/smp-port-from-any-group" {
  checks = { "zone.smp-port" },
  needs = ALONE,
  run = function(t)
    local from = devices.in_group(t, 0)
    for _, group in ipairs { 0, (zoning.groups(t, 1)) } do
      zoning.set(t, from, { group = group })
      for _, expander in ipairs(t.device.expanders) do
        open.passes(t, from, expander, "an SMP port, from group " .. group, nil, { smp = true })
      end
    end
  end,
}

---A device on each side of a link, in groups that may meet.
local function across(t, link)
  local a, b, c = zoning.groups(t, 3)
  tables.arrange(t, { a, b, c }, { { a, b } })
  local above, below =
    devices.in_group(t, a, link.upper.expander), devices.in_group(t, b, link.lower.expander)
  routes.await(t, link.upper, below.address, nil, b)
  return above, below, a, b, c
end

case "zone/table-routing" {
  checks = { "zone.table" },
  needs = CASCADE,
  run = function(t)
    local link = zoning.link(t)
    local above, below, a, b = across(t, link)
    open.passes(t, above, below, PERMITTED)
    -- The expander below still permits it, so only the check at the route table can bar it.
    tables.arrange(t, { a, b }, {}, { link.upper.expander })
    open.is_barred(t, above, below, FORBIDDEN)
  end,
}

case "zone/last-expander-checks-again" {
  checks = { "zone.direct" },
  needs = CASCADE,
  run = function(t)
    local link = zoning.link(t)
    local above, below, a, b = across(t, link)
    tables.arrange(t, { a, b }, {}, { link.lower.expander })
    open.is_barred(t, above, below, "which only the last expander forbids")
  end,
}

case "zone/subtractive-routing" {
  checks = { "zone.subtractive" },
  needs = CASCADE,
  run = function(t)
    local link = zoning.link(t, function(candidate) return candidate.subtractive end)
    local above, below, a, _, c = across(t, link)
    zoning.reach_all(t) -- its own requests may have to leave by that port
    zoning.set(t, link.lower, { group = a })
    open.passes(t, below, above, "by a subtractive port of a permitted group")
    zoning.set(t, link.lower, { group = c })
    open.is_barred(t, below, above, "by a subtractive port of a forbidden group")
  end,
}

for _, direction in ipairs { "to", "from" } do
  case("zone/" .. direction .. "-a-legacy-expander") {
    checks = { "zone.legacy" },
    needs = { "address-frames", "expanders" },
    run = function(t)
      local a, b, c = zoning.groups(t, 3)
      tables.arrange(t, { a, b, c }, { { a, b } })
      local legacy, boundary = zoning.legacy(t)
      local ends = { devices.in_group(t, a, boundary.expander), devices.add(t, { on = legacy }) }
      local from, to = ends[direction == "to" and 1 or 2], ends[direction == "to" and 2 or 1]
      zoning.set(t, boundary, { group = b })
      open.passes(t, from, to, "across a boundary in a permitted group")
      zoning.set(t, boundary, { group = c })
      open.is_barred(t, from, to, "across a boundary in a forbidden group")
    end,
  }
end

case "update/in-effect-on-every-expander" {
  checks = { "update.in-effect" },
  needs = ALONE,
  run = function(t)
    local a, b = zoning.groups(t, 2)
    local last = zoning.farthest(t)
    local from, to = devices.in_group(t, a), devices.in_group(t, b, last)
    tables.arrange(t, { a, b }, { { a, b } })
    -- The routes between the two may still be on their way.
    domain.eventually(t, function() return open.send(t, from, to).answer == "accept" end)
    open.passes(t, from, to, "after the permission was granted")
    tables.arrange(t, { a, b }, {})
    open.is_barred(t, from, to, "after the permission was revoked")
  end,
}

local UPDATES = {
  table = function(t, group)
    zoning.supervisor(t):configure_zone_permission(tables.single(group, group, true, true)):given()
  end,
  ["phy-zone"] = function(t, group) zoning.write(t, devices.empty_phy(t), { group = group }) end,
}

for _, kind in ipairs { "table", "phy-zone" } do
  case("update/traffic-goes-on-during-" .. kind .. "-update") {
    checks = { "update.no-interruption" },
    needs = ALONE,
    run = function(t)
      local a, b, c = zoning.groups(t, 3)
      tables.arrange(t, { a, b }, { { a, b } })
      local from, to = devices.in_group(t, a), devices.in_group(t, b)
      open.passes(t, from, to, PERMITTED, "zone.direct")
      UPDATES[kind](t, c)
      open.passes(t, from, to, "during an update of other groups")
    end,
  }
end
