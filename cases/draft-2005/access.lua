-- Who may use the zone management functions: a host, a standby supervisor, the active one.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local permissions = require "common.permissions"
local tables = require "draft-2005.lib.tables"

local STANDBY = { supervising_priority = 1 }

---Each prepares a change, and gives its fields and a judge that nothing happened.
local CHANGES = {
  {
    slug = "single",
    name = "configure_zone_permission",
    prepare = function(t, expander)
      local group, found = zoning.groups(t, 1), tables.read(t, expander)
      return tables.single(group, group, not permissions.reaches(found, group, group)),
        function()
          tables.expect(t, found, "the table after a refused change", "access.no-effect", expander)
        end
    end,
  },
  {
    slug = "batch",
    name = "configure_zone_permission",
    prepare = function(t, expander)
      local group, found = zoning.groups(t, 1), tables.read(t, expander)
      local changed = tables.with(found, group, group, not permissions.reaches(found, group, group))
      return tables.batch(changed, group, 1),
        function()
          tables.expect(t, found, "the table after a refused change", "access.no-effect", expander)
        end
    end,
  },
  {
    slug = "priority",
    name = "configure_zone_permission",
    prepare = function(t, expander)
      zoning.rank(t)
      return { operation = expander.priority == 1 and 2 or 1, update_complete = true }, function()
        zoning
          .supervisor(t, expander)
          :report_general()
          :expect({ supervising_priority = expander.priority }, "access.no-effect")
      end
    end,
  },
  {
    slug = "phy-zone",
    name = "configure_phy_zone",
    prepare = function(t, expander)
      local port = devices.empty_phy(t, expander)
      local found = zoning.zone(zoning.look(t, port))
      return {
        first_phy = port.phys[1],
        descriptors = { zoning.zone(found, { group = zoning.groups(t, 1) }) },
      }, function() zoning.look(t, port):expect(found, "access.no-effect") end
    end,
  },
}

local function expect_no_access(response, name)
  if name ~= "configure_phy_zone" then
    response:expect("UNKNOWN_SMP_FUNCTION", "access.unknown-function")
    return
  end
  response:expect({ "UNKNOWN_SMP_FUNCTION", "SMP_FUNCTION_FAILED" }, "access.phy-zone-refused")
  response:expect("UNKNOWN_SMP_FUNCTION", "access.phy-zone-unknown")
end

local PLACES = {
  { slug = "", expander = zoning.target, needs = { "configure", "two-initiators" } },
  {
    slug = "-across-trusted-links",
    needs = { "configure", "two-initiators", "two-expanders" },
    expander = zoning.farthest,
  },
}

for _, place in ipairs(PLACES) do
  for _, change in ipairs(CHANGES) do
    case("access/host-" .. change.slug .. place.slug) {
      checks = change.name == "configure_phy_zone"
          and { "access.phy-zone-refused", "access.phy-zone-unknown", "access.no-effect" }
        or { "access.unknown-function", "access.no-effect" },
      needs = place.needs,
      run = function(t)
        -- Even the group that reaches everything gives no right to manage.
        local expander, host = place.expander(t), zoning.other(t, { group = zoning.ALL })
        local fields, expect_untouched = change.prepare(t, expander)
        expect_no_access(domain.via(host, expander):send(change.name, fields), change.name)
        expect_untouched()
      end,
    }

    case("access/standby-" .. change.slug .. place.slug) {
      checks = { "access.active-only", "access.no-effect" },
      needs = place.needs,
      run = function(t)
        local expander, standby = place.expander(t), zoning.other(t, STANDBY)
        local fields, expect_untouched = change.prepare(t, expander)
        domain.via(standby, expander):send(change.name, fields):expect "SMP_FUNCTION_FAILED"
        expect_untouched()
      end,
    }
  end

  case("access/host-permission-report" .. place.slug) {
    checks = { "access.unknown-function" },
    needs = place.needs,
    run = function(t)
      domain
        .via(zoning.other(t), place.expander(t))
        :report_zone_permission { most_descriptors = 1 }
        :expect "UNKNOWN_SMP_FUNCTION"
    end,
  }
end

---A sender's way to a table-routing phy, and the request for its first zone route.
local function at_route_table(t, sender)
  for _, expander in ipairs(t.device.expanders) do
    for _, phy in ipairs(expander.route_indexes > 0 and expander.phys or {}) do
      if phy.routing == domain.TABLE_ROUTING then
        return domain.via(sender, expander), { phy = phy.id, most_descriptors = 1 }
      end
    end
  end
  t:skip("no phy has a route table")
end

case "access/host-route-report" {
  checks = { "access.unknown-function" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local host, request = at_route_table(t, (zoning.other(t)))
    host:report_zone_route_table(request):expect "UNKNOWN_SMP_FUNCTION"
  end,
}

case "access/standby-reads" {
  checks = { "access.reports" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local standby, request = at_route_table(t, (zoning.other(t, STANDBY)))
    standby:report_zone_permission { most_descriptors = 1 }:expect "ACCEPTED"
    standby:report_zone_route_table(request):expect "ACCEPTED"
  end,
}

case "access/priority-withdrawn" {
  checks = { "access.unknown-function" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local standby, port = zoning.other(t, STANDBY)
    standby:report_zone_permission { most_descriptors = 1 }:given "access.reports"
    zoning.set(t, port, { supervising_priority = 0 })
    standby:report_zone_permission { most_descriptors = 1 }:expect "UNKNOWN_SMP_FUNCTION"
  end,
}

case "access/host-discovers-as-in-sas-1.1" {
  checks = { "access.sas11" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local host, request = at_route_table(t, (zoning.other(t, { group = zoning.ALL })))
    host:report_general():expect "ACCEPTED"
    host:discover { phy = request.phy }:expect { phy = request.phy }
    host:report_route_information { phy = request.phy }:expect "ACCEPTED"
  end,
}
