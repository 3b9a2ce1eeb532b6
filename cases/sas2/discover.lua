-- DISCOVER and DISCOVER LIST, where zoning hides nothing.

local access = require "common.access"
local discovery = require "sas2.lib.discovery"
local loads = require "common.loads"
local setups = require "common.setups"
local spare = require "common.spare"

local NOTHING_HIDDEN = {}
local LINK_RESET = 1
local FORMATS = { [discovery.LONG] = "long", [discovery.SHORT] = "short" }

case "discover/every-phy" {
  checks = { "discover.echo", "function.accepted" },
  needs = { "a-phy" },
  run = function(t)
    local sender = t:initiators()
    for id = 0, t.device.phy_count - 1 do
      local response = sender:discover { phy = id, ignore_zone_group = true }
      if response:expect({ "ACCEPTED", "PHY_VACANT" }, "function.accepted"):is "ACCEPTED" then
        response:expect { phy = id }
      end
    end
  end,
}

local function request(descriptor_type, most, more)
  local fields = more or {}
  fields.descriptor_type, fields.most_descriptors, fields.ignore_zone_group =
    descriptor_type, most, true
  return fields
end

local function expect_fields_agree(t, descriptor_type, locked)
  local sender, names = t:initiators(), discovery.comparable_fields(t, descriptor_type, locked)
  discovery.expect_list(
    t,
    sender,
    request(descriptor_type, 255),
    NOTHING_HIDDEN,
    function(descriptor)
      discovery.expect_same_as_discover(sender, descriptor, descriptor_type, names)
    end
  )
end

-- Current and shadow values that differ from each other and from phy to phy.
local function vary_the_phys(t)
  local manager, found = t:initiators(), loads.lock(t)
  for round = 0, 1 do
    loads.send(manager, loads.ports(spare.varied_settings(t, found.current, round))):given()
    if round == 0 then
      manager:zone_activate():given()
    end
  end
end

for descriptor_type = discovery.LONG, discovery.SHORT do
  family("discover-list/" .. FORMATS[descriptor_type] .. "/", function(prefix)
    local checks = { "discover.list-agrees" }

    case(prefix .. "fields") {
      checks = checks,
      needs = { "a-phy" },
      run = function(t) expect_fields_agree(t, descriptor_type, false) end,
    }

    case(prefix .. "zone-fields") {
      checks = checks,
      needs = { "zoning", "configure" },
      run = function(t)
        vary_the_phys(t)
        expect_fields_agree(t, descriptor_type, true)
      end,
    }

    -- Until a link has had an event, its change count is zero in any format.
    case(prefix .. "fields-after-a-link-reset") {
      checks = checks,
      needs = { "configure", "disrupt" },
      run = function(t)
        local phy = spare.empty_port(t).phys[1]
        access.entitled(t, 2):phy_control { phy = phy, phy_operation = LINK_RESET }:given()
        expect_fields_agree(t, descriptor_type, false)
      end,
    }

    case(prefix .. "from-every-phy") {
      checks = checks,
      needs = { "a-phy" },
      run = function(t)
        local sender, names = t:initiators(), discovery.comparable_fields(t, descriptor_type, false)
        for first = 0, t.device.phy_count - 1 do
          for _, most in ipairs { 1, 255 } do
            local accepted = discovery.expect_page(
              t,
              sender,
              request(descriptor_type, most, { first_phy = first }),
              NOTHING_HIDDEN
            )
            if accepted[1] then
              discovery.expect_same_as_discover(sender, accepted[#accepted], descriptor_type, names)
            end
          end
        end
      end,
    }

    case(prefix .. "page-sizes") {
      checks = checks,
      needs = { "a-phy" },
      run = function(t)
        for _, most in ipairs { 2, 3, 7, 8, 9, 16, 32, 39, 40, 41, 64, 128 } do
          discovery.expect_list(t, t:initiators(), request(descriptor_type, most), NOTHING_HIDDEN)
        end
      end,
    }

    case(prefix .. "filters") {
      checks = checks,
      needs = { "a-phy" },
      run = function(t)
        local sender = t:initiators()
        for filter = discovery.EXPANDERS, discovery.last_filter(t) do
          for _, most in ipairs { 1, 3, 255 } do
            discovery.expect_list(
              t,
              sender,
              request(descriptor_type, most, { phy_filter = filter }),
              NOTHING_HIDDEN
            )
          end
        end
      end,
    }
  end)
end

for _, unknown in ipairs {
  {
    slug = "types",
    field = "descriptor_type",
    first = 2,
    result = "UNKNOWN_DESCRIPTOR_TYPE",
    rule = "discover.unknown-type",
  },
  {
    slug = "filters",
    field = "phy_filter",
    first = 4,
    result = "UNKNOWN_PHY_FILTER",
    rule = "discover.unknown-filter",
  },
} do
  case("discover-list/unknown-" .. unknown.slug) {
    checks = { unknown.rule },
    run = function(t)
      local subject = setups.of.discover_list
      local setup = setups.prepare(t, subject)
      for value = unknown.first, 15 do
        setups.send(subject, setup, { [unknown.field] = value }):expect(unknown.result)
      end
    end,
  }
end
