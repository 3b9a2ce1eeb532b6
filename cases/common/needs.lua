-- What cases on a zoning expander can ask for, beyond the runner's own needs.

local access = require "common.access"
local password = require "common.password"

---@type table<string, smpcheck.Need>
local needs = {}

local PASSWORD_REMEDY = "--password-file with the expander's password"

function needs.presence(t)
  if not t.device.presence_supported then
    return "the expander does not support physical presence", false
  end
end

function needs.password(t)
  if not t.terms.password_proven then
    return "the zone manager password is not known for sure", PASSWORD_REMEDY
  end
end

needs["password-change"] = function(t)
  if not t:has "persist" then
    return "it writes saved values or the password", "--allow configure,persist"
  elseif not (t.terms.password_proven and t.terms.password_changeable) then
    return "the password could not be put back after a change", PASSWORD_REMEDY
  end
end

-- A device may accept anything for a password of zeros, so a wrong one takes another password.
needs["wrong-password"] = function(t)
  if not t.terms.password_proven or t.password == password.ZERO then
    return needs["password-change"](t)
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
