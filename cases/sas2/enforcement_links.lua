-- Whether zoning holds as devices come and go, for broadcasts, and from one expander to the next.

local cascade = require "sas2.lib.cascade"
local domain = require "common.domain"
local ends = require "sas2.lib.ends"
local open = require "sas2.lib.open"
local zones = require "sas2.lib.zones"

local O1 = { "enforce.forbidden", "enforce.permitted", "enforce.reject" }
local ZONED_BROADCAST_TYPES = { ses = 3, change = 0 }
local MOST_TRIES = 3

local function reset_link(t, port)
  t:exerciser():reset_link(port.expander.address, port.phys[1])
  return ends.await(t, port.phys[1], port.address)
end

for _, entry in ipairs {
  { slug = "same-device-returns", persistent = false, event = reset_link },
  { slug = "persistent-with-another-device", persistent = true, event = ends.replace },
} do
  case("enforce/group-kept/" .. entry.slug) {
    checks = { "enforce.group-kept" },
    needs = { "hot-plug", "toggle-zoning" },
    run = function(t)
      local port, group = ends.pluggable(t), zones.unused(t)[2]
      local placed = { port, group, persistent = entry.persistent }
      zones.new(t):apply { enabled = true, place = { placed } }
      entry.event(t, port)
      t:initiators()
        :discover({ phy = port.phys[1], ignore_zone_group = true })
        :given()
        :expect { zone_group = group }
    end,
  }
end

case "enforce/device-that-arrives-later" {
  checks = O1,
  needs = { "address-frames", "hot-plug", "toggle-zoning" },
  run = function(t)
    local zoned, a, b = zones.new(t), table.unpack(zones.unused(t))
    local from = open.ends(zoned)[1]
    local first = ends.pluggable(t, from)
    zoned:apply {
      enabled = true,
      place = { { from, a }, { first, b, persistent = true } },
      permit = { { a, b, false } },
    }
    local to = ends.replace(t, first)
    zoned:read_again() -- whether the phy has kept its group is another rule's matter
    open.expect(zoned, from, to)
    zoned:apply { place = { { to, b } }, permit = { { a, b, true } } }
    open.expect(zoned, from, to)
  end,
}

local function is_seen(port)
  return port.lanes[1] and not port.is_sata
end

---Such a port that is wanted: an attached one, or else one that the exerciser plays.
local function find_seen(t, is_wanted)
  return ends.select(ends.select(ends.attached(t), is_seen), is_wanted)[1]
    or t:has "hot-plug" and ends.play(t, "target")
    or t:skip("the exerciser stands on too few devices' links", "an exerciser on two such links")
end

-- Each gives the port that the broadcast comes from, if any, and a way to bring it on. Broadcast
-- (SES) is tried first, since Broadcast (Change) has many other causes.
local ORIGINS = {
  {
    slug = "from-a-device",
    need = "address-frames",
    names = { "ses", "change" },
    prepare = function(t, to)
      local from = find_seen(t, function(port) return port.address ~= to.address end)
      return from,
        function(name) t:exerciser():send_primitive(from.expander.address, from.lanes[1], name) end
    end,
  },
  {
    slug = "from-a-link-reset",
    need = "hot-plug",
    names = { "change" },
    prepare = function(t, to)
      local from = ends.pluggable(t, to)
      return from, function() reset_link(t, from) end
    end,
  },
  {
    slug = "from-zoned-broadcast",
    need = "attached-initiators",
    names = { "ses", "change" },
    prepare = function(t)
      return nil,
        function(name, group)
          t:initiators()
            :zoned_broadcast({
              broadcast_type = ZONED_BROADCAST_TYPES[name],
              descriptors = { { zone_group = group } },
            })
            :given()
        end
    end,
  },
}

for _, origin in ipairs(ORIGINS) do
  case("enforce/broadcast/" .. origin.slug) {
    checks = { "enforce.broadcast" },
    needs = { "broadcasts", "configure", origin.need, "toggle-zoning" },
    run = function(t)
      local zoned, a, b = zones.new(t), table.unpack(zones.unused(t))
      local to = find_seen(t, function(port) return not ends.is_manager(port) end)
      local from, cause = origin.prepare(t, to)
      local function arrives(name)
        local seen = domain.listen(t, function() cause(name, a) end)
        for _, sighting in ipairs(domain.sent_by(seen, to)) do
          if sighting.primitive == name then
            return true, seen.packet
          end
        end
        return false, seen.packet
      end

      local place = { { to, b }, from and { from, a, persistent = true } }
      zoned:apply { enabled = true, place = place, permit = { { a, b, true } } }
      local name
      for _, tried in ipairs(origin.names) do
        name = name or arrives(tried) and tried
      end
      if not name then
        t:skip("the broadcast does not get even to a port that may have it, so nothing would show")
      end

      local function expect_barred(note)
        -- One that has another cause does not come every time.
        local arrived, packet = true, nil
        for _ = 1, MOST_TRIES do
          if arrived then
            arrived, packet = arrives(name)
          end
        end
        t:check(not arrived, {
          subject = ("a broadcast from zone group %d, with ZP[%d,%d] = 0"):format(a, b, a) .. note,
          packet = packet,
          expected = "nothing sent by " .. domain.name(to),
          got = "the primitive " .. name,
        })
      end
      zoned:apply { permit = { { a, b, false } } }
      expect_barred ""
      zoned:stage { permit = { { a, b, true } } }
      expect_barred " and a 1 loaded but not activated"
    end,
  }
end

---A device on the target and a SAS target on the next expander, with a ZPSDS between them.
---@param t smpcheck.Context
---@return smpcheck.End from
---@return smpcheck.End to
---@return smpcheck.DomainPort link by which an OPEN leaves the target
---@return fun(source: integer, target: integer, permitted: boolean): string zone and says how
local function span(t)
  local link, initiator = cascade.first_link(t), t:initiators()
  local lower, to = link.lower.expander, nil
  for _, phy in ipairs(lower.phys) do
    if not to and phy.device_type == domain.END_DEVICE and phy.ssp_target and not phy.virtual then
      to = ends.describe(t, domain.port(lower, phy.attached).phys, lower)
    end
  end
  if not to then
    t:skip("no SAS target is attached to the next expander", "a SAS disk on a cascaded expander")
  end
  to.rate = math.min(to.rate, ends.describe(t, link.upper.phys).rate)
  local from = find_seen(t, is_seen)

  local function zone(source, target, permitted)
    for _, side in ipairs {
      { domain.via(initiator, lower), to, target },
      { initiator, from, source },
    } do
      local manager, port, group = table.unpack(side)
      cascade.commit(manager, function()
        if source ~= target then
          local load = cascade.row_load(manager, source, { [2] = true, [target] = permitted })
          manager:configure_zone_permission_table(load):given()
        end
        cascade.regroup(manager, port, group)
      end)
    end
    return ("with ZP[%d,%d] = %d on both expanders"):format(source, target, permitted and 1 or 0)
  end
  cascade.zoned_link(t)
  zone(cascade.REACHES_ALL, cascade.REACHES_ALL, true)
  if not domain.eventually(t, function() return open.has_way(t, from, to) end) then
    t:skip("no OPEN gets to the next expander's disk, even within group 1", "a disk that answers")
  end
  return from, to, link.upper, zone
end

local SPANNING =
  { "expanders", "address-frames", "toggle-zoning", "password", "attached-initiators" }

case "enforce/across-expanders" {
  checks = O1,
  needs = SPANNING,
  run = function(t)
    local from, to, _, zone = span(t)
    local source, target = cascade.spare_groups(t)
    for _, permitted in ipairs { true, false, true } do
      local why = zone(source, target, permitted)
      open.judge(t, from, to, permitted, why, { patient = true })
    end
  end,
}

case "enforce/group-crosses-the-zpsds" {
  checks = { "enforce.forwarded-group" },
  needs = SPANNING,
  run = function(t)
    local from, to, link, zone = span(t)
    local source, target = cascade.spare_groups(t)
    local why = zone(source, target, true)
    open.expect_group(t, open.judge(t, from, to, true, why, { patient = true }), link, source)
  end,
}
