-- The source check, and setting and clearing ZONE VIOLATION.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local open = require "draft-2005.lib.open"

local NEEDS = { "address-frames" }
local CLEAR_ERROR_LOG = 0x05

---Two devices that may meet.
local function pair(t, checked)
  return devices.add(t, { zone = { group = zoning.ALL, source_check = checked } }),
    devices.in_group(t, zoning.ALL)
end

local function forged(port, bit)
  return { source = ("%016x"):format(tonumber(port.address, 16) ~ 1 << (bit or 8)) }
end

case "source/forged-address" {
  checks = { "source.mismatch" },
  needs = NEEDS,
  run = function(t)
    local from, to = pair(t, true)
    for byte = 0, 7 do
      local options = forged(from, 8 * byte + 7 - byte)
      open.is_barred(t, from, to, "with the source " .. options.source, nil, options)
    end
  end,
}

case "source/forged-address-to-the-smp-port" {
  checks = { "source.mismatch" },
  needs = NEEDS,
  run = function(t)
    local from = pair(t, true)
    local opened = open.send(t, from, from.expander, { source = t.device.supervisor, smp = true })
    open.expect(t, opened, "zone-violation", "with the supervisor's address as its source")
  end,
}

case "source/true-address" {
  checks = { "source.match" },
  needs = NEEDS,
  run = function(t)
    local from, to = pair(t, true)
    open.passes(t, from, to, "with its true source")
  end,
}

case "source/check-off" {
  checks = { "source.unchecked" },
  needs = NEEDS,
  run = function(t)
    local from, to = pair(t, false)
    open.passes(t, from, to, "with another source, on an unchecked phy", nil, forged(from))
  end,
}

case "source/not-on-links-to-expanders" {
  checks = { "source.end-devices-only" },
  needs = { "address-frames", "expanders" },
  run = function(t)
    local legacy, boundary = zoning.legacy(t)
    local from, to =
      devices.add(t, { on = legacy }), devices.in_group(t, zoning.ALL, boundary.expander)
    zoning.set(t, boundary, { source_check = true })
    open.passes(t, from, to, "through a checked phy that leads to an expander")
  end,
}

local function expect_flag(t, port, set, rule)
  zoning.look(t, port):expect({ zone_violation = set }, rule)
end

---The run found the flag clear on each phy that cases use, so only a failed clearing leaves it set.
local function require_clear(t, ...)
  for _, port in ipairs { ... } do
    expect_flag(t, port, false, "violation.cleared")
  end
end

---Two devices in group 0, the first of which has just been turned away.
local function violate(t)
  local from, to = devices.in_group(t, 0), devices.in_group(t, 0)
  require_clear(t, from, to)
  open.is_barred(t, from, to, "within group 0", "zone.group-0")
  expect_flag(t, from, true, "violation.zone")
  return from, to
end

local function clear(sender, port)
  return sender:phy_control { phy = port.phys[1], phy_operation = CLEAR_ERROR_LOG }
end

case "violation/set-by-the-source-check" {
  checks = { "violation.source" },
  needs = NEEDS,
  run = function(t)
    local from, to = pair(t, true)
    require_clear(t, from)
    open.is_barred(t, from, to, "with another source", "source.mismatch", forged(from))
    expect_flag(t, from, true)
  end,
}

case "violation/set-by-the-zone-check" {
  checks = { "violation.zone", "violation.only-sender" },
  needs = NEEDS,
  run = function(t)
    local _, to = violate(t)
    expect_flag(t, to, false, "violation.only-sender")
  end,
}

case "violation/cleared-by-the-supervisor" {
  checks = { "violation.cleared" },
  needs = NEEDS,
  run = function(t)
    zoning.reach_all(t)
    local from = violate(t)
    clear(zoning.supervisor(t), from):expect "ACCEPTED"
    expect_flag(t, from, false)
  end,
}

case "violation/outlasts-other-events" {
  checks = { "violation.kept" },
  needs = NEEDS,
  run = function(t)
    zoning.reach_all(t)
    local from, to = violate(t)
    open.passes(t, from, from.expander, "an SMP port", "zone.smp-port", { smp = true })
    expect_flag(t, from, true)
    zoning.supervisor(t):phy_control { phy = from.phys[1] }:given()
    clear(zoning.supervisor(t), to):given()
    expect_flag(t, from, true)
    if t:has "two-initiators" then
      clear(zoning.other(t, { group = zoning.ALL }), from)
      t:choice(
        "violation.cleared-by-hosts",
        "a host that is no supervisor can clear ZONE VIOLATION",
        not zoning.look(t, from).zone_violation
      )
    end
  end,
}
