-- The broadcasts after ZONE UNLOCK (06-289r4): rule (a) for ports with access to group 3, and
-- rule (b) for the others.

local access = require "common.access"
local cascade = require "sas2.lib.cascade"
local domain = require "common.domain"
local loads = require "common.loads"
local permissions = require "common.permissions"

local BROADCAST_GROUP = 3

---The ports of an expander on which the exerciser would see a broadcast primitive.
---@return { port: smpcheck.DomainPort, phy: smpcheck.DomainPhy }[]
local function watched_ports(t, expander)
  local watched = {}
  for _, phy in ipairs(expander.phys) do
    local port, first = domain.port(expander, phy.attached)
    if first == phy and not phy.sata and not phy.virtual and domain.is_exercised(t, port) then
      watched[#watched + 1] = { port = port, phy = phy }
    end
  end
  return watched
end

local function heard_change(seen, port)
  for _, sighting in ipairs(domain.sent_by(seen, port)) do
    if sighting.primitive == "change" then
      return true
    end
  end
  return false
end

local function expect_change(t, seen, port, why)
  t:check(heard_change(seen, port), {
    subject = ("broadcasts sent by %s, %s"):format(domain.name(port), why),
    packet = seen.packet,
    expected = "Broadcast (Change)",
    got = "none of that type",
  })
end

local function unlock_and_listen(t, manager)
  if not manager:report_general().configuring then
    t:inapplicable "a load does not set CONFIGURING on this expander, so no broadcast is due"
  end
  return domain.listen(t, function() manager:zone_unlock():given "unlock.supported" end)
end

---@param found smpcheck.State as it is just before the unlock
local function expect_rule_b(t, found)
  local seen, judged = unlock_and_listen(t, (t:initiators())), false
  for _, watched in ipairs(watched_ports(t, cascade.found(t)[1])) do
    local group = found.current.phys[watched.phy.id] & 0x7f
    if not permissions.reaches(found.current.permissions, group, BROADCAST_GROUP) then
      expect_change(t, seen, watched.port, "which has no access to group 3")
      judged = true
    end
  end
  if not judged then
    t:skip(
      "the exerciser sees no port without access to group 3",
      "a SAS disk in an ordinary group"
    )
  end
end

for _, kind in ipairs(loads.KINDS) do
  case("broadcast/change/" .. kind.slug) {
    checks = { "unlock.broadcast-change" },
    needs = { "broadcasts", table.unpack(kind.needs) },
    run = function(t)
      local found = access.lock_for(t, kind)
      expect_rule_b(t, loads.commit(t, t:initiators(), found, { kind.make(t, found.current) }))
    end,
  }
end

case "broadcast/change/without-an-activation" {
  checks = { "unlock.broadcast-change" },
  needs = { "broadcasts", "configure" },
  run = function(t)
    local found = loads.lock(t)
    expect_rule_b(
      t,
      loads.stage(t, t:initiators(), found, { loads.PERMISSIONS.make(t, found.current) })
    )
  end,
}

case "broadcast/change/to-a-port-that-reaches-nothing" {
  checks = { "unlock.broadcast-change" },
  needs = { "broadcasts", "configure", "attached-initiators" },
  run = function(t)
    local arranged = access.arrange(t, { rights = { 2 }, lock = "held" })
    expect_rule_b(t, arranged.state)
  end,
}

---Puts two targets past the link into groups of their own, each of which reaches one other group.
---@return { port: smpcheck.DomainPort, own: integer, reaches: integer }[]
local function place_listeners(t, link)
  local groups, listeners = { cascade.spare_groups(t) }, {}
  for _, watched in ipairs(watched_ports(t, link.lower.expander)) do
    if #listeners < 2 and watched.phy.ssp_target and not watched.phy.smp_initiator then
      local number = #listeners + 1
      listeners[number] = {
        port = watched.port,
        own = groups[1 + number],
        reaches = groups[number == 1 and 1 or #groups],
      }
    end
  end
  if #listeners < 2 or #groups < 4 then
    t:skip(
      "it takes two watched SAS targets on the next expander, and four unused groups",
      "two SAS disks on a cascaded expander"
    )
  end
  local remote = domain.via(t:initiators(), link.lower.expander)
  cascade.commit(remote, function()
    for _, listener in ipairs(listeners) do
      local load = cascade.row_load(remote, listener.own, { [listener.reaches] = true })
      remote:configure_zone_permission_table(load):given()
      cascade.regroup(remote, listener.port, listener.own)
    end
  end)
  return listeners
end

case "broadcast/zoned/each-changed-group" {
  checks = { "unlock.broadcast-zoned", "unlock.broadcast-kind" },
  needs = { "broadcasts", "expanders", "configure", "toggle-zoning", "attached-initiators" },
  run = function(t)
    local manager, link = t:initiators(), cascade.zoned_link(t)
    local listeners = place_listeners(t, link)
    manager:zone_lock():given "lock.credentials"
    for _, listener in ipairs(listeners) do
      local group = listener.reaches
      local flipped = not permissions.in_row(cascade.row(manager, group, "current"), group)
      manager
        :configure_zone_permission_table(cascade.row_load(manager, group, { [group] = flipped }))
        :given()
    end
    manager:zone_activate():given()
    local seen = unlock_and_listen(t, manager)
    for _, listener in ipairs(listeners) do
      expect_change(
        t,
        seen,
        listener.port,
        ("which reaches the changed group %d"):format(listener.reaches)
      )
    end
    if domain.is_exercised(t, link.upper) then
      t:check(not heard_change(seen, link.upper), {
        subject = "broadcasts sent by " .. domain.name(link.upper),
        packet = seen.packet,
        expected = "only ZONED BROADCAST",
        got = "a plain Broadcast (Change)",
      }, "unlock.broadcast-kind")
    end
  end,
}
