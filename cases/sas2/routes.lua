-- REPORT and CONFIGURE ROUTE INFORMATION. Only entries that route nothing are written.

local phys = require "sas2.lib.phys"
local routes = require "sas2.lib.routes"

local NO_INDEX = "INDEX_DOES_NOT_EXIST"
local READ, WRITE = { "route-table" }, { "route-table", "configure" }

local function indexes_past(count)
  return { count, math.min(count + 1, 0xffff), count | 0x100, count - 1 | 0x8000, 0xffff }
end

case "route/indexes-of-a-report" {
  checks = { "routes.indexes", "report.echo" },
  needs = READ,
  run = function(t)
    local sender, count = t:initiators(), t.device.route_indexes
    for _, phy in ipairs(routes.table_phys(t)) do
      for _, index in ipairs { 0, count // 2, count - 1 } do
        local entry = { phy = phy.id, route_index = index }
        sender:report_route_information(entry):expect "ACCEPTED":expect(entry, "report.echo")
      end
      for _, index in ipairs(indexes_past(count)) do
        if index >= count then
          sender:report_route_information { phy = phy.id, route_index = index }:expect(NO_INDEX)
        end
      end
    end
  end,
}

case "route/indexes-of-a-write" {
  checks = { "routes.indexes" },
  needs = WRITE,
  run = function(t)
    local entry, sender = routes.free_entry(t)
    local count = t.device.route_indexes
    for _, index in ipairs(indexes_past(count)) do
      -- Firmware that wraps the index then writes what is there.
      local fields = { phy = entry.phy, route_index = index % count }
      local held = sender:report_route_information(fields):given()
      fields.route_index, fields.routed_address = index, held.routed_address
      fields.route_disabled = held.route_disabled
      if index >= count then
        sender:configure_route_information(fields):expect(NO_INDEX)
      end
    end
  end,
}

local function write(sender, entry, address, disabled)
  local written = { routed_address = address, route_disabled = disabled }
  sender:configure_route_information(routes.request(entry, written)):given()
  return written
end

-- The last free entry, and those below the powers of two at which an index may be cut.
local function free_entries(t, sender, id)
  local list, count = {}, t.device.route_indexes
  for _, limit in ipairs { count, 257, 129, 17, 1 } do
    local entry = limit <= count and routes.free_below(sender, id, limit)
    list[#list + 1] = entry or nil
  end
  return list
end

case "route/reads-back" {
  checks = { "routes.read-back" },
  needs = WRITE,
  run = function(t)
    local first, sender = routes.free_entry(t)
    local ids = { first.phy }
    for _, phy in ipairs(phys.visible(t, routes.has_table)) do
      ids[2] = phy.id ~= first.phy and sender:discover { phy = phy.id }:is "ACCEPTED" and phy.id
        or ids[2]
    end
    for _, id in ipairs(ids) do
      for _, entry in ipairs(free_entries(t, sender, id)) do
        for _, address in ipairs(routes.ADDRESSES) do
          for _, disabled in ipairs { false, true } do
            local written = write(sender, entry, address, disabled)
            sender:report_route_information(entry):expect(written)
          end
        end
      end
    end
  end,
}

case "route/others-stay" {
  checks = { "routes.others-stay" },
  needs = WRITE,
  run = function(t)
    local entry, sender = routes.free_entry(t)
    local index, count, others = entry.route_index, t.device.route_indexes, {}
    for _, phy in ipairs(t.device.phys) do
      if routes.has_table(phy) and sender:discover { phy = phy.id }:is "ACCEPTED" then
        for _, near in ipairs { 0, index - 1, index, index + 1, index & 0xff, index & 0x3f } do
          local other = { phy = phy.id, route_index = near }
          if near >= 0 and near < count and (near ~= index or phy.id ~= entry.phy) then
            others[#others + 1] = { entry = other, was = routes.describe(sender, other) }
          end
        end
      end
    end
    write(sender, entry, routes.ADDRESSES[1], false)
    for _, other in ipairs(others) do
      local now = routes.describe(sender, other.entry)
      local subject = ("after a write to entry %d of phy %d"):format(index, entry.phy)
      t:check(now == other.was, { subject = subject, expected = other.was, got = now })
    end
    if not others[1] then
      t:inapplicable("there is only one route entry")
    end
  end,
}

case "route/enabled-neighbours-stay" {
  checks = { "routes.others-stay" },
  needs = WRITE,
  run = function(t)
    local above, sender = routes.free_entry(t)
    local entry = routes.free_below(sender, above.phy, above.route_index)
    local below = entry and routes.free_below(sender, entry.phy, entry.route_index)
      or t:inapplicable("the table has fewer than three free entries")
    local was = {}
    for index, other in ipairs { below, above } do
      write(sender, other, routes.ADDRESSES[index], false)
      was[index] = routes.describe(sender, other)
    end
    for _, disabled in ipairs { false, true } do
      write(sender, entry, routes.ADDRESSES[1]:reverse(), disabled)
      for index, other in ipairs { below, above } do
        local now = routes.describe(sender, other)
        local subject = ("after a write to entry %d of phy %d"):format(entry.route_index, entry.phy)
        t:check(now == was[index], { subject = subject, expected = was[index], got = now })
      end
    end
  end,
}

local function lacks_table(phy)
  return not routes.has_table(phy)
end

case "route/report-without-a-table" {
  checks = { "routes.table-only" },
  needs = READ,
  run = function(t)
    for _, phy in ipairs(phys.visible(t, lacks_table)) do
      t:initiators():report_route_information { phy = phy.id }:expect(NO_INDEX)
    end
    if not phys.visible(t, lacks_table)[1] then
      t:inapplicable("every phy that the initiator sees has table routing")
    end
  end,
}

case "route/write-without-a-table" {
  checks = { "routes.table-only" },
  needs = WRITE,
  run = function(t)
    local tried = {}
    for _, phy in ipairs(phys.visible(t, lacks_table)) do
      if not tried[phy.routing] then
        local fields = { phy = phy.id, route_disabled = true }
        tried[phy.routing] = phys.manager(t, phy.id):configure_route_information(fields)
        tried[phy.routing]:expect(NO_INDEX)
      end
    end
    if not next(tried) then
      t:inapplicable("every phy that the initiator sees has table routing")
    end
  end,
}

case "route/self-configuring" {
  checks = { "routes.self-configuring" },
  needs = { "sas-2" },
  run = function(t)
    local general = t:initiators():report_general():given()
    if not general.configures_others and not general.self_configuring then
      t:inapplicable("the expander does not say that it configures routes itself")
    end
    general:expect { externally_configurable_route_table = false }
  end,
}
