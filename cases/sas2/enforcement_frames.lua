-- Whether zoning is obeyed, as far as only address frames can show it.

local ends = require "sas2.lib.ends"
local open = require "sas2.lib.open"
local zones = require "sas2.lib.zones"

local NEEDS = { "address-frames", "toggle-zoning" }
local O1 = { "enforce.forbidden", "enforce.permitted", "enforce.reject" }
local ALL = zones.REACHES_ALL

---Zoning enabled, with two ports in groups `a` and `b`, which is seen to be obeyed.
local function arrange(t, permitted)
  local zoned, groups = zones.new(t), zones.unused(t)
  local from, to = open.pair(open.ends(zoned))
  local a, b = groups[1], groups[#groups]
  zoned:apply {
    enabled = true,
    place = { { from, a }, { to, b } },
    permit = { { a, b, permitted } },
  }
  open.expect_both_ways(zoned, from, to)
  return zoned, from, to, a, b
end

local function is_free(port)
  return not ends.is_manager(port)
end

---Symmetric, and unlike itself under any shift or mask of the groups.
local function scatter(source, target)
  local low, high = math.min(source, target), math.max(source, target)
  return ((low << 8 | high) * 0x9e3779b1 & 0xffffffff) * (low + high + 1) >> 19 & 1 == 1
end

local function shuffle(list)
  for index = #list, 2, -1 do
    local other = math.random(index)
    list[index], list[other] = list[other], list[index]
  end
  return list
end

-- Each unused group is a source and a destination, once permitted and once forbidden.
case "enforce/table/every-group" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local zoned, groups = zones.new(t), shuffle(zones.unused(t))
    local ports = open.ends(zoned)
    local senders = #ends.select(ports, function(port) return port.lanes[1] end)
    local function expect_each_to_the_next()
      for index, port in ipairs(ports) do
        open.expect(zoned, port, ports[index % #ports + 1])
      end
    end
    for _, flipped in ipairs { false, true } do
      for first = 0, #groups - 1, senders do
        local change = { place = {} }
        for index, port in ipairs(ports) do
          change.place[index] = { port, groups[(first + index - 1) % #groups + 1] }
        end
        if first == 0 then
          change.enabled = true
          change.fill = function(source, target) return scatter(source, target) ~= flipped end
        end
        zoned:activate(change)
        expect_each_to_the_next()
      end
      zoned:unlock()
      expect_each_to_the_next()
    end
  end,
}

case "enforce/table/within-one-group" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local zoned, from, to, a = arrange(t, true)
    for _, permitted in ipairs { false, true } do
      zoned:apply { place = { { to, a } }, permit = { { a, a, permitted } } }
      open.expect_both_ways(zoned, from, to)
    end
  end,
}

case "enforce/table/groups-0-and-1" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local zoned, one, other, a = arrange(t, true)
    if ends.is_manager(one) then
      one, other = other, one
    end
    for _, pair in ipairs { { 0, 0 }, { 0, a }, { 0, ALL }, { ALL, 0 }, { ALL, a } } do
      if pair[2] ~= 0 or is_free(other) then
        zoned:apply { place = { { one, pair[1] }, { other, pair[2] } } }
        open.expect_both_ways(zoned, one, other)
      end
    end
  end,
}

case "enforce/each-activation-under-one-lock" {
  checks = O1,
  needs = NEEDS,
  run = function(t)
    local zoned, from, to, a, b = arrange(t, false)
    local c = zones.unused(t)[2]
    for _, change in ipairs {
      { permit = { { a, b, true }, { a, c, false } } },
      { permit = { { a, b, false } } },
      { permit = { { a, b, true } } },
      { place = { { to, c } } },
      { place = { { to, b } } },
      { place = { { to, c } } },
    } do
      zoned:activate(change)
      open.expect_both_ways(zoned, from, to)
    end
    zoned:unlock()
    open.expect_both_ways(zoned, from, to)
  end,
}

-- None is permitted: an STP connection would leave an affiliation behind.
case "enforce/sata-device" {
  checks = { "enforce.forbidden", "enforce.reject" },
  needs = NEEDS,
  run = function(t)
    local sata = ends.select(ends.attached(t), function(port) return port.is_sata end)[1]
      or t:inapplicable "no SATA device is attached"
    local zoned, from, _, _, b = arrange(t, false)
    zoned:apply { place = { { sata, b } } }
    open.expect(zoned, from, sata)
  end,
}

-- Each gives a change that would turn the outcome round.
local REVERSALS = {
  {
    slug = "permission-table",
    make = function(permitted, _, a, b) return { permit = { { a, b, not permitted } } } end,
  },
  {
    slug = "phy-information",
    make = function(permitted, port) return { place = { { port, permitted and 0 or ALL } } } end,
  },
}

for _, kind in ipairs(REVERSALS) do
  case("enforce/not-activated/" .. kind.slug) {
    checks = { "enforce.current-only" },
    needs = NEEDS,
    run = function(t)
      for _, permitted in ipairs { false, true } do
        local zoned, from, to, a, b = arrange(t, permitted)
        zoned:stage(kind.make(permitted, is_free(to) and to or from, a, b))
        open.expect_both_ways(zoned, from, to, "enforce.current-only")
        zoned:unlock()
        open.expect_both_ways(zoned, from, to, "enforce.current-only")
      end
    end,
  }

  -- Only more access is saved, so that a power cut cannot take a disk away.
  case("enforce/only-saved/" .. kind.slug) {
    checks = { "enforce.current-only" },
    needs = { "persist", "saves-" .. kind.slug, table.unpack(NEEDS) },
    run = function(t)
      local zoned, from, to, a, b = arrange(t, false)
      zoned:save(kind.make(false, is_free(to) and to or from, a, b))
      open.expect_both_ways(zoned, from, to, "enforce.current-only")
      zoned:unlock()
      open.expect_both_ways(zoned, from, to, "enforce.current-only")
    end,
  }
end

case "enforce/not-activated/zoning-enabled" {
  checks = { "enforce.current-only" },
  needs = NEEDS,
  run = function(t)
    local zoned, from, to = arrange(t, false)
    for _, enabled in ipairs { false, true } do
      zoned:stage { enabled = enabled }
      open.expect_both_ways(zoned, from, to, "enforce.current-only")
      zoned:unlock()
      open.expect_both_ways(zoned, from, to, "enforce.current-only")
      if not enabled then
        zoned:apply { enabled = false }
        open.expect_both_ways(zoned, from, to, "enforce.disabled")
      end
    end
  end,
}

case "enforce/forged-source-group" {
  checks = { "enforce.source-group" },
  needs = NEEDS,
  run = function(t)
    local c = zones.unused(t)[2]
    for _, permitted in ipairs { false, true } do
      local zoned, from, to, a, b = arrange(t, permitted)
      zoned:apply { permit = { { c, b, not permitted }, { c, a, not permitted } } }
      for _, claimed in ipairs { c, ALL, 0xff } do
        open.expect(zoned, from, to, { group = claimed, rule = "enforce.source-group" })
        open.expect(zoned, to, from, { group = claimed, rule = "enforce.source-group" })
      end
    end
  end,
}

case "enforce/forged-source-address" {
  checks = { "enforce.source-group" },
  needs = NEEDS,
  run = function(t)
    local zoned, from, to = arrange(t, false)
    local function is_third(port)
      return port.address ~= from.address and port.address ~= to.address
    end
    local third = ends.select(ends.attached(t), is_third)[1]
      or t:inapplicable "no third device is attached whose address a frame could claim"
    zoned:apply { place = { { third, ALL } } }
    open.expect(zoned, from, to, { source = third.address, rule = "enforce.source-group" })
  end,
}

case "enforce/smp-port-is-open-to-all" {
  checks = { "enforce.smp-port" },
  needs = NEEDS,
  run = function(t)
    local zoned, groups = zones.new(t), zones.unused(t)
    local senders = ends.select(open.ends(zoned), function(port) return port.lanes[1] end)
    local from = ends.select(senders, is_free)[1] or senders[1]
    zoned:disable()
    if not open.has_way(t, from, open.smp_port(from)) then
      t:skip(
        "even with zoning disabled, the exerciser opens no connection to the SMP port",
        "an exerciser on the link of a host"
      )
    end
    for _, group in ipairs { groups[1], groups[#groups], is_free(from) and 0 or nil } do
      zoned:apply { enabled = true, place = { { from, group } } }
      open.judge(t, from, open.smp_port(from), true, "from zone group " .. group, {
        rule = "enforce.smp-port",
      })
    end
  end,
}

case "enforce/group-stays-inside-the-zpsds" {
  checks = { "enforce.forwarded-group" },
  needs = NEEDS,
  run = function(t)
    local zoned, from, to, a = arrange(t, true)
    for _, claimed in ipairs { 0, a } do
      open.expect_group(t, open.expect(zoned, from, to, { group = claimed }), to, 0)
    end
  end,
}

-- Most of the above in a few activations, for a quick run.
case "enforce/in-brief" {
  checks = {
    "enforce.forbidden",
    "enforce.permitted",
    "enforce.reject",
    "enforce.current-only",
    "enforce.source-group",
    "enforce.disabled",
  },
  needs = NEEDS,
  monitored = true, -- which knows best why a value was not stored
  run = function(t)
    local zoned, groups = zones.new(t), zones.unused(t)
    local from, to = open.pair(open.ends(zoned))
    local a, b = groups[1], groups[#groups]
    local others = ends.select(ends.attached(t), function(port)
      return is_free(port) and port.address ~= from.address and port.address ~= to.address
    end)
    local sata = ends.select(others, function(port) return port.is_sata end)[1]
    local third = ends.select(others, function(port) return not port.is_sata end)[1]
    local place = { { from, a }, { to, b } }
    place[#place + 1] = sata and { sata, b }
    place[#place + 1] = third and { third, ALL }
    zoned.trusts = true
    zoned:apply { enabled = true, place = place, permit = { { a, b, false } } }
    open.expect_both_ways(zoned, from, to)
    if sata then
      open.expect(zoned, from, sata)
    end
    for _, claim in ipairs { { group = ALL }, third and { source = third.address } } do
      claim.rule = "enforce.source-group"
      open.expect(zoned, from, to, claim)
    end
    zoned:stage { enabled = false, permit = { { a, b, true } }, place = { { to, ALL } } }
    open.expect_both_ways(zoned, from, to, "enforce.current-only")
    zoned:unlock()
    for _, change in ipairs {
      { permit = { { a, b, true }, { a, a, false } } },
      { place = { { to, a } } },
      { place = { { to, b } }, permit = { { a, b, false } } },
      is_free(to) and { place = { { to, 0 } } } or nil,
    } do
      zoned:activate(change)
      open.expect_both_ways(zoned, from, to)
    end
    zoned:apply { enabled = false }
    open.expect_both_ways(zoned, from, to, "enforce.disabled")
  end,
}
