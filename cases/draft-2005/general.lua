-- REPORT GENERAL, and the framing of the new functions.

local zoning = require "draft-2005.lib.zoning"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local permissions = require "common.permissions"
local routes = require "draft-2005.lib.routes"
local tables = require "draft-2005.lib.tables"

local FRAMING = {
  "framing.frame-type",
  "framing.function-echo",
  "framing.response-size",
  "framing.response-crc",
  "framing.fixed-size",
  "framing.list-length",
  "framing.answered",
}

local function each_general(t, judge)
  for _, expander in ipairs(t.device.expanders) do
    judge(domain.via(t:initiators(), expander):report_general(), expander)
  end
end

case "general/number-of-zones" {
  checks = { "general.zones" },
  run = function(t)
    each_general(
      t,
      function(general)
        t:check(general.number_of_zones >= 3 and general.number_of_zones <= 128, {
          subject = "NUMBER OF ZONES",
          expected = "3 to 128",
          got = general.number_of_zones,
          response = general,
          field = "number_of_zones",
        })
      end
    )
  end,
}

case "general/legacy-expander-has-no-zones" {
  checks = { "general.legacy-zones" },
  needs = { "supervisor", "expanders" },
  run = function(t)
    zoning.supervisor(t, (zoning.legacy(t))):report_general():expect { number_of_zones = 0 }
  end,
}

case "general/self-configuring" {
  checks = { "general.self-configuring" },
  run = function(t)
    each_general(t, function(general) general:expect { configurable_route_table = false } end)
  end,
}

case "general/status-when-not-supervising" {
  checks = { "general.status" },
  run = function(t)
    if #t.device.expanders == 1 and zoning.target(t).address == t.device.supervisor then
      t:skip("the only expander is the active supervisor")
    end
    each_general(t, function(general, expander)
      if general.active_supervisor ~= expander.address then
        general:expect { supervising_status = 0 }
      end
    end)
  end,
}

case "general/range-of-groups" {
  checks = { "general.groups" },
  needs = { "configure" },
  run = function(t)
    local port = devices.empty_phy(t)
    for _, group in ipairs { 1, port.expander.zones - 2, zoning.ALL, 0 } do
      local zone = zoning.zone(zoning.look(t, port), { group = group })
      zoning
        .supervisor(t)
        :configure_phy_zone { first_phy = port.phys[1], descriptors = { zone } }
        :expect "ACCEPTED"
      zoning.look(t, port):expect(zone)
    end
  end,
}

case "general/self-discovery-ends" {
  checks = { "general.configuring" },
  needs = { "configure" },
  run = function(t)
    zoning.write(t, devices.empty_phy(t), { group = zoning.groups(t, 1) })
    zoning.settle(t)
  end,
}

case "framing/reports" {
  checks = { "function.accepted", table.unpack(FRAMING) },
  needs = { "supervisor" },
  run = function(t)
    for _, expander in ipairs(t.device.expanders) do
      local supervisor = zoning.supervisor(t, expander)
      supervisor:report_general():expect "ACCEPTED"
      supervisor:discover { phy = expander.phys[1].id }:expect "ACCEPTED"
      supervisor:report_zone_permission { most_descriptors = 2 }:expect "ACCEPTED"
      for _, phy in ipairs(expander.route_indexes > 0 and expander.phys or {}) do
        if phy.routing == domain.TABLE_ROUTING then
          supervisor
            :report_zone_route_table { phy = phy.id, most_descriptors = 1 }
            :expect "ACCEPTED"
          supervisor:report_route_information { phy = phy.id }
        end
      end
    end
  end,
}

case "framing/changes" {
  checks = { "function.accepted", table.unpack(FRAMING) },
  needs = { "configure" },
  run = function(t)
    local group, found = zoning.groups(t, 1), tables.read(t)
    zoning.write(t, devices.empty_phy(t), {})
    zoning.supervisor(t):configure_zone_permission(tables.batch(found, group, 1)):expect "ACCEPTED"
  end,
}

case "framing/refusals" {
  checks = FRAMING,
  needs = { "supervisor" },
  run = function(t)
    local supervisor, past = zoning.supervisor(t), zoning.target(t).phy_count
    t:choice(
      "route.no-such-phy",
      "result of a route report for a phy that does not exist",
      supervisor:report_zone_route_table { phy = past, most_descriptors = 1 }
    )
    supervisor:discover { phy = past }
  end,
}

-- If a change is carried out all the same, it meets only an empty phy or an unused group.
local SHORT_REQUESTS = {
  report_zone_permission = function() return { truncate = 4 } end,
  report_zone_route_table = function(t)
    routes.need_report(t, zoning.target(t))
    return { truncate = 4 }
  end,
  configure_zone_permission = function(t)
    local fields = tables.batch(tables.read(t), zoning.groups(t, 1), 1)
    fields.truncate = 4
    return fields
  end,
  configure_phy_zone = function(t)
    return { first_phy = devices.empty_phy(t).phys[1], descriptors = { {} }, truncate = 4 }
  end,
}

for _, name in ipairs {
  "report_zone_permission",
  "report_zone_route_table",
  "configure_zone_permission",
  "configure_phy_zone",
} do
  case("framing/short-" .. name:gsub("_", "-")) {
    checks = { "framing.request-length" },
    needs = { "configure" },
    run = function(t)
      zoning.supervisor(t):send(name, SHORT_REQUESTS[name](t)):expect "INVALID_REQUEST_FRAME_LENGTH"
    end,
  }
end

case "framing/bad-crc" {
  checks = { "framing.bad-crc-ignored" },
  needs = { "configure", "disrupt", "crc" },
  run = function(t)
    local group, found = zoning.groups(t, 1), tables.read(t)
    local fields = tables.single(group, group, not permissions.reaches(found, group, group))
    fields.crc_xor = 0x00010000
    zoning.supervisor(t):configure_zone_permission(fields):expect "NO_RESPONSE"
    tables.expect(t, found, "the table after a request with a bad CRC")
  end,
}
