-- Setting and probing the zone manager password.

local presence = require "common.presence"
local state = require "common.state"

local password = {}

password.ZERO = ("\0"):rep(32)
password.DISABLED = ("\xff"):rep(32)

---One of a few test passwords, none of whose bytes is zero.
---@param number integer
---@return string
function password.sample(number)
  local bytes = {}
  for index = 1, 32 do
    bytes[index] = 0x80 + (37 * index + 11 * number) % 0x7f
  end
  return string.char(table.unpack(bytes))
end

---@param value string
---@param byte integer from 0
---@param bit? integer
---@return string
function password.flipped(value, byte, bit)
  local changed = value:byte(byte + 1) ~ 1 << (bit or byte % 8)
  return value:sub(1, byte) .. string.char(changed) .. value:sub(byte + 2)
end

---Changes it as a set-up step. The caller holds the lock, since needing none is only advisory.
---@param t smpcheck.Context
---@param value string
function password.change(t, value)
  t:need "password-change"
  local response = t:initiators():configure_zone_manager_password { new_password = value }
  local miscounted = response:is "INVALID_EXPANDER_CHANGE_COUNT"
  response:given(miscounted and "change-count.expected" or "password.change-rights")
  t.password = value
end

---Makes the password the only credential that matters: known, not all zero (a device may accept
---anything for that), and with no physical presence. Call it while unlocked.
---@param t smpcheck.Context
function password.secure(t)
  presence.withdraw(t)
  state.reveals_password = true
  if t.terms.password_proven and t.password ~= password.ZERO then
    return
  end
  t:need "password-change"
  local manager = t:initiators()
  manager:zone_lock():given "lock.credentials"
  password.change(t, password.sample(1))
  manager:zone_unlock():given()
end

---Offers `candidate` as the old password in a change that changes nothing.
---@param t smpcheck.Context
---@param candidate string
---@return smpcheck.Response
function password.try(t, candidate)
  return t:initiators()
    :configure_zone_manager_password { password = candidate, new_password = t.password }
end

return password
