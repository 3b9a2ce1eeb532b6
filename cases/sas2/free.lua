-- Requests whose answer the rules leave free. It is recorded. There must be one all the same, and
-- a refusal must leave everything as it was.

local loads = require "common.loads"
local setups = require "common.setups"
local spare = require "common.spare"

local ODDITIES = {
  {
    slug = "reserved-bits",
    text = "a request with reserved bits set",
    fields = { reserved_bits = true },
  },
  {
    slug = "longer",
    text = "a self-consistent request that is a dword longer",
    fields = { resize = 1 },
  },
  {
    slug = "shorter",
    text = "a self-consistent request that is a dword shorter",
    fields = { resize = -1 },
  },
  {
    slug = "allocation-zero",
    text = "an allocation of 00h on a SAS-2 function",
    fields = { allocation = 0 },
  },
}

-- Later revisions keep settings in the reserved bits of CONFIGURE GENERAL and PHY CONTROL.
local SUBJECTS = {
  "discover_list",
  "report_zone_permission_table",
  "zone_activate",
  "zone_unlock",
  "configure_zone_permission_table",
  "enable_disable_zoning",
}

for _, oddity in ipairs(ODDITIES) do
  for _, name in ipairs(SUBJECTS) do
    local subject = setups.of[name]
    case(("free/%s/%s"):format(oddity.slug, subject.slug)) {
      checks = { "refusal.no-effect", "framing.answered" },
      needs = setups.needs(subject, "malformed"),
      run = function(t)
        local setup = setups.prepare(t, subject)
        local before = setups.before(t, setup)
        local response = setups.send(subject, setup, oddity.fields)
        response:given_once()
        t:choice("request." .. oddity.slug, "result of " .. oddity.text, response)
        if response:is "REFUSED" then
          setups.expect_untouched(t, setup, before, "refusal.no-effect")
        end
      end,
    }
  end
end

case "free/one-length-byte-zero" {
  checks = { "framing.answered" },
  needs = { "sas-2", "a-phy", "malformed" },
  run = function(t)
    local sender, phy = t:initiators(), t.device.phys[1].id
    for _, byte in ipairs { "allocation", "request_length" } do
      local response = sender:discover { phy = phy, ignore_zone_group = true, [byte] = 0 }
      t:choice(
        "request.only-" .. byte:gsub("_", "-") .. "-zero",
        ("result of DISCOVER with only its %s zero"):format((byte:gsub("_", " "))),
        response
      )
    end
  end,
}

case "free/reports" {
  checks = { "framing.answered" },
  run = function(t)
    local sender = t:initiators()
    local refusal = sender:discover { phy = t.device.phy_count }
    if t.path.length and refusal.bytes then
      t:choice("refusal.size", "bytes in a refusal", #refusal.bytes)
    end
    t:choice(
      "discover.vacant-phys",
      "phys that are vacant whatever the zoning",
      t.device.phy_count - #t.device.phys
    )
    if not t.device.zoning then
      return
    end
    t:choice(
      "password.readable",
      "result of reading the password as the expander was found",
      sender:report_zone_manager_password()
    )
    t:choice(
      "permission.shadow-unlocked",
      "result of a shadow report while unlocked",
      sender:report_zone_permission_table { report_type = 1, most_descriptors = 1 }
    )
    if not t.device.can_save.permissions then
      t:choice(
        "permission.saved-unsupported",
        "result of a saved report where saving is not supported",
        sender:report_zone_permission_table { report_type = 2, most_descriptors = 1 }
      )
    end
  end,
}

case "free/zoned-broadcast-unzoned" {
  checks = { "framing.answered" },
  needs = { "zoning", "configure", "toggle-zoning" },
  run = function(t)
    if t.device.zoning_enabled then
      loads.commit(t, t:initiators(), loads.lock(t), { loads.zoning(false) })
      t:initiators():zone_unlock():given()
    end
    local descriptors = { { zone_group = spare.group(t, 1) } }
    t:choice(
      "broadcast.unzoned",
      "result of ZONED BROADCAST with zoning disabled",
      t:initiators():zoned_broadcast { descriptors = descriptors }
    )
  end,
}
