-- The zone manager password.

local access = require "common.access"
local loads = require "common.loads"
local password = require "common.password"
local presence = require "common.presence"
local state = require "common.state"

local NEEDS = { "persist", "password-change" }
local WITH_PRESENCE = { "persist", "password-change", "presence" }

local function expect_changed(t, before, old)
  local wanted = state.copy(before)
  wanted.current.password = t.password
  state.expect(t, wanted, { "password.takes-effect", saved = "save.targets" }, "the change")
  password.try(t, old):expect("REFUSED", "password.takes-effect")
  password.try(t, t.password):expect("ACCEPTED", "password.takes-effect")
  local manager = t:initiators()
  manager:zone_unlock()
  manager:zone_lock():expect("ACCEPTED", "password.takes-effect")
end

case "password/changes-with-the-old-one" {
  checks = { "password.change-rights", "password.takes-effect" },
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    -- Back to the first, too: a device must not cling to, or balk at, an earlier password.
    for _, new in ipairs { password.sample(2), password.sample(3), t.password } do
      local before, old = loads.lock(t), t.password
      password.change(t, new)
      expect_changed(t, before, old)
    end
  end,
}

case "password/changes-with-presence" {
  checks = { "password.change-rights", "password.takes-effect" },
  needs = WITH_PRESENCE,
  run = function(t)
    password.secure(t)
    local manager = t:initiators()
    local before, old = loads.lock(t), t.password
    presence.set(t, true)
    manager
      :configure_zone_manager_password {
        expected_change_count = state.wrong_change_count(manager),
        new_password = old,
      }
      :expect("INVALID_EXPANDER_CHANGE_COUNT", "change-count.expected")
    manager
      :configure_zone_manager_password {
        password = password.flipped(old, 3),
        new_password = password.sample(2),
      }
      :expect "ACCEPTED"
    t.password = password.sample(2)
    presence.set(t, false)
    expect_changed(t, before, old)
  end,
}

case "password/changes-without-a-lock" {
  checks = { "password.no-lock-needed" },
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    local manager = t:initiators()
    local before, old = state.read(t), t.password
    if
      manager
        :configure_zone_manager_password { new_password = password.sample(2) }
        :expect "ACCEPTED"
        :is "ACCEPTED"
    then
      t.password = password.sample(2)
      expect_changed(t, before, old)
      password.try(t, old):expect("REFUSED", "password.change-rights")
    end
  end,
}

case "password/changes-without-access" {
  checks = { "password.change-rights" },
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    local zone = access.arrange(t, { lock = "held" })
    if zone.subject.number ~= zone.manager.number then
      zone.manager:zone_unlock():given()
      zone.subject:zone_lock():given "lock.credentials"
    end
    zone.subject:configure_zone_manager_password { new_password = t.password }:expect "ACCEPTED"
  end,
}

local REFUSAL = { "password.change-rights", "password.change-rights-code", "refusal.no-effect" }

local function expect_change_refused(t, sender)
  local before = state.read(t)
  for _, wrong in ipairs { password.ZERO, password.DISABLED, password.sample(2) } do
    local response =
      sender:configure_zone_manager_password { password = wrong, new_password = password.sample(2) }
    response:expect "REFUSED":expect("NO_MANAGEMENT_ACCESS_RIGHTS", "password.change-rights-code")
  end
  state.expect(t, before, "refusal.no-effect", "the refused requests")
  t:initiators():zone_lock():given "refusal.no-effect"
  password.try(t, t.password):expect("ACCEPTED", "refusal.no-effect")
end

case "password/refused-to-the-holder" {
  checks = REFUSAL,
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    local manager = t:initiators()
    loads.lock(t)
    expect_change_refused(t, manager)
  end,
}

case "password/refused-with-access-to-group-2" {
  checks = REFUSAL,
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    local zone = access.arrange(t, { rights = { 2, 3 }, lock = "held" })
    expect_change_refused(t, zone.manager)
  end,
}

case "password/refused-while-unlocked" {
  checks = { "password.change-rights", "refusal.no-effect" },
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    local before = state.read(t)
    for _, sender in ipairs { t:initiators() } do
      sender
        :configure_zone_manager_password {
          password = password.ZERO,
          new_password = password.sample(2),
        }
        :expect "REFUSED"
    end
    state.expect(t, before, "refusal.no-effect", "the refused requests")
  end,
}

-- Zeros end a C string, and a comparison with zeros may stop short.
local SHAPES = {
  { slug = "dense", value = password.sample(4) },
  {
    slug = "with-zero-bytes",
    value = "\0" .. password.sample(5):sub(2, 9) .. "\0" .. password.sample(5):sub(11),
  },
  { slug = "zero-but-the-last-byte", value = password.ZERO:sub(2) .. "\x01" },
  { slug = "ff-but-the-last-byte", value = password.DISABLED:sub(2) .. "\x7e" },
}

local function near_misses(value)
  local list = { value:sub(1, 16), value:sub(1, 31), value:reverse() }
  for byte = 0, 31 do
    list[#list + 1] = password.flipped(value, byte)
  end
  for bit = 0, 7 do
    list[#list + 1] = password.flipped(value, 20, bit)
  end
  -- These two cancel out in a sum or an exclusive or.
  list[#list + 1] = password.flipped(password.flipped(value, 4, 2), 12, 2)
  local misses = {}
  for _, candidate in ipairs(list) do
    candidate = candidate .. password.ZERO:sub(#candidate + 1)
    misses[#misses + 1] = candidate ~= value and candidate or nil
  end
  return misses
end

local function store(t, value)
  local manager = t:initiators()
  manager:zone_lock():given "lock.credentials"
  manager:configure_zone_manager_password { new_password = value }:given "password.all-bytes"
  t.password = value
  password.try(t, value):expect "ACCEPTED"
end

for _, shape in ipairs(SHAPES) do
  -- Taken for the disabled value, a password could be undone only with presence.
  local needs = shape.value:byte(1) == 0xff and WITH_PRESENCE or NEEDS

  case("password/all-bytes-count-in-a-change/" .. shape.slug) {
    checks = { "password.all-bytes" },
    needs = needs,
    run = function(t)
      password.secure(t)
      store(t, shape.value)
      for _, candidate in ipairs(near_misses(shape.value)) do
        password.try(t, candidate):expect "REFUSED"
      end
    end,
  }

  case("password/all-bytes-count-in-a-lock/" .. shape.slug) {
    checks = { "password.all-bytes" },
    needs = needs,
    run = function(t)
      password.secure(t)
      local manager = t:initiators()
      store(t, shape.value)
      manager:zone_unlock():given()
      local subject = access.arrange(t, { lock = "released" }).subject
      subject:zone_lock { password = password.sample(9) }:expect("REFUSED", "lock.no-rights")
      for _, candidate in ipairs(near_misses(shape.value)) do
        subject:zone_lock { password = candidate }:expect "REFUSED"
      end
      subject:zone_lock():expect("ACCEPTED", "lock.credentials")
    end,
  }
end

case "password/new-one-locks-and-old-one-does-not" {
  checks = { "password.takes-effect" },
  needs = NEEDS,
  run = function(t)
    password.secure(t)
    local manager = t:initiators()
    local zone, old = access.arrange(t, { lock = "released" }), t.password
    manager:zone_lock():given "lock.credentials"
    password.change(t, password.sample(2))
    manager:zone_unlock():given()
    zone.subject:zone_lock { password = old }:expect "REFUSED"
    zone.subject:zone_lock():expect "ACCEPTED"
  end,
}

case "password/disabled-with-presence" {
  checks = { "password.disabled-never-matches", "password.takes-effect" },
  needs = WITH_PRESENCE,
  run = function(t)
    password.secure(t)
    local manager = t:initiators()
    local old, found = t.password, loads.lock(t)
    if t.device.zoning_enabled then -- or access to group 2 would be a right of its own
      loads.commit(t, manager, found, { loads.zoning(false) })
    end
    presence.set(t, true)
    local response = manager:configure_zone_manager_password { new_password = password.DISABLED }
    t:choice(
      "password.disable",
      "result of disabling the password with physical presence",
      response
    )
    if not response:is "ACCEPTED" then
      response:expect("DISABLED_PASSWORD_NOT_SUPPORTED", "password.disable-code")
      t:inapplicable("the expander does not support a disabled password")
    end
    presence.set(t, false)
    local disabled = { password = password.DISABLED, new_password = old }
    manager
      :configure_zone_manager_password { password = old, new_password = old }
      :expect("REFUSED", "password.takes-effect")
    if not manager:configure_zone_manager_password(disabled):expect "REFUSED":is "REFUSED" then
      return
    end
    manager:zone_unlock():given()
    manager:zone_lock { password = password.DISABLED }:expect "REFUSED"
    presence.set(t, true)
    manager:zone_lock():given "lock.credentials"
    manager:configure_zone_manager_password(disabled):expect("ACCEPTED", "password.change-rights")
  end,
}

case "password/disabled-leaves-the-other-rights" {
  checks = { "lock.credentials" },
  needs = WITH_PRESENCE,
  run = function(t)
    password.secure(t)
    local zone = access.arrange(t, { rights = { 2 }, lock = "held" })
    presence.set(t, true)
    if
      not zone.manager
        :configure_zone_manager_password { new_password = password.DISABLED }
        :is "ACCEPTED"
    then
      t:inapplicable("the expander does not support a disabled password")
    end
    presence.set(t, false)
    zone.manager:zone_unlock():given()
    zone.subject:zone_lock():expect "ACCEPTED" -- by access to group 2
    zone.subject:zone_unlock():given()
    presence.set(t, true)
    zone.manager:zone_lock():expect "ACCEPTED"
  end,
}

case "password/not-disabled-without-presence" {
  checks = { "password.disable", "password.disable-code", "refusal.no-effect" },
  needs = WITH_PRESENCE,
  run = function(t)
    local may_save = t:has "saves-password" and t:has "saved-password-change"
    password.secure(t)
    local manager = t:initiators()
    local before = t:has "attached-initiators"
        and access.arrange(t, { rights = { 2 }, lock = "held" }).state
      or loads.lock(t)
    for value = 0, may_save and 3 or 0 do
      manager
        :configure_zone_manager_password { new_password = password.DISABLED, save = value }
        :expect "REFUSED"
        :expect(
          { "NO_PHYSICAL_PRESENCE", "DISABLED_PASSWORD_NOT_SUPPORTED" },
          "password.disable-code"
        )
    end
    state.expect(t, before, "refusal.no-effect", "the refused requests")
    password.try(t, t.password):expect("ACCEPTED", "refusal.no-effect")
  end,
}

local function expect_not_reported(t, subject)
  if t:has "presence" then -- presence that has lapsed is no right either
    presence.set(t, true)
    presence.set(t, false)
  end
  for _, report_type in ipairs { 0, t.device.can_save.password and 2 or 0, 3 } do
    local response = subject:report_zone_manager_password { report_type = report_type }
    if response:is "UNKNOWN_SMP_FUNCTION" then
      t:inapplicable(
        "the expander does not offer REPORT ZONE MANAGER PASSWORD here, as it need not"
      )
    end
    response:expect { "NO_MANAGEMENT_ACCESS_RIGHTS", "NO_PHYSICAL_PRESENCE" }
  end
end

for _, role in ipairs { { slug = "without-access" }, { slug = "with-group-3-only", 3 } } do
  local prefix, checks = "password/not-reported-" .. role.slug, { "password.report-rights" }

  case(prefix .. "/locked") {
    checks = checks,
    needs = { "configure" },
    run = function(t)
      local zone = access.arrange(t, { rights = role, lock = "held" })
      expect_not_reported(t, zone.subject)
      if zone.subject ~= zone.manager and t:has "password" then -- and as the holder
        zone.manager:zone_unlock():given()
        zone.subject:zone_lock():given "lock.credentials"
        expect_not_reported(t, zone.subject)
      end
    end,
  }

  case(prefix .. "/unlocked") {
    checks = checks,
    needs = { "configure" },
    run = function(t)
      expect_not_reported(t, access.arrange(t, { rights = role, lock = "released" }).subject)
    end,
  }
end
