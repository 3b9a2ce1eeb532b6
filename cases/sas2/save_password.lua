-- SAVE and power cycles, for the password.

local loads = require "common.loads"
local password = require "common.password"
local saving = require "sas2.lib.saving"
local setups = require "common.setups"
local state = require "common.state"

local SHADOW_ONLY, SAVED_ONLY = saving.SHADOW_ONLY, saving.SAVED_ONLY
local SAVED_IF_SUPPORTED, BOTH = saving.SAVED_IF_SUPPORTED, saving.BOTH

-- The password has no shadow value: SAVE 0, 2 and 3 change the current one at once.
local function save_password(t, value, rule)
  password.secure(t)
  local manager, old, new = t:initiators(), t.password, password.sample(3)
  local wanted = state.copy(saving.lock_for(t, loads.PERMISSIONS))
  manager:configure_zone_manager_password { new_password = new, save = value }:given(rule)
  manager:zone_activate():given()
  t.password = value == SAVED_ONLY and old or new
  wanted.current.password = t.password
  if value ~= SHADOW_ONLY and t.device.can_save.password then
    wanted.saved.password = new
  end
  state.expect(
    t,
    wanted,
    { rule, default = "save.defaults-fixed" },
    ("SAVE %d and ZONE ACTIVATE"):format(value)
  )
  password.try(t, value == SAVED_ONLY and new or old):expect("REFUSED", rule)
  password.try(t, t.password):expect("ACCEPTED", rule)
  return wanted
end

local PASSWORD = { slug = "password", needs = { "persist", "password-change" } }

family("save/password/", function(prefix)
  for value = SHADOW_ONLY, BOTH do
    case(prefix .. "save-" .. value) {
      checks = { "save.targets", "save.defaults-fixed" },
      needs = saving.needs_for(PASSWORD, value, "saves-password"),
      run = function(t) save_password(t, value, "save.targets") end,
    }

    case(prefix .. "save-" .. value .. "-and-power-cycle") {
      checks = { "save.power-cycle" },
      needs = saving.needs_for(PASSWORD, value, "power-cycle"),
      run = function(t)
        local can_save = t.device.can_save.password
        local saved = save_password(t, value, can_save and "save.targets" or "save.unsupported")
        local volatile = t.password
        t:initiators():zone_unlock():given()
        saving.expect_power_cycle(t, saved)
        -- For a device that does not show its password: try the one that it must have now.
        t.password = (can_save and saved.saved or saved.default).password or t.terms.password
        local lasted = can_save and value ~= SHADOW_ONLY
        if
          lasted
          or t.password ~= password.ZERO and (saved.saved.password or saved.default.password)
        then
          t:initiators():zone_lock():expect "ACCEPTED"
          password.try(t, t.password):expect "ACCEPTED"
          password.try(t, volatile):expect(volatile == t.password and "ACCEPTED" or "REFUSED")
        end
      end,
    }
  end

  case(prefix .. "refused-changes-save-nothing") {
    checks = { "refusal.no-effect", "password.change-rights" },
    needs = saving.needs_for(PASSWORD, BOTH),
    run = function(t)
      local subject = setups.of.configure_zone_manager_password
      local setup = setups.prepare(t, subject)
      for value = SAVED_ONLY, BOTH do
        setups
          .send(subject, setup, { save = value, password = password.flipped(t.password, 7) })
          :expect("REFUSED", "password.change-rights")
        setups
          .send(
            subject,
            setup,
            { save = value, expected_change_count = state.wrong_change_count(setup.sender) }
          )
          :expect("REFUSED", "change-count.expected")
      end
      setup.holder:zone_activate():given()
      setups.expect_untouched(t, setup, setup.state, "refusal.no-effect")
    end,
  }

  case(prefix .. "unsupported") {
    checks = { "save.unsupported", "refusal.no-effect" },
    needs = setups.needs(PASSWORD, "cannot-save-password"),
    run = function(t)
      local subject = setups.of.configure_zone_manager_password
      local setup = setups.prepare(t, subject)
      for _, value in ipairs { SAVED_ONLY, BOTH } do
        setups.send(subject, setup, { save = value }):expect "SAVING_NOT_SUPPORTED"
      end
      setups.expect_untouched(t, setup, setup.state, "refusal.no-effect")
      setup.holder:zone_unlock():given()
      save_password(t, SAVED_IF_SUPPORTED, "save.unsupported")
    end,
  }
end)
