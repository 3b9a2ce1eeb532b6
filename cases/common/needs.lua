-- What cases on an expander can ask for, beyond the runner's own needs.

local access = require "common.access"
local password = require "common.password"

---@type table<string, smpcheck.Need>
local needs = {}

---@param fact string of the terms
---@return smpcheck.Need
local function password_fact(fact)
  return function(t)
    local terms = t.terms
    if not terms.writable then
      return t:lacks "configure"
    elseif not terms[fact] then
      return terms.password_limit,
        terms.password_remedy,
        terms.password_is_obstacle and "obstacle" or "rig"
    end
  end
end

---@param fact string of the terms
---@return smpcheck.Need
local function password_change(fact)
  return function(t)
    if not t:has "persist" then
      return t:lacks "persist"
    end
    return password_fact(t.terms.password_proven and fact or "password_proven")(t)
  end
end

function needs.zoning(t)
  if not t.device.zoning then
    return "the device does not support zoning", false
  end
end

needs["sas-2"] = function(t)
  if t.device.sas11 then
    return "it applies only from SAS-2 on, and this is a SAS-1.1 device", false
  end
end

needs["a-phy"] = function(t)
  if not t.device.phys[1] then
    return "the device describes no phy", false
  end
end

function needs.expander(t)
  if t.device.is_hba then
    return "this is the SMP target of an HBA, not an expander", false
  end
end

needs["route-table"] = function(t)
  if not t.device.takes_routes or t.device.route_indexes == 0 then
    return "the device has no externally configurable route table", false
  end
end

function needs.presence(t)
  if not t.device.presence_supported then
    return "the expander does not support physical presence", false
  end
end

needs.password = password_fact "password_proven"
needs["password-change"] = password_change "current_password_changeable"

needs["saved-password-change"] = function(t)
  if t:has "password-change" then
    t:prove_saved_password()
  end
  return password_change "password_changeable"(t)
end

-- Presence is the way back in if an unknown saved password comes up.
needs["power-cycle"] = function(t)
  local terms = t.terms
  local only_current = terms.current_password_changeable and not terms.password_changeable
  if only_current and not t.path.presence then
    return "a power cycle might bring in a saved password that is unknown or disabled",
      t.device.presence_supported and "--presence-command" or ""
  end
end

-- A device may accept anything for a password of zeros, so a wrong one takes another password.
needs["wrong-password"] = function(t)
  if not t.terms.password_proven or t.password == password.ZERO then
    return needs["password-change"](t)
  end
end

needs["confirmed-addresses"] = function(t)
  if not t.terms.addresses_confirmed then
    return "only the expander itself says what an initiator's address is",
      "initiators= in the device's hello, or a cable from the HBA straight to this expander"
  end
end

needs["attached-initiators"] = function(t)
  for _, initiator in ipairs { t:initiators() } do
    if not access.port_of(t, initiator) then
      return "an initiator is not attached to this expander, so its zone group cannot be set",
        "a cable from the HBA straight to this expander"
    end
  end
end

-- With zoning the other way round, the harness must still be able to lock.
needs["toggle-zoning"] = function(t)
  if t.device.zoning_enabled or not access.port_of(t, (t:initiators())) then
    return needs.password(t)
  end
end

-- Firmware may save "enabled" unasked, so a way in is saved before zoning is enabled.
needs["saved-way-in"] = function(t)
  if t.device.can_save.enabled and t.device.can_save.phys and not t.device.zoning_enabled then
    return t:lacks "persist"
  end
end

needs["256-groups"] = function(t)
  if t.device.groups ~= 256 then
    return "it applies only to an expander with 256 zone groups", false
  end
end

needs["128-groups"] = function(t)
  if t.device.groups ~= 128 then
    return "with 256 zone groups, a byte cannot name a group that does not exist", false
  end
end

for part, slug in pairs {
  enabled = "zoning-enabled",
  permissions = "permission-table",
  phys = "phy-information",
  password = "password",
} do
  needs["saves-" .. slug] = function(t)
    if not t.device.can_save[part] then
      return "the expander cannot save this kind of value", false
    end
  end
  needs["cannot-save-" .. slug] = function(t)
    if t.device.can_save[part] then
      return "it applies only where saving is not supported", false
    end
  end
end

return needs
