-- The cases for the steps that lead up to an unlock: lock, load and activate.

local access = require "common.access"
local dialect = require "common.dialect"
local loads = require "common.loads"

---@param prefix string
return function(prefix)
  case(prefix .. "lock") {
    checks = { "lock.reported", "lock.credentials" },
    needs = { "configure" },
    run = function(t)
      local first, second = t:initiators()
      for _, manager in ipairs { first, t:has "two-initiators" and second or nil } do
        manager:zone_lock():expect("ACCEPTED", "lock.credentials")
        first:report_general():expect { zone_locked = true, active_zone_manager = manager.address }
        manager:send(dialect.UNLOCK):given "unlock.supported"
      end
    end,
  }

  for _, kind in ipairs(loads.KINDS) do
    case(prefix .. "load-and-activate/" .. kind.slug) {
      checks = {
        "lock.activate",
        "lock.load-is-shadow",
        loads.RULES[kind.part],
        "lock.activate-repeats",
        "function.accepted",
      },
      needs = kind.needs,
      run = function(t)
        local manager, found = t:initiators(), access.lock_for(t, kind)
        found = loads.commit(t, manager, found, { kind.make(t, found.current) })
        found = loads.stage(t, manager, found, { kind.make(t, found.current, 2) })
        loads.activate(t, manager, found, "lock.activate-repeats")
      end,
    }
  end
end
