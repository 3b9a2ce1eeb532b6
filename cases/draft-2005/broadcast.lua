-- Broadcasts: how they get a source group, where they go, and in which form.

local zoning = require "draft-2005.lib.zoning"
local broadcasts = require "draft-2005.lib.broadcasts"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local tables = require "draft-2005.lib.tables"

local NEEDS = { "address-frames", "broadcasts" }
local SES, CHANGE, title = broadcasts.SES, broadcasts.CHANGE, broadcasts.title

local function trusted(t, group, expander)
  return devices.add(t, { on = expander, zone = { group = group or zoning.ALL, trusted = true } })
end

local function count(seen, port, what)
  return broadcasts.tally(seen, port)[what] or 0
end

case "broadcast/frame-sent-three-times" {
  checks = { "broadcast.three-times" },
  needs = NEEDS,
  run = function(t)
    local from, listener = devices.in_group(t, zoning.ALL), trusted(t)
    local seen, frame = broadcasts.after_primitive(t, from, SES), title(SES, zoning.ALL)
    broadcasts.expect(t, seen, listener, frame, "broadcast.frame-inside")
    broadcasts.judge(
      t,
      seen,
      listener,
      count(seen, listener, frame) == broadcasts.COPIES,
      "3 x " .. frame
    )
  end,
}

for copies = 1, broadcasts.COPIES do
  case(("broadcast/%d-of-three-copies-are-one-event"):format(copies)) {
    checks = { "broadcast.one-event" },
    needs = NEEDS,
    run = function(t)
      local from, listener = trusted(t), devices.in_group(t, zoning.ALL)
      local seen = broadcasts.after_frame(t, from, SES, zoning.ALL, copies)
      local events = select(3, broadcasts.tally(seen, listener, SES))
      broadcasts.judge(t, seen, listener, events == 1, "1 x " .. title(SES))
    end,
  }
end

case "broadcast/phy-event-has-the-group-of-its-phy" {
  checks = { "broadcast.phy-event" },
  needs = { "hot-plug", "broadcasts" },
  run = function(t)
    local _, group = zoning.groups(t, 2)
    local device, listener = devices.in_group(t, group), trusted(t)
    for _, event in ipairs { "reset_link", "detach" } do
      local seen = domain.listen(t, function()
        devices.plug(t, device, event)
        zoning.settle(t)
      end)
      broadcasts.expect(t, seen, listener, title(CHANGE, group))
    end
  end,
}

case "broadcast/frame-keeps-type-and-group" {
  checks = { "broadcast.frame-received" },
  needs = NEEDS,
  run = function(t)
    local groups = { zoning.groups(t, 2) }
    local from, listener = trusted(t), trusted(t)
    for kind = 0, #broadcasts.NAMES do
      local group = groups[kind % 2 + 1]
      broadcasts.expect(
        t,
        broadcasts.after_frame(t, from, kind, group),
        listener,
        title(kind, group)
      )
    end
  end,
}

for _, entry in ipairs { { "trusted", true }, { "untrusted", false } } do
  case("broadcast/primitive-on-" .. entry[1] .. "-phy") {
    checks = { "broadcast." .. entry[1] .. "-primitive" },
    needs = NEEDS,
    run = function(t)
      local group = zoning.groups(t, 1)
      local from, listener =
        devices.add(t, { zone = { group = group, trusted = entry[2] } }), trusted(t)
      broadcasts.expect(
        t,
        broadcasts.after_primitive(t, from, SES),
        listener,
        title(SES, entry[2] and zoning.ALL or group)
      )
    end,
  }
end

case "broadcast/frame-on-untrusted-phy" {
  checks = { "broadcast.untrusted-frame" },
  needs = NEEDS,
  run = function(t)
    local a, b = zoning.groups(t, 2)
    tables.arrange(t, { a, b }, {})
    local from, victim = devices.in_group(t, a), devices.in_group(t, b)
    broadcasts.expect_none(
      t,
      broadcasts.after_primitive(t, from, SES),
      victim,
      SES,
      "broadcast.by-permission"
    )
    broadcasts.expect_none(t, broadcasts.after_frame(t, from, SES, zoning.ALL), victim, SES)
  end,
}

---Moves one listener through a permitted group, a forbidden one and group 0.
local function expect_by_permission(t, listener, send)
  local own, friend, stranger = zoning.groups(t, 3)
  tables.arrange(t, { own, friend, stranger }, { { own, friend } })
  local broadcast = send(own)
  for _, group in ipairs { friend, stranger, own, 0 } do
    zoning.set(t, listener, { group = group })
    local seen = broadcast()
    local heard = select(3, broadcasts.tally(seen, listener, SES)) > 0
    broadcasts.judge(
      t,
      seen,
      listener,
      heard == (group == friend),
      ("%s broadcast from group %d to group %d"):format(group == friend and "a" or "no", own, group)
    )
  end
end

for _, entry in ipairs {
  { slug = "to-untrusted-phys", listener = function(t) return devices.in_group(t, 0) end },
  { slug = "to-trusted-phys", listener = trusted },
  {
    slug = "on-another-expander",
    needs = { "address-frames", "broadcasts", "two-expanders" },
    listener = function(t) return devices.in_group(t, 0, zoning.farthest(t)) end,
  },
} do
  case("broadcast/by-permission-" .. entry.slug) {
    checks = { "broadcast.by-permission" },
    needs = entry.needs or NEEDS,
    run = function(t)
      -- A link in an ordinary group would hold the broadcast back, and rightly.
      for _, link in ipairs(entry.needs and domain.links(t.device.expanders) or {}) do
        for _, port in ipairs { link.upper, link.lower } do
          zoning.set(t, port, { group = zoning.ALL })
        end
      end
      expect_by_permission(t, entry.listener(t), function(group)
        local from = devices.in_group(t, group)
        return function() return broadcasts.after_primitive(t, from, SES) end
      end)
    end,
  }
end

case "broadcast/not-back-to-its-port" {
  checks = { "broadcast.not-source-port" },
  needs = NEEDS,
  run = function(t)
    local from = devices.add(t, { width = 2, zone = { group = zoning.ALL } })
    local witness = devices.in_group(t, zoning.ALL)
    local seen = broadcasts.after_primitive(t, from, SES)
    broadcasts.expect(t, seen, witness, title(SES), "broadcast.primitive-outside")
    broadcasts.expect_none(t, seen, from, SES)
  end,
}

case "broadcast/reaches-a-wide-port" {
  checks = { "broadcast.wide-port" },
  needs = NEEDS,
  run = function(t)
    local from, wide =
      devices.in_group(t, zoning.ALL), devices.add(t, { width = 2, zone = { group = zoning.ALL } })
    local seen = broadcasts.after_primitive(t, from, SES)
    broadcasts.expect(t, seen, wide, title(SES))
    t:choice(
      "broadcast.wide-port-copies",
      "primitives that a port of two phys gets",
      count(seen, wide, title(SES))
    )
  end,
}

case "broadcast/frames-inside" {
  checks = { "broadcast.frame-inside" },
  needs = NEEDS,
  run = function(t)
    local group = zoning.groups(t, 1)
    local from, listener = devices.in_group(t, group), trusted(t)
    for kind = 0, #broadcasts.NAMES do
      local seen = broadcasts.after_primitive(t, from, kind)
      broadcasts.expect(t, seen, listener, title(kind, group))
      broadcasts.judge(t, seen, listener, count(seen, listener, title(kind)) == 0, "no primitive")
    end
  end,
}

case "broadcast/primitives-outside" {
  checks = { "broadcast.primitive-outside" },
  needs = NEEDS,
  run = function(t)
    local from, listener = trusted(t), devices.in_group(t, zoning.ALL)
    for kind = 0, #broadcasts.NAMES do
      local seen = broadcasts.after_frame(t, from, kind, 1)
      broadcasts.expect(t, seen, listener, title(kind))
      for _, sighting in ipairs(domain.sent_by(seen, listener)) do
        broadcasts.judge(t, seen, listener, not sighting.frame, "no address frame")
      end
    end
  end,
}
