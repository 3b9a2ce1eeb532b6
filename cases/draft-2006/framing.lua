-- The framing rules, on each function that the documents define.

local discard = require "common.generate.discard"
local framing = require "common.generate.framing"
local request_length = require "common.generate.request_length"
local routes = require "draft-2006.lib.routes"
local setups = require "common.setups"

local route_report = {
  name = "report_zone_route_table",
  slug = "report-zone-route-table",
  needs = { "route-table" },
  prepare = function(t)
    return {
      sender = t:initiators(),
      fields = { phy = routes.table_phys(t)[1], most_descriptors = 3 },
    }
  end,
}

local subjects = { setups.of.report_zone_permission, route_report, setups.of.zone_unlock }
for _, subject in ipairs(subjects) do
  framing.of_function(subject)
  request_length.of_function(subject)
  discard.of_function(subject)
end

-- The framing rules hold for the borrowed functions too.
for _, subject in ipairs(setups.list) do
  if subject.name ~= "report_zone_permission" and subject.name ~= "zone_unlock" then
    request_length.of_function(subject)
  end
end

framing.of_refusals(function(t, sender)
  sender:report_zone_permission { first_group = 128 }
  sender:report_zone_route_table { phy = t.device.phy_count }
end)
framing.of_unknown_functions()
discard.of_any_frame("report_zone_route_table", { most_descriptors = 1 })

case "framing/lists/empty-to-full" {
  checks = {
    "framing.list-length",
    "framing.response-length",
    "framing.response-size",
    "framing.response-crc",
  },
  needs = { "length" },
  run = function(t)
    local sender, phy = t:initiators(), routes.table_phys(t)[1] or 0
    for _, most in ipairs { 0, 1, 2, 62, 63, 64, 83, 84, 85, 127, 128, 255 } do
      for _, first in ipairs { 0, 126 } do
        sender:report_zone_permission { first_group = first, most_descriptors = most }
      end
      for _, first in ipairs { 0, math.max(t.device.route_indexes - 2, 0) } do
        sender:report_zone_route_table { phy = phy, first_index = first, most_descriptors = most }
      end
    end
  end,
}
