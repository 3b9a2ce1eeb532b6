-- Who may lock.

local access = require "common.access"
local loads = require "common.loads"
local password = require "common.password"
local presence = require "common.presence"
local state = require "common.state"

case "lock/with-the-password" {
  checks = { "lock.credentials" },
  needs = { "configure", "wrong-password" },
  run = function(t)
    password.secure(t)
    t:initiators():zone_lock():expect "ACCEPTED"
  end,
}

-- The subject then works as the manager, whatever its group.
local function expect_can_manage(t, subject, fields)
  subject:zone_lock(fields):expect "ACCEPTED"
  local found = state.read(t, { reader = subject })
  found.seen.general:expect(
    { zone_locked = true, active_zone_manager = subject.address },
    "lock.reported"
  )
  loads.commit(
    t,
    subject,
    found,
    { loads.PERMISSIONS.make(t, found.current), loads.PHYS.make(t, found.current) }
  )
  subject:zone_unlock():given()
end

case "lock/with-the-password-and-no-access" {
  checks = { "lock.credentials" },
  needs = { "configure", "password" },
  run = function(t) expect_can_manage(t, access.arrange(t, { lock = "released" }).subject, {}) end,
}

case "lock/with-a-new-password-and-no-access" {
  checks = { "lock.credentials" },
  needs = { "configure", "wrong-password" },
  run = function(t)
    password.secure(t)
    access.arrange(t, { lock = "released" }).subject:zone_lock():expect "ACCEPTED"
  end,
}

case "lock/with-access-to-group-2" {
  checks = { "lock.credentials" },
  needs = { "configure", "password" },
  run = function(t)
    if t:has "wrong-password" then
      password.secure(t)
    end
    local subject = access.arrange(t, { rights = { 2 }, lock = "released" }).subject
    expect_can_manage(t, subject, { password = password.flipped(t.password, 5) })
  end,
}

for _, zoned in ipairs { false, true } do
  case("lock/with-presence" .. (zoned and "-and-no-access" or "")) {
    checks = { "lock.credentials" },
    needs = { "configure", "presence" },
    run = function(t)
      if t:has "wrong-password" then
        password.secure(t)
      end
      local sender = zoned and access.arrange(t, { lock = "released" }).subject or t:initiators()
      presence.set(t, true)
      expect_can_manage(t, sender, { password = password.flipped(t.password, 5) })
    end,
  }
end

case "lock/refused-with-access-to-group-3-only" {
  checks = { "lock.no-rights", "refusal.no-effect" },
  needs = { "configure", "wrong-password" },
  run = function(t)
    password.secure(t)
    local subject = access.arrange(t, { rights = { 3 }, lock = "released" }).subject
    local before = state.read(t)
    for _, candidate in ipairs { password.ZERO, password.DISABLED } do
      subject:zone_lock { password = candidate }:expect "NO_MANAGEMENT_ACCESS_RIGHTS"
    end
    state.expect(t, before, "refusal.no-effect", "the refused request")
  end,
}

case "lock/refused-with-rights-that-have-lapsed" {
  checks = { "lock.no-rights" },
  needs = { "configure", "wrong-password" },
  run = function(t)
    password.secure(t)
    local subject = access.arrange(t, { lock = "released" }).subject
    local wrong = { password = password.flipped(t.password, 9) }
    subject:zone_lock():given "lock.credentials"
    subject:zone_unlock():given()
    subject:zone_lock(wrong):expect "NO_MANAGEMENT_ACCESS_RIGHTS"
    if t:has "presence" then
      presence.set(t, true)
      presence.set(t, false)
      subject:zone_lock(wrong):expect "NO_MANAGEMENT_ACCESS_RIGHTS"
    end
  end,
}

case "lock/refused-with-zoning-disabled" {
  checks = { "lock.no-rights-unzoned" },
  needs = { "configure", "wrong-password" },
  run = function(t)
    password.secure(t)
    -- Access to group 2 counts only while zoning is enabled.
    local sender, zone =
      t:initiators(),
      t:has "attached-initiators" and access.arrange(t, { rights = { 2 }, lock = "held" })
    loads.commit(t, sender, zone and zone.state or loads.lock(t), { loads.zoning(false) })
    sender:zone_unlock():given()
    local subject = zone and zone.subject or sender
    subject
      :zone_lock { password = password.flipped(t.password, 0) }
      :expect "NO_MANAGEMENT_ACCESS_RIGHTS"
  end,
}
