-- The zone fields of OPEN address frames, on their way in and out of trusted and untrusted phys.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local open = require "draft-2005.lib.open"
local routes = require "draft-2005.lib.routes"
local tables = require "draft-2005.lib.tables"

local NEEDS = { "address-frames" }

---A destination that every group reaches, so that only the fields are at stake.
local function sink(t, trusted, expander)
  return devices.add(t, { on = expander, zone = { group = zoning.ALL, trusted = trusted } })
end

local function source(t, zone, expander)
  zoning.rank(t)
  return devices.add(t, { on = expander, zone = zone })
end

for _, entry in ipairs {
  { slug = "gets-the-group-of-its-phy", priority = 0, claim = {} },
  { slug = "cannot-claim-a-group", priority = 0, claim = { group = zoning.ALL } },
  { slug = "cannot-claim-access", priority = 0, claim = { access = true } },
  { slug = "supervisor-phy-gives-access", priority = 2, claim = {} },
} do
  case("open/untrusted-" .. entry.slug) {
    checks = { "open.untrusted-in" },
    needs = NEEDS,
    run = function(t)
      local _, group = zoning.groups(t, 2)
      local from, to =
        source(t, { group = group, supervising_priority = entry.priority }), sink(t, true)
      open.expect_zone(t, open.send(t, from, to, entry.claim), to, group, entry.priority > 0)
    end,
  }
end

case "open/claimed-group-opens-no-zone" {
  checks = { "open.untrusted-in" },
  needs = NEEDS,
  run = function(t)
    local own, friend, victim = zoning.groups(t, 3)
    tables.arrange(t, { own, friend, victim }, { { friend, victim } })
    local from, to = devices.in_group(t, own), devices.in_group(t, victim)
    open.is_barred(t, from, to, "between groups that may not meet", "zone.direct")
    for _, claimed in ipairs { friend, zoning.ALL } do
      open.is_barred(t, from, to, "which claims group " .. claimed, nil, { group = claimed })
    end
  end,
}

case "open/trusted-keeps-its-fields" {
  checks = { "open.trusted" },
  needs = NEEDS,
  run = function(t)
    local own, claimed = zoning.groups(t, 2)
    local from, to = source(t, { group = own, trusted = true }), sink(t, true)
    for _, access in ipairs { true, false } do
      open.expect_zone(
        t,
        open.send(t, from, to, { group = claimed, access = access }),
        to,
        claimed,
        access
      )
    end
  end,
}

case "open/trusted-is-checked-as-the-group-it-carries" {
  checks = { "open.trusted" },
  needs = NEEDS,
  run = function(t)
    local friend, stranger, own = zoning.groups(t, 3)
    tables.arrange(t, { friend, stranger, own }, { { friend, own } })
    local from, to = source(t, { group = zoning.ALL, trusted = true }), devices.in_group(t, own)
    open.passes(t, from, to, "of a permitted group", "zone.direct", { group = friend })
    open.is_barred(t, from, to, "of a group that may not reach it", nil, { group = stranger })
  end,
}

case "open/fields-cross-a-trusted-link" {
  checks = { "open.trusted" },
  needs = { "address-frames", "two-expanders" },
  run = function(t)
    local link, group = zoning.link(t), zoning.groups(t, 1)
    local from = source(t, { group = group, supervising_priority = 1 }, link.upper.expander)
    local to = sink(t, true, link.lower.expander)
    routes.await(t, link.upper, to.address, nil, zoning.ALL)
    open.expect_zone(t, open.send(t, from, to), to, group, true)
  end,
}

for _, entry in ipairs {
  { slug = "from-untrusted", zone = { supervising_priority = 1 } },
  { slug = "from-trusted", zone = { trusted = true } },
} do
  case("open/leaves-without-zone-fields-" .. entry.slug) {
    checks = { "open.untrusted-out" },
    needs = NEEDS,
    run = function(t)
      local group = zoning.groups(t, 1)
      local from, to = source(t, zoning.zone(entry.zone, { group = group })), sink(t, false)
      open.expect_zone(t, open.send(t, from, to, { group = group, access = true }), to, 0, false)
    end,
  }
end

---The frame without byte 20, the two counters after it and its CRC.
local function other_fields(frame)
  return frame:sub(1, 20) .. frame:sub(25, 28)
end

case "open/other-fields-and-crc" {
  checks = { "open.otherwise-unchanged" },
  needs = NEEDS,
  run = function(t)
    local from, to = devices.in_group(t, zoning.groups(t, 1)), sink(t, true)
    local opened = open.send(t, from, to)
    local sent = open.as_sent(t, opened, to)
    t:check(other_fields(sent) == other_fields(opened.frame), {
      subject = opened.title .. ", bytes 0-19 and 24-27 as forwarded",
      packet = opened.packet,
      expected = other_fields(opened.frame),
      got = other_fields(sent),
    })
    t:check(sent:sub(29) == smp.crc(sent:sub(1, 28)), {
      subject = opened.title .. ", CRC as forwarded",
      packet = opened.packet,
      expected = smp.crc(sent:sub(1, 28)),
      got = sent:sub(29),
    })
  end,
}
