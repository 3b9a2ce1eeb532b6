-- The settings of CONFIGURE GENERAL. A device may refuse or ignore any of them.

local access = require "common.access"
local setups = require "common.setups"
local state = require "common.state"

local LATER = { "power_done_timeout", "ssp_connect_time_limit", "initial_delay_to_forward_open" }
local IS_A_BYTE = {
  initial_time_to_reduced_functionality = true,
  power_done_timeout = true,
  initial_delay_to_forward_open = true,
}
local ALL = table.move(LATER, 1, #LATER, 6, { table.unpack(state.GENERAL_SETTINGS) })

local LATER_RULE = "general.later-settings"

local function is_later(name)
  return smp.functions.report_general.response.one_source[name or ""]
end

local function rule_of(name)
  return is_later(name) and LATER_RULE or "function.general-settings"
end

-- Each setting gets a value of its own, which is longer than the present one if that is short.
local function other_values(found, round)
  local values = {}
  for index, name in ipairs(ALL) do
    local value = IS_A_BYTE[name] and 0x50 + 0x40 * round + 3 * index
      or 0x2100 + 0x8040 * round + 0x0211 * index
    values[name] = value == found[name] and value + 1 or value
  end
  return values
end

local function expect_selected(t, selected, round)
  local sender = access.entitled(t, 2)
  local before = sender:report_general():given()
  local values, fields = other_values(before, round), {}
  for _, name in ipairs(ALL) do
    -- To an older device the bytes of a later setting are reserved.
    local is_known = not is_later(name) or before[name] ~= 0
    fields[name] = (is_known or selected[name]) and values[name] or nil
    fields["update_" .. name] = selected[name]
  end
  local response = sender:configure_general(fields)
  local is_refused = next(selected) and response:is(table.unpack(setups.OBJECTIONS))
  if not is_refused then
    response:given()
  end
  local after, taken = sender:report_general():given(), false
  for _, name in ipairs(ALL) do
    local is_taken = selected[name] and not is_refused and after[name] ~= before[name]
    local rule = is_later(next(selected)) and LATER_RULE or rule_of(name)
    after:expect({ [name] = is_taken and values[name] or before[name] }, rule)
    taken = taken or is_taken
  end
  return taken
end

-- The value that the setting had is one that the device can hold, even if it is zero.
local function expect_taken_again(t, name, value)
  local sender = access.entitled(t, 2)
  if sender:configure_general { [name] = value, ["update_" .. name] = true }:is "ACCEPTED" then
    sender:report_general():expect { [name] = value }
  end
end

local function declare(id, names)
  case(id) {
    checks = { rule_of(names[1]) },
    needs = { "configure" },
    run = function(t)
      local selected = {}
      for _, name in ipairs(names) do
        selected[name] = true
      end
      local general = t:initiators():report_general()
      if selected.power_done_timeout and general.power_done_timeout == 0 then
        t:inapplicable("the expander has no power done timeout")
      end
      local taken = expect_selected(t, selected, 0)
      expect_selected(t, selected, 1)
      if #names == 1 and taken then
        expect_taken_again(t, names[1], general[names[1]])
      end
      if #names == 1 then
        local title = names[1]:upper():gsub("_", " ")
        t:choice("general." .. names[1]:gsub("_", "-"), title .. " can be set", taken or false)
      end
    end,
  }
end

declare("general/no-setting", {})
declare("general/update-bits-select-the-limits", state.GENERAL_SETTINGS)
for _, name in ipairs(ALL) do
  declare("general/" .. name:gsub("_", "-"), { name })
end

-- Alone, a setting that does not show may be one that the device ignores.
case "general/settings-that-are-taken-alone-are-taken-together" {
  checks = { "function.general-settings" },
  needs = { "configure" },
  run = function(t)
    local taken = {}
    for _, name in ipairs(state.GENERAL_SETTINGS) do
      if expect_selected(t, { [name] = true }, 0) then
        taken[#taken + 1] = name
      end
    end
    if #taken < 2 then
      t:inapplicable("the expander takes fewer than two settings")
    end
    local sender = access.entitled(t, 2)
    local values, fields, due = other_values(sender:report_general():given(), 1), {}, {}
    for _, name in ipairs(taken) do
      fields[name], fields["update_" .. name], due[name] = values[name], true, values[name]
    end
    local response = sender:configure_general(fields)
    if response:is(table.unpack(setups.OBJECTIONS)) then
      t:inapplicable("the expander refuses those values")
    end
    response:given()
    sender:report_general():expect(due)
  end,
}

case "general/power-done-timeout-of-zero" {
  checks = { LATER_RULE },
  needs = { "configure" },
  run = function(t)
    local sender = access.entitled(t, 2)
    local found = sender:report_general():given().power_done_timeout
    if found == 0 then
      t:inapplicable("the expander has no power done timeout")
    end
    sender:configure_general { update_power_done_timeout = true, power_done_timeout = 0 }
    sender:report_general():expect { power_done_timeout = found }
  end,
}
