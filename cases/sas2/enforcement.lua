-- Whether zoning is obeyed, as far as a host can show it as well as an exerciser. Each case takes
-- every route that the path has.

local open = require "sas2.lib.open"
local reach = require "sas2.lib.reach"
local zones = require "sas2.lib.zones"

local NEEDS = { "connections", "configure", "toggle-zoning" }
local O1 = { "enforce.forbidden", "enforce.permitted", "enforce.reject" }

---`step(change [, rule])` applies a change, and judges the connection by the values that result.
---@alias smpcheck.Step fun(change: smpcheck.ZoneChange, rule: string?)
---@alias smpcheck.Scenario fun(step: smpcheck.Step, from: smpcheck.End, to: smpcheck.End)

---@param zoned smpcheck.Zones
---@param ports smpcheck.End[]
---@param scenario smpcheck.Scenario
local function by_exerciser(zoned, ports, scenario)
  local from, to = open.pair(ports)
  scenario(function(change, rule)
    zoned:apply(change)
    open.expect_both_ways(zoned, from, to, rule)
  end, from, to)
end

---@param zoned smpcheck.Zones
---@param way smpcheck.Reach
---@param scenario smpcheck.Scenario
local function by_host(zoned, way, scenario)
  scenario(function(change, rule)
    if change.enabled and way.witness then
      table.insert(change.place, { way.witness, zones.REACHES_ALL })
    end
    zoned:apply(change)
    reach.expect(zoned, way, rule)
  end, way.from, way.to)
end

---@param t smpcheck.Context
---@param scenario smpcheck.Scenario
---@param from_each_host? boolean or else from the first, since a host is slow to ask
local function by_each_route(t, scenario, from_each_host)
  local zoned = zones.new(t)
  if t:has "address-frames" then
    local ports = t.path.reach and open.find_ends(zoned) or open.ends(zoned)
    if ports[1] then
      by_exerciser(zoned, ports, scenario)
    end
  end
  for index, way in ipairs(t.path.reach and reach.find(zoned) or {}) do
    if index == 1 or from_each_host then
      by_host(zoned, way, scenario)
    end
  end
end

-- Each scenario ends on a permission, so that a device which has left cannot pass for a barred one.
local function grant_and_revoke(source, target)
  return function(step, from, to)
    step {
      enabled = true,
      place = { { from, source }, { to, target } },
      permit = { { source, target, true } },
    }
    step { permit = { { source, target, false } } }
    step { permit = { { source, target, true } } }
  end
end

case "enforce/table/low-groups" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local groups = zones.unused(t)
    by_each_route(t, grant_and_revoke(groups[1], groups[2]), true)
  end,
}

case "enforce/table/high-groups" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local groups = zones.unused(t)
    by_each_route(t, grant_and_revoke(groups[#groups - 1], groups[#groups]))
  end,
}

case "enforce/phy-group-changes" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local groups = zones.unused(t)
    local a, b, c, d = groups[1], groups[#groups], groups[#groups - 1], groups[2]
    by_each_route(t, function(step, from, to)
      step {
        enabled = true,
        place = { { from, a }, { to, b } },
        permit = { { a, b, true }, { c, d, true }, { a, d, false }, { c, b, false } },
      }
      step { place = { { to, d } } }
      step { place = { { from, c } } }
      step { place = { { to, b } } }
      step { place = { { from, a } } }
    end)
  end,
}

case "enforce/disabled-rejects-nothing" {
  checks = { "enforce.disabled" },
  needs = NEEDS,
  run = function(t)
    local a, b = table.unpack(zones.unused(t))
    by_each_route(t, function(step, from, to)
      step { enabled = true, place = { { from, a }, { to, b } }, permit = { { a, b, false } } }
      step({ enabled = false }, "enforce.disabled")
    end)
  end,
}
