-- The framing rules for responses, on each function.

local framing = require "common.generate.framing"
local setups = require "sas2.lib.setups"

for _, subject in ipairs(setups.list) do
  framing.of_function(subject)
end

framing.of_refusals(function(t, sender)
  sender:discover { phy = t.device.phy_count }
  if t:has "sas-2" then
    sender:discover_list { descriptor_type = 15, most_descriptors = 1 }
  end
end)

case "framing/lists/empty-to-full" {
  checks = { "framing.list-length", "framing.response-length", "framing.response-size" },
  needs = { "sas-2", "a-phy", "length" },
  run = function(t)
    local sender = t:initiators()
    for _, most in ipairs { 0, 1, 2, 8, 9, 10, 31, 32, 40, 41, 62, 63, 64, 255 } do
      for _, first in ipairs(t.device.zoning and { 0, t.device.groups - 2 } or {}) do
        sender:report_zone_permission_table { most_descriptors = most, first_group = first }
      end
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

-- What a GPIO register holds is free, and so is all of the enhanced function but its envelope.
local function read_gpio(t, name, count)
  local response = t:initiators():send(name, { register_count = count })
  if response:is "UNKNOWN_SMP_FUNCTION" then
    response:given()
  end
  return response
end

for _, name in ipairs { "read_gpio_register", "read_gpio_register_enhanced" } do
  local prefix = "framing/" .. name:gsub("_", "-") .. "/"
  local function run(t)
    read_gpio(t, name, 1)
  end
  case(prefix .. "header") { checks = { "framing.frame-type", "framing.function-echo" }, run = run }
  case(prefix .. "crc") { checks = { "framing.response-crc" }, needs = { "crc" }, run = run }
end

case "framing/read-gpio-register/size" {
  checks = { "gpio.size" },
  needs = { "length" },
  run = function(t)
    local any = false
    for count = 1, 2 do
      local response = read_gpio(t, "read_gpio_register", count)
      if response:is "ACCEPTED" then
        any = true
        t:check(#response.descriptors == count, {
          subject = "registers in the response",
          expected = count,
          got = #response.descriptors,
          response = response,
        })
      end
    end
    if not any then
      t:inapplicable("the expander has no GPIO configuration register")
    end
  end,
}
