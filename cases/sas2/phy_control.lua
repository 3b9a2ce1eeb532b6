-- What PHY CONTROL sets besides the link. A device may refuse or ignore a setting.

local phys = require "sas2.lib.phys"
local setups = require "common.setups"
local state = require "common.state"

local CONFIGURE, DISRUPT = { "a-phy", "configure" }, { "a-phy", "configure", "disrupt" }
local UNASSIGNED_OPERATION, CLEAR_AFFILIATION, SELECT_PORT, SET_DEVICE_NAME = 4, 6, 7, 9
local CONDITIONS = { "sas_slumber", "sas_partial", "sata_slumber", "sata_partial" }
local ENABLE, DISABLE = 1, 2
local DEVICE_NAME = "3123456789abcdef"

local function control(sender, id, fields)
  fields.phy = id
  local response = sender:phy_control(fields)
  return not response:is(table.unpack(setups.OBJECTIONS)) and response:given()
end

local function rates(least, most)
  return { programmed_minimum_rate = least, programmed_maximum_rate = most }
end

local function rates_of(link)
  return rates(link.programmed_minimum_rate, link.programmed_maximum_rate)
end

local function programmable_phy(t, is_last)
  local id, sender = phys.idle(t)
  if is_last then
    id, sender = phys.another_empty(t, id)
  end
  local link = phys.look(t, id)
  local least, most = link.hardware_minimum_rate, link.hardware_maximum_rate
  if link.programmed_minimum_rate == 0 or link.programmed_maximum_rate == 0 or least >= most then
    t:inapplicable("the phy's rates are not programmable")
  end
  return id, sender, least, most
end

local function expect_programmed(t, id, sender, least, most)
  local others, any = {}, false
  for _, other in ipairs(phys.neighbours(t, id)) do
    others[other] = rates_of(phys.look(t, other))
  end
  for _, pair in ipairs { { least, least }, { most, most }, { least, most } } do
    if control(sender, id, rates(pair[1], pair[2])) then
      any = true
      phys.look(t, id):expect(rates(pair[1], pair[2]))
      for _, other in ipairs(phys.neighbours(t, id)) do
        phys.look(t, other):expect(others[other])
      end
    end
  end
  if not any then
    t:inapplicable("the phy's rates are not programmable")
  end
end

case "rate/programmed" {
  checks = { "rate.programmed" },
  needs = CONFIGURE,
  run = function(t) expect_programmed(t, programmable_phy(t)) end,
}

case "rate/programmed-on-the-last-empty-phy" {
  checks = { "rate.programmed" },
  needs = CONFIGURE,
  run = function(t) expect_programmed(t, programmable_phy(t, true)) end,
}

case "rate/zero-keeps" {
  checks = { "rate.zero-keeps", "rate.programmed" },
  needs = CONFIGURE,
  run = function(t)
    local id, sender, least, most = programmable_phy(t)
    -- Firmware may take zero for the hardware's limit, so each is first moved away from that.
    for _, rate in ipairs { least, most } do
      control(sender, id, rates(rate, rate))
      local programmed = rates_of(phys.look(t, id))
      local kept_least = rates(0, programmed.programmed_maximum_rate)
      local kept_most = rates(programmed.programmed_minimum_rate, 0)
      for _, fields in ipairs { {}, kept_least, kept_most } do
        control(sender, id, fields)
        phys.look(t, id):expect(programmed)
      end
    end
    if control(sender, id, rates(least, 0)) then
      phys.look(t, id):expect({ programmed_minimum_rate = least }, "rate.programmed")
      if control(sender, id, rates(0, least)) then
        phys.look(t, id):expect(rates(least, least), "rate.programmed")
      end
    end
  end,
}

case "rate/minimum-above-maximum" {
  checks = { "rate.order", "refusal.no-effect" },
  needs = CONFIGURE,
  run = function(t)
    local id, sender, least, most = programmable_phy(t)
    local before = phys.look(t, id)
    local unchanged = rates_of(before)
    unchanged.pathway_timeout = before.pathway_timeout
    for _, minimum in ipairs { most, least + 1 } do
      local fields = rates(minimum, least)
      fields.phy, fields.update_pathway_timeout = id, true
      fields.pathway_timeout = before.pathway_timeout ~ 1
      local response = sender:phy_control(fields)
      if response:is "UNKNOWN_SMP_FUNCTION" then
        response:given()
      end
      response:expect "REFUSED"
      phys.look(t, id):expect(unchanged, "refusal.no-effect")
    end
  end,
}

case "rate/minimum-above-the-kept-maximum" {
  checks = { "rate.order" },
  needs = CONFIGURE,
  run = function(t)
    local id, sender, least, most = programmable_phy(t)
    for _, step in ipairs { { least, most, 0 }, { most, 0, least } } do
      local kept, fields = step[1], rates(step[2], step[3])
      if not control(sender, id, rates(kept, kept)) then
        t:inapplicable("the phy's rates are not programmable")
      end
      phys.look(t, id):expect(rates(kept, kept), "rate.programmed")
      fields.phy = id
      sender:phy_control(fields):expect "REFUSED"
    end
  end,
}

case "phy-control/refused-sets-nothing" {
  checks = { "refusal.no-effect" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local before = phys.look(t, id)
    local unchanged = rates_of(before)
    unchanged.pathway_timeout = before.pathway_timeout
    local spoilers = {
      { "phy.unknown-operation", "phy_operation", UNASSIGNED_OPERATION },
      { "framing.request-length", "pad", 4 },
      t:has "sas-2"
          and { "change-count.expected", "expected_change_count", state.wrong_change_count(sender) }
        or nil,
    }
    phys.operate(sender, id, 0)
    for _, spoiler in ipairs(spoilers) do
      local fields = rates(before.hardware_minimum_rate, before.hardware_minimum_rate)
      fields.phy, fields.update_pathway_timeout = id, true
      fields.pathway_timeout, fields[spoiler[2]] = before.pathway_timeout ~ 1, spoiler[3]
      sender:phy_control(fields):expect("REFUSED", spoiler[1])
      phys.look(t, id):expect(unchanged)
    end
  end,
}

case "phy-control/pathway-timeout" {
  checks = { "control.pathway-timeout" },
  needs = CONFIGURE,
  run = function(t)
    local id, sender = phys.idle(t)
    for _, flipped in ipairs { 0xf, 0xa } do
      local before = phys.look(t, id).pathway_timeout
      control(sender, id, { pathway_timeout = before ~ flipped })
      control(sender, id, {})
      phys.look(t, id):expect { pathway_timeout = before }
      control(sender, id, { pathway_timeout = before ~ flipped, update_pathway_timeout = true })
      local link = phys.look(t, id)
      local is_taken = link.pathway_timeout ~= before
      link:expect { pathway_timeout = is_taken and before ~ flipped or before }
      t:choice("control.pathway-timeout", "the pathway timeout can be set", is_taken)
    end
  end,
}

local function conditions_of(link)
  local enabled = {}
  for _, name in ipairs(CONDITIONS) do
    enabled[name .. "_enabled"] = link[name .. "_enabled"]
  end
  return enabled
end

case "phy-control/power-conditions" {
  checks = { "control.power-conditions" },
  needs = CONFIGURE,
  run = function(t)
    local id, sender = phys.idle(t)
    local link, any = phys.look(t, id), false
    for _, name in ipairs(CONDITIONS) do
      local field = name .. "_enabled"
      local wishes = link[name .. "_capable"] and { ENABLE, DISABLE, ENABLE } or {}
      for _, wish in ipairs(wishes) do
        local due = conditions_of(link)
        if control(sender, id, { ["enable_" .. name] = wish }) then
          due[field], any = wish == ENABLE, true
        end
        link = phys.look(t, id):expect(due)
      end
    end
    if not any then
      t:inapplicable("the phy has no power conditions")
    end
    for _, timeout in ipairs { link.pathway_timeout ~ 1, link.pathway_timeout } do
      control(sender, id, { pathway_timeout = timeout, update_pathway_timeout = true })
      phys.look(t, id):expect(conditions_of(link))
    end
  end,
}

case "phy-control/device-name" {
  checks = { "control.device-name" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.target(t, "a SATA disk", phys.is_sata)
    local before = phys.look(t, id).attached_device_name
    for _, operation in ipairs { 0, phys.CLEAR_ERROR_LOG } do
      control(sender, id, { attached_device_name = DEVICE_NAME, phy_operation = operation })
      phys.look(t, id):expect { attached_device_name = before }
    end
    sender:phy_control {
      phy = id,
      phy_operation = SET_DEVICE_NAME,
      attached_device_name = DEVICE_NAME,
    }
    local is_taken = phys.look(t, id).attached_device_name == DEVICE_NAME
    t:choice("control.device-name", "operation 9 sets the attached device name", is_taken)
  end,
}

case "phy-control/clear-no-affiliation" {
  checks = { "control.affiliation" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local ids = { not t.device.phy[id].is_sata and id or nil }
    local disk = t:has "expander"
      and not t.terms.disks_may_be_in_use
      and phys.visible(t, function(phy) return phy.is_sata and not phy.virtual end)[1]
    local report = disk and sender:report_phy_sata { phy = disk.id }
    if report and report:is "ACCEPTED" and not report.affiliation_valid then
      ids[#ids + 1] = disk.id
    end
    phys.operate(sender, id, 0)
    for _, phy in ipairs(ids) do
      sender:phy_control { phy = phy, phy_operation = CLEAR_AFFILIATION }:expect "REFUSED"
    end
    if not ids[1] then
      t:inapplicable("no phy is known to be without an affiliation")
    end
  end,
}

case "phy-control/select-port-without-sata" {
  checks = { "control.port-selection" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.target(t, "a SAS disk", function(phy) return not phy.is_sata end)
    sender
      :phy_control { phy = id, phy_operation = SELECT_PORT }
      :expect { "PHY_DOES_NOT_SUPPORT_SATA", "UNKNOWN_PHY_OPERATION" }
  end,
}
