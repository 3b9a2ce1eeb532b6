-- What an initiator may see and do with zoning enabled.

local access = require "common.access"
local discovery = require "sas2.lib.discovery"
local loads = require "common.loads"
local permissions = require "common.permissions"
local presence = require "common.presence"
local spare = require "common.spare"
local state = require "common.state"

local NOTHING_HIDDEN = {}

local function hidden_from(t, sender, values)
  local group = values.phys[access.port_of(t, sender).phys[1]] & 0xff
  local hidden = {}
  for id, setting in pairs(values.phys) do
    hidden[id] = not permissions.reaches(
      values.permissions,
      group % t.device.groups,
      (setting & 0xff) % t.device.groups
    )
  end
  return hidden
end

local function expect_discover(t, sender, hidden)
  for _, phy in ipairs(t.device.phys) do
    sender:discover { phy = phy.id }:expect(hidden[phy.id] and "PHY_VACANT" or "ACCEPTED")
    if hidden[phy.id] then
      sender:discover { phy = phy.id, ignore_zone_group = true }:expect "ACCEPTED"
    end
  end
end

local function expect_lists(t, sender, hidden)
  local last_filter = discovery.last_filter(t)
  for descriptor_type = discovery.LONG, discovery.SHORT do
    for filter = discovery.ALL, last_filter do
      for _, ignore in ipairs { false, true } do
        local request = {
          descriptor_type = descriptor_type,
          phy_filter = filter,
          most_descriptors = 255,
          ignore_zone_group = ignore,
        }
        discovery.expect_list(t, sender, request, ignore and NOTHING_HIDDEN or hidden)
      end
    end
  end
  -- From a hidden phy, the list must still say that it is there.
  for _, phy in ipairs(t.device.phys) do
    if hidden[phy.id] then
      return discovery.expect_page(
        t,
        sender,
        { first_phy = phy.id, most_descriptors = 1, descriptor_type = discovery.SHORT },
        hidden
      )
    end
  end
end

-- Each gives `look` one or more zonings to judge.
local ZONINGS = {}

local function zoning(slug, arrange)
  ZONINGS[#ZONINGS + 1] = { slug = slug, arrange = arrange }
end

-- Spare phys take turns in groups of every sort, as many at a time as there are.
local function each_sort_of_group(t, look, rights)
  local near, last = spare.group(t, 1), t.device.groups - 1
  local reach = {
    [near] = true,
    [last] = spare.is_unused(t, last) or nil,
    [last - 1] = not spare.is_unused(t, last - 1) and nil,
  }
  local groups, count =
    { near, access.hidden_group(t), 0, 1, last, last - 1, near | last // 2 + 1 }, #spare.ports(t)
  for first = 1, #groups, math.max(count, 1) do
    local ports = {}
    for index = first, math.min(first + math.max(count, 1) - 1, #groups) do
      ports[#ports + 1] = { spare.port(t, index), groups[index] }
    end
    look(
      access.arrange(t, { rights = rights, reach = reach, ports = ports, isolated = true }).state
    )
  end
end

zoning("ordinary-group", function(t, look) each_sort_of_group(t, look, {}) end)
zoning("with-access-to-group-2", function(t, look) each_sort_of_group(t, look, { 2, 3 }) end)

local function with_hidden_port(t)
  return access.arrange(
    t,
    { ports = { { spare.port(t), access.hidden_group(t) } }, isolated = true, lock = "held" }
  )
end

-- Only current values count, and a change counts from its activation.
zoning("as-loads-are-activated", function(t, look)
  local zone = with_hidden_port(t)
  local found, manager, port = zone.state, zone.manager, spare.port(t)
  local row = permissions.row(found.current.permissions, zone.group)
  for _, load in ipairs {
    loads.rows(zone.group, { permissions.edit_row(row, { [access.hidden_group(t)] = true }) }),
    loads.ports { loads.regrouped(found.current, port, spare.group(t, 1)) },
    loads.ports { loads.regrouped(found.current, access.port_of(t, zone.subject), 1) },
  } do
    found = loads.stage(t, manager, found, { load })
    look(found)
    found = loads.activate(t, manager, found)
  end
  look(found)
end)

-- Sharing a group is not access: that takes the entry on the diagonal.
zoning("own-group-unreachable", function(t, look)
  local zone = with_hidden_port(t)
  local row = permissions.edit_row(
    permissions.row(zone.state.current.permissions, zone.group),
    { [zone.group] = false }
  )
  local port = loads.ports { loads.regrouped(zone.state.current, spare.port(t), zone.group) }
  look(loads.commit(t, zone.manager, zone.state, { port, loads.rows(zone.group, { row }) }))
end)

zoning("from-group-0", function(t, look)
  local zone = access.arrange(t, { ports = { { spare.port(t), 1 } }, lock = "held" })
  local own = loads.regrouped(zone.state.current, access.port_of(t, zone.subject), 0)
  look(loads.commit(t, zone.manager, zone.state, { loads.ports { own } }))
end)

for _, entry in ipairs(ZONINGS) do
  for _, way in ipairs {
    { slug = "discover", rule = "access.discover", expect = expect_discover },
    { slug = "discover-list", rule = "access.discover-list", expect = expect_lists },
  } do
    case(("access/%s/%s"):format(way.slug, entry.slug)) {
      checks = { way.rule },
      needs = { "configure", "attached-initiators" },
      run = function(t)
        entry.arrange(t, function(found)
          for _, sender in ipairs { t:initiators() } do
            way.expect(t, sender, hidden_from(t, sender, found.current))
          end
        end)
      end,
    }
  end
end

case "access/nothing-hidden-with-zoning-disabled" {
  checks = { "access.unzoned-hides-nothing" },
  needs = { "configure", "attached-initiators", "toggle-zoning" },
  run = function(t)
    local zone = with_hidden_port(t)
    local found = loads.commit(t, zone.manager, zone.state, { loads.zoning(false) })
    loads.stage(t, zone.manager, found, { loads.zoning(true) }) -- loaded is not enabled
    expect_discover(t, zone.subject, NOTHING_HIDDEN)
    expect_lists(t, zone.subject, NOTHING_HIDDEN)
    zone.subject:configure_general():expect("ACCEPTED", "function.accepted")
    zone.subject:phy_control { phy = spare.port(t).phys[1] }:expect("ACCEPTED", "function.accepted")
  end,
}

case "access/as-found" {
  checks = { "access.discover", "access.unzoned-hides-nothing" },
  run = function(t)
    local sender = t:initiators()
    if t.device.zoning_enabled and not access.port_of(t, sender) then
      t:skip("the initiator's zone group is not known", "--allow configure")
    end
    local hidden = t.device.zoning_enabled and hidden_from(t, sender, state.read(t).current)
      or NOTHING_HIDDEN
    for _, phy in ipairs(t.device.phys) do
      sender:discover { phy = phy.id }:expect(
        hidden[phy.id] and "PHY_VACANT" or "ACCEPTED",
        t.device.zoning_enabled and "access.discover" or "access.unzoned-hides-nothing"
      )
    end
  end,
}

local GUARDED = {
  {
    name = "configure_general",
    right = 2,
    rule = "access.configure-general",
    refusals = { "SMP_ZONE_VIOLATION" },
    fields = function() return {} end,
  },
  {
    name = "phy_control",
    right = 2,
    rule = "access.phy-control",
    refusals = { "SMP_ZONE_VIOLATION", "PHY_VACANT" },
    fields = function(t) return { phy = spare.port(t).phys[1] } end,
  },
  {
    name = "zoned_broadcast",
    right = 3,
    rule = "access.zoned-broadcast",
    refusals = { "SMP_ZONE_VIOLATION" },
    fields = function(t) return { descriptors = { { zone_group = spare.group(t, 1) } } } end,
  },
}

local function arrange_rights(t, rights, lock)
  return access.arrange(
    t,
    { rights = rights, ports = { { spare.port(t), access.hidden_group(t) } }, lock = lock }
  )
end

for _, guarded in ipairs(GUARDED) do
  family("access/" .. guarded.name:gsub("_", "-") .. "/", function(prefix)
    local function declare(slug, run)
      case(prefix .. slug) {
        checks = { guarded.rule },
        needs = { "configure", "attached-initiators" },
        run = run,
      }
    end
    local function expect(t, sender, allowed)
      local before = state.read(t)
      sender
        :send(guarded.name, guarded.fields(t))
        :expect(allowed and "ACCEPTED" or guarded.refusals)
      state.expect(t, before, allowed and guarded.rule or "refusal.no-effect", "the request")
    end

    for _, rights in ipairs {
      { slug = "neither-group" },
      { 2, slug = "group-2" },
      { 3, slug = "group-3" },
    } do
      declare("with-access-to-" .. rights.slug, function(t)
        local zone = arrange_rights(t, rights)
        expect(t, zone.subject, rights[1] == guarded.right)
      end)
    end

    declare("with-presence-and-no-access", function(t)
      t:need "presence"
      local zone = arrange_rights(t, {})
      presence.set(t, true)
      expect(t, zone.subject, false)
    end)

    -- Neither the lock nor rights that are only loaded are access.
    declare("as-the-holder-with-access-loaded", function(t)
      local zone = arrange_rights(t, {}, "held")
      if zone.subject.number ~= zone.manager.number then
        t:need "password"
        zone.manager:zone_unlock():given()
        zone.state = loads.lock(t, zone.subject)
      end
      local row = permissions.edit_row(
        permissions.row(zone.state.current.permissions, zone.group),
        { [guarded.right] = true }
      )
      local staged = loads.stage(t, zone.subject, zone.state, { loads.rows(zone.group, { row }) })
      expect(t, zone.subject, false)
      loads.activate(t, zone.subject, staged)
      expect(t, zone.subject, true)
    end)
  end)
end

case "access/zoned-broadcast/types-and-lists" {
  checks = { "access.zoned-broadcast" },
  needs = { "configure", "attached-initiators" },
  run = function(t)
    local sender, descriptors = access.entitled(t, 3), {}
    -- Not Zone Activate, which would set off other expanders. The groups have no phys to hear it.
    for count, broadcast_type in ipairs { 0, 3, 4, 5, 0 } do
      descriptors[count] = { zone_group = spare.group(t, 6 + count) }
      sender
        :zoned_broadcast { broadcast_type = broadcast_type, descriptors = descriptors }
        :expect "ACCEPTED"
    end
  end,
}

case "access/zoned-broadcast/no-type-is-open" {
  checks = { "access.zoned-broadcast" },
  needs = { "configure", "attached-initiators" },
  run = function(t)
    local subject = arrange_rights(t, { 2 }).subject
    for _, broadcast_type in ipairs { 0, 3, 4, 5, 8 } do
      local descriptors = { { zone_group = spare.group(t, 1) } }
      subject
        :zoned_broadcast { broadcast_type = broadcast_type, descriptors = descriptors }
        :expect "SMP_ZONE_VIOLATION"
    end
  end,
}

case "access/phy-control/no-operation-is-open" {
  checks = { "access.phy-control" },
  needs = { "configure", "disrupt", "attached-initiators" },
  run = function(t)
    local phy = spare.empty_port(t).phys[1]
    local subject = arrange_rights(t, { 3 }).subject
    for _, operation in ipairs { 5, 1, 2, 3 } do
      subject
        :phy_control { phy = phy, phy_operation = operation }
        :expect { "SMP_ZONE_VIOLATION", "PHY_VACANT" }
    end
  end,
}
