-- ENABLE DISABLE ZONING.

local access = require "common.access"
local loads = require "common.loads"
local readback = require "common.readback"
local state = require "common.state"

local NEEDS = loads.ENABLED.needs

local function expect_reports_agree(t, enabled)
  for _, reader in ipairs { t:initiators() } do
    reader:report_general():expect { zoning_enabled = enabled }
    for _, phy in ipairs { t.device.phys[1], t.device.phys[#t.device.phys] } do
      reader
        :discover { phy = phy.id, ignore_zone_group = true }
        :given()
        :expect { zoning_enabled = enabled }
      for descriptor_type = 0, 1 do
        local fields = {
          first_phy = phy.id,
          most_descriptors = 1,
          ignore_zone_group = true,
          descriptor_type = descriptor_type,
        }
        local page = reader
          :discover_list(fields)
          :given()
          :expect { zoning_supported = true, zoning_enabled = enabled }
        local long = descriptor_type == 0 and page.descriptor_type == 0 and page.descriptors[1]
        if long and long.function_result == 0 then
          long:expect { zoning_enabled = enabled }
        end
      end
    end
  end
end

case "enable/on-and-off" {
  checks = { "enable.values" },
  needs = NEEDS,
  run = function(t)
    local manager, found = t:initiators(), access.lock_for(t, loads.ENABLED)
    -- Each value twice: it sets, and does not toggle.
    for _, enabled in ipairs { true, true, false, false, true } do
      local before = found.current.enabled
      found = loads.stage(t, manager, found, { loads.zoning(enabled) }, "enable.values")
      expect_reports_agree(t, before)
      found = loads.activate(t, manager, found, "enable.values")
      expect_reports_agree(t, enabled)
    end
    t:choice(
      "discover.shadow-zoning-enabled",
      "DISCOVER has SHADOW ZONING ENABLED, which came with SPL-2",
      readback.has_shadow_enabled(t)
    )
  end,
}

case "enable/zero-changes-nothing" {
  checks = { "enable.values" },
  needs = NEEDS,
  run = function(t)
    local manager, found = t:initiators(), access.lock_for(t, loads.ENABLED)
    local nothing = {
      name = "enable_disable_zoning",
      part = "enabled",
      fields = {},
      apply = function(value) return value end,
    }
    for _ = 1, 2 do
      found = loads.activate(
        t,
        manager,
        loads.stage(t, manager, found, { nothing }, "enable.values"),
        "enable.values"
      )
      -- Nor does it take back a change that is waiting.
      found = loads.stage(
        t,
        manager,
        found,
        { loads.zoning(not found.current.enabled), nothing },
        "enable.values"
      )
      found = loads.activate(t, manager, found, "enable.values")
    end
  end,
}

case "enable/three-is-refused" {
  checks = { "enable.unknown-value", "refusal.no-effect" },
  needs = NEEDS,
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    for _, enabled in ipairs { true, false } do
      found = loads.stage(t, manager, found, { loads.zoning(enabled) })
      manager
        :enable_disable_zoning { enable_disable_zoning = 3 }
        :expect "UNKNOWN_ENABLE_DISABLE_ZONING_VALUE"
      state.expect(t, found, "refusal.no-effect", "the refused request")
    end
  end,
}

case "enable/off-keeps-the-configuration" {
  checks = { "enable.keeps-configuration" },
  needs = NEEDS,
  run = function(t)
    local manager, found = t:initiators(), access.lock_for(t, loads.ENABLED)
    found = loads.commit(t, manager, found, {
      loads.PERMISSIONS.make(t, found.current),
      loads.PHYS.make(t, found.current),
      loads.zoning(true),
    })
    local blame = { "enable.keeps-configuration", enabled = "enable.values", lock = false }
    for _, enabled in ipairs { false, true } do
      loads.send(manager, loads.zoning(enabled)):given()
      found = state.expect(t, loads.applied(found, { loads.zoning(enabled) }), blame, "the load")
      manager:zone_activate():given()
      found = state.expect(t, state.activated(found), blame, "ZONE ACTIVATE")
      manager:zone_unlock():given()
      manager:zone_lock():given "lock.credentials"
      found = state.expect(t, found, blame, "a new lock")
    end
  end,
}
