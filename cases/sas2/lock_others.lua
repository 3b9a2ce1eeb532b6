-- What the lock forbids to everyone but its holder.

local access = require "common.access"
local loads = require "common.loads"
local presence = require "common.presence"
local setups = require "common.setups"
local state = require "common.state"

-- No right of the other initiator outweighs the lock.
local ROLES = {
  { slug = "with-the-password", needs = { "password" }, take = function() end },
  { slug = "with-presence", needs = { "presence" }, take = function(t) presence.set(t, true) end },
  {
    slug = "with-access-to-group-2",
    needs = {},
    take = function(t) access.arrange(t, { rights = { 2, 3 } }) end,
  },
  { slug = "without-access", needs = { "password" }, take = function(t) access.arrange(t, {}) end },
}

for _, role in ipairs(ROLES) do
  family("lock/other-" .. role.slug .. "/", function(prefix)
    local needs = { "configure", "two-initiators", table.unpack(role.needs) }

    case(prefix .. "cannot-lock") {
      checks = { "lock.exclusive", "refusal.no-effect" },
      needs = needs,
      run = function(t)
        role.take(t)
        local setup = setups.of.zone_activate.prepare(t, { lock = "other" })
        setup.sender:zone_lock { inactivity_limit = 0x0456 }:expect "ZONE_LOCK_VIOLATION"
        state.expect(
          t,
          setup.state,
          { "refusal.no-effect", lock = "lock.exclusive" },
          "the refused request"
        )
        setup.holder:zone_unlock():expect "ACCEPTED"
      end,
    }

    case(prefix .. "cannot-load-activate-or-unlock") {
      checks = { "lock.holder-only", "refusal.no-effect" },
      needs = needs,
      run = function(t)
        role.take(t)
        local setup = setups.of.zone_activate.prepare(t, { lock = "other" })
        for _, kind in ipairs(loads.KINDS) do
          if kind ~= loads.ENABLED or t:has "toggle-zoning" then
            loads
              .send(setup.sender, kind.make(t, setup.state.current, 2))
              :expect "ZONE_LOCK_VIOLATION"
          end
        end
        setup.sender:zone_activate():expect "ZONE_LOCK_VIOLATION"
        setup.sender:zone_unlock():expect "ZONE_LOCK_VIOLATION"
        state.expect(t, setup.state, "refusal.no-effect", "the refused requests")
      end,
    }

    case(prefix .. "cannot-work-unlocked") {
      checks = { "lock.required", "refusal.no-effect" },
      needs = needs,
      run = function(t)
        role.take(t)
        local other, before = select(2, t:initiators()), state.read(t)
        for _, kind in ipairs { loads.PERMISSIONS, loads.PHYS } do
          loads.send(other, kind.make(t, before.current)):expect "ZONE_LOCK_VIOLATION"
        end
        other:enable_disable_zoning():expect "ZONE_LOCK_VIOLATION"
        other:zone_activate():expect "ZONE_LOCK_VIOLATION"
        other:zone_unlock():expect "ZONE_LOCK_VIOLATION"
        state.expect(t, before, "refusal.no-effect", "the refused requests")
      end,
    }
  end)
end

case "lock/refusal-names-the-holder" {
  checks = { "lock.refusal-names-holder" },
  needs = { "configure", "two-initiators", "password" },
  run = function(t)
    local manager, other = t:initiators()
    manager:zone_lock():given "lock.credentials"
    other
      :zone_lock()
      :expect("ZONE_LOCK_VIOLATION", "lock.exclusive")
      :expect { "ZONE_LOCK_VIOLATION", active_zone_manager = manager.address }
  end,
}

case "lock/unlock-by-another-initiator" {
  checks = { "lock.holder-only" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local manager, other = t:initiators()
    manager:zone_lock():given "lock.credentials"
    other:zone_unlock():expect "ZONE_LOCK_VIOLATION"
    manager:report_general():expect { zone_locked = true, active_zone_manager = manager.address }
  end,
}

case "lock/passes-between-initiators" {
  checks = { "lock.unlock", "lock.holder-only", "lock.exclusive" },
  needs = { "configure", "two-initiators", "password" },
  run = function(t)
    local former, holder = t:initiators()
    former:zone_lock():given "lock.credentials"
    for _ = 1, 2 do
      former:zone_unlock():given()
      holder:zone_lock():expect "ACCEPTED"
      local before = state.read(t)
      former:zone_lock():expect("ZONE_LOCK_VIOLATION", "lock.exclusive")
      for _, kind in ipairs { loads.PERMISSIONS, loads.PHYS } do
        loads
          .send(former, kind.make(t, before.current))
          :expect("ZONE_LOCK_VIOLATION", "lock.holder-only")
      end
      for _, name in ipairs { "enable_disable_zoning", "zone_activate", "zone_unlock" } do
        former:send(name):expect("ZONE_LOCK_VIOLATION", "lock.holder-only")
      end
      state.expect(t, before, "refusal.no-effect", "the refused requests")
      former, holder = holder, former
    end
  end,
}
