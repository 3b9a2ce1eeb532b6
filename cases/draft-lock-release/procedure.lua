-- ZONE LOCK and ACTIVATE ZONE LOCKED UPDATE, with the loads between them.

local loads = require "common.loads"
local state = require "common.state"

family("procedure/", require "draft-2006.lib.procedure")

case "procedure/lock-again" {
  checks = { "lock.reported" },
  needs = { "configure" },
  run = function(t)
    local manager = t:initiators()
    manager:zone_lock():given "lock.credentials"
    t:choice("lock.again", "ZONE LOCK from the client that holds the lock", manager:zone_lock())
    manager:report_general():expect { zone_locked = true, active_zone_manager = manager.address }
  end,
}

case "procedure/second-client-waits-its-turn" {
  checks = { "lock.exclusive", "lock.unlock", "lock.activated-stays" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local first, second = t:initiators()
    for number, turn in ipairs { { first, second }, { second, first } } do
      local manager, rival = turn[1], turn[2]
      if number > 1 then
        manager:zone_lock():expect("ACCEPTED", "lock.unlock")
        manager:zone_lock_release():given "unlock.supported"
      end
      local found = loads.lock(t, manager)
      rival:zone_lock():expect "REFUSED"
      found = loads.commit(t, manager, found, { loads.PERMISSIONS.make(t, found.current, number) })
      rival:zone_lock():expect "REFUSED"
      manager:zone_lock_release():given "unlock.supported"
      state.expect(
        t,
        state.unlocked(found),
        { "lock.activated-stays", lock = "lock.unlock" },
        "the release"
      )
    end
  end,
}
