-- BUSY ends, and what a device offers stays. The monitor holds every exchange to both rules; these
-- cases bring about the moments at which firmware is apt to break them.

local loads = require "common.loads"

local ABILITIES = {
  "number_of_phys",
  "number_of_zone_groups",
  "zoning_supported",
  "physical_presence_supported",
  "saving_zoning_enabled_supported",
  "saving_permission_table_supported",
  "saving_phy_information_supported",
  "saving_password_supported",
}

---Calls `after_each` unlocked, locked, loaded, activated and unlocked again.
local function change_zoning(t, after_each)
  local manager = t:initiators()
  after_each(manager)
  local load = loads.PERMISSIONS.make(t, loads.lock(t).current)
  after_each(manager)
  loads.send(manager, load):given()
  after_each(manager)
  manager:zone_activate():given()
  after_each(manager)
  manager:zone_unlock():given()
  after_each(manager)
end

case "busy/ends" {
  checks = { "function.busy-ends" },
  needs = { "zoning", "configure" },
  run = function(t)
    -- A request that stays BUSY ends the case where it is sent.
    change_zoning(t, function(sender) sender:report_general():expect "ACCEPTED" end)
  end,
}

local function expect_not_busy(t, sender)
  local phy = { phy = t.device.phys[1].id, ignore_zone_group = true }
  for _, frame in ipairs { sender:build "report_general", sender:build("discover", phy) } do
    local response = sender:send_raw(frame)
    t:check(not response:is "BUSY", {
      subject = "function result",
      expected = "any but BUSY",
      got = "BUSY",
      response = response,
      field = "result",
    })
  end
end

case "busy/never-in-discovery" {
  checks = { "function.never-busy" },
  needs = { "a-phy" },
  run = function(t) expect_not_busy(t, (t:initiators())) end,
}

case "busy/never-in-discovery-while-zoning" {
  checks = { "function.never-busy" },
  needs = { "zoning", "configure" },
  run = function(t)
    change_zoning(t, function(sender) expect_not_busy(t, sender) end)
  end,
}

local function abilities_of(sender)
  local general, abilities = sender:report_general(), {}
  for _, name in ipairs(ABILITIES) do
    abilities[name] = general[name]
  end
  return abilities
end

case "abilities/stay-through-a-change-of-zoning" {
  checks = { "function.abilities-stay" },
  needs = { "zoning", "configure" },
  run = function(t)
    local abilities = abilities_of((t:initiators()))
    change_zoning(t, function(sender) sender:report_general():expect(abilities) end)
  end,
}
