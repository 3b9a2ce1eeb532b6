-- The framing rules for responses, on each function.

local framing = require "common.generate.framing"
local setups = require "common.setups"

for _, subject in ipairs(setups.list) do
  framing.of_function(subject)
end

framing.of_refusals(function(t, sender)
  sender:discover { phy = t.device.phy_count }
  sender:discover_list { descriptor_type = 15, most_descriptors = 1 }
end)

case "framing/lists/empty-to-full" {
  checks = { "framing.list-length", "framing.response-length", "framing.response-size" },
  needs = { "length" },
  run = function(t)
    local sender = t:initiators()
    for _, most in ipairs { 0, 1, 2, 8, 9, 10, 31, 32, 40, 41, 62, 63, 64, 255 } do
      sender:report_zone_permission_table { most_descriptors = most }
      sender:report_zone_permission_table {
        most_descriptors = most,
        first_group = t.device.groups - 2,
      }
      sender:report_expander_route_table_list { most_descriptors = most }
      for descriptor_type = 0, 1 do
        for _, first in ipairs { 0, t.device.phy_count - 1 } do
          sender:discover_list {
            most_descriptors = most,
            descriptor_type = descriptor_type,
            first_phy = first,
          }
        end
      end
    end
    for broadcast_type = 0, 8 do
      sender:report_broadcast { broadcast_type = broadcast_type }
    end
  end,
}

framing.of_unknown_functions()

case "framing/long-response" {
  checks = { "framing.long-response" },
  run = function(t) t:initiators():report_general():expect { long_response = true } end,
}
