-- Taking, holding and giving up the lock.

local loads = require "common.loads"
local readback = require "common.readback"
local state = require "common.state"

local function expect_locked_by(t, holder, limit)
  for _, reader in ipairs { t:initiators() } do
    reader:report_general():expect {
      zone_locked = true,
      active_zone_manager = holder.address,
      inactivity_limit = limit,
    }
    for _, kind in ipairs {
      "current",
      "shadow",
      "default",
      t.device.can_save.permissions and "saved" or nil,
    } do
      local fields = { report_type = readback.REPORT_TYPE[kind], most_descriptors = 1 }
      reader:report_zone_permission_table(fields):given():expect { zone_locked = true }
    end
  end
end

local function lock_is_reported(t, holder)
  local wanted = state.read(t)
  holder
    :zone_lock { inactivity_limit = 0x0234 }
    :given "lock.credentials"
    :expect { active_zone_manager = holder.address }
  expect_locked_by(t, holder, 0x0234)
  wanted.lock = { zone_locked = true }
  state.expect(t, wanted, "lock.reported", "ZONE LOCK")
  t:need "confirmed-addresses" -- else the device's word was compared with itself
end

case "lock/is-reported" {
  checks = { "lock.reported" },
  needs = { "configure" },
  run = function(t) lock_is_reported(t, (t:initiators())) end,
}

case "lock/is-reported-for-the-second-initiator" {
  checks = { "lock.reported" },
  needs = { "configure", "two-initiators", "password" },
  run = function(t)
    local first, second = t:initiators()
    first:zone_lock():given "lock.credentials"
    first:zone_unlock():given()
    lock_is_reported(t, second)
  end,
}

case "lock/reports-each-bit-of-the-limit" {
  checks = { "lock.reported" },
  needs = { "configure" },
  run = function(t)
    local manager = t:initiators()
    -- A second bit keeps the short limits from running out before they are read.
    for bit = 0, 16 do
      local limit = bit == 16 and 0xffff or bit < 8 and 1 << bit | 0x0100 or 1 << bit
      manager:zone_lock { inactivity_limit = limit }:given "lock.credentials"
      manager:report_general():expect { zone_locked = true, inactivity_limit = limit }
      manager:zone_unlock():given()
    end
  end,
}

case "lock/again-by-the-holder" {
  checks = { "lock.relock", "lock.reported" },
  needs = { "configure" },
  run = function(t)
    local manager = t:initiators()
    local wanted = loads.lock(t)
    for _, limit in ipairs { 0x0345, 0x0123, 0x0123 } do
      manager
        :zone_lock { inactivity_limit = limit }
        :expect "ACCEPTED"
        :expect({ active_zone_manager = manager.address }, "lock.reported")
      wanted.lock.inactivity_limit = limit
      state.expect(t, wanted, "lock.reported", "locking again")
    end
    manager:zone_unlock():given() -- one unlock ends it, however many locks there were
    manager:report_general():expect({ zone_locked = false }, "lock.unlock")
  end,
}

for _, kind in ipairs(loads.KINDS) do
  case("lock/again-keeps-loaded/" .. kind.slug) {
    checks = { "lock.relock-keeps-shadow", "lock.unactivated-dropped" },
    needs = kind.needs,
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      local staged = loads.stage(t, manager, found, { kind.make(t, found.current) })
      manager:zone_lock():given "lock.relock"
      state.expect(
        t,
        staged,
        { "lock.unactivated-dropped", shadow = "lock.relock-keeps-shadow", lock = "lock.reported" },
        "locking again"
      )
    end,
  }
end

case "lock/unlock" {
  checks = { "lock.unlock", "lock.required" },
  needs = { "configure" },
  run = function(t)
    local manager, locked = t:initiators(), loads.lock(t)
    manager:zone_unlock():given()
    state.expect(t, state.unlocked(locked), "lock.unlock", "ZONE UNLOCK")
    manager
      :report_zone_permission_table { most_descriptors = 1 }
      :given()
      :expect { zone_locked = false }
    manager:zone_unlock():expect("ZONE_LOCK_VIOLATION", "lock.required")
    local general = manager:report_general()
    t:choice(
      "lock.manager-unlocked",
      "the last manager's address stays while unlocked",
      general.active_zone_manager == manager.address
    )
    t:choice(
      "lock.limit-unlocked",
      "the last inactivity limit stays while unlocked",
      general.inactivity_limit ~= 0
    )
    manager:zone_lock():expect "ACCEPTED"
  end,
}
