-- The cases for ZONE UNLOCK and for ZONE LOCK RELEASE, which end a lock in the same way.

local access = require "common.access"
local checks = require "draft-2006.lib.checks"
local dialect = require "common.dialect"
local loads = require "common.loads"
local presence = require "common.presence"
local state = require "common.state"

local UNLOCK, VIOLATION = dialect.UNLOCK, "ZONE_LOCK_VIOLATION"
local TITLE = smp.functions[UNLOCK].title
local ALONE, TOGETHER = { "configure" }, { "configure", "two-initiators" }

---@param manager smpcheck.Initiator
local function lock(manager)
  manager:zone_lock():given "lock.credentials"
end

---Every initiator that the run may send the function from.
---@param t smpcheck.Context
---@return smpcheck.Initiator[]
local function managers(t)
  return { t:initiators(), t:has "two-initiators" and select(2, t:initiators()) or nil }
end

---@param t smpcheck.Context
---@param manager smpcheck.Initiator
local function expect_unlocks(t, manager)
  manager:send(UNLOCK):given "unlock.supported"
  t:initiators():report_general():expect({ zone_locked = false }, "lock.unlock")
end

---The holder keeps its lock and what it loaded, and can still unlock.
---@param t smpcheck.Context
---@param holder smpcheck.Initiator
---@param stranger smpcheck.Initiator
local function expect_stranger_refused(t, holder, stranger)
  local before = loads.lock(t, holder)
  before = loads.stage(t, holder, before, { loads.PERMISSIONS.make(t, before.current) })
  for _ = 1, 2 do
    stranger:send(UNLOCK):expect(VIOLATION)
  end
  state.expect(t, before, "refusal.no-effect", "the refused " .. TITLE)
  expect_unlocks(t, holder)
end

---@param prefix string
local function declare_acceptance(prefix)
  case(prefix .. "supported") {
    checks = { "unlock.supported" },
    needs = ALONE,
    run = function(t)
      local manager = t:initiators()
      lock(manager)
      manager:send(UNLOCK):expect "ACCEPTED"
    end,
  }

  case(prefix .. "response-frame") {
    checks = { "unlock.response-frame" },
    needs = ALONE,
    run = function(t)
      local manager = t:initiators()
      lock(manager)
      checks.header(t, manager:send(UNLOCK):given "unlock.supported", UNLOCK, 0)
    end,
  }

  for steps, slug in ipairs { "idle", "after-load", "after-activate" } do
    case(prefix .. "clears-lock/" .. slug) {
      checks = { "lock.unlock" },
      needs = ALONE,
      run = function(t)
        local manager, found = t:initiators(), loads.lock(t)
        if steps >= 2 then
          found = loads.stage(t, manager, found, { loads.PERMISSIONS.make(t, found.current) })
        end
        if steps >= 3 then
          loads.activate(t, manager, found)
        end
        expect_unlocks(t, manager)
        manager:zone_lock():expect "ACCEPTED"
      end,
    }
  end

  case(prefix .. "managers-take-turns") {
    checks = { "lock.unlock" },
    needs = TOGETHER,
    run = function(t)
      local first, second = t:initiators()
      lock(first)
      expect_unlocks(t, first)
      for _, manager in ipairs { second, first, second } do
        manager:zone_lock():expect "ACCEPTED"
        expect_unlocks(t, manager)
      end
    end,
  }
end

---@param prefix string
local function declare_violations(prefix)
  case(prefix .. "while-unlocked") {
    checks = { "lock.required", "refusal.no-effect" },
    needs = ALONE,
    early = true, -- before any case has been a manager
    run = function(t)
      local before = state.read(t)
      for _, sender in ipairs(managers(t)) do
        sender:send(UNLOCK):expect(VIOLATION)
      end
      state.expect(t, before, "refusal.no-effect", "the refused " .. TITLE)
    end,
  }

  case(prefix .. "twice") {
    checks = { "lock.required" },
    needs = ALONE,
    run = function(t)
      for _, manager in ipairs(managers(t)) do
        lock(manager)
        expect_unlocks(t, manager)
        manager:send(UNLOCK):expect(VIOLATION)
      end
    end,
  }

  local function by_stranger(slug, needs, choose)
    case(prefix .. "by-" .. slug) {
      checks = { "lock.holder-only", "refusal.no-effect" },
      needs = { "configure", "two-initiators", needs },
      run = function(t) expect_stranger_refused(t, choose(t, t:initiators())) end,
    }
  end
  by_stranger("another-initiator", nil, function(_, first, second) return first, second end)
  by_stranger("the-last-manager", nil, function(t, first, second)
    lock(first)
    expect_unlocks(t, first)
    return second, first
  end)
  by_stranger("one-refused-the-lock", nil, function(_, first, second)
    lock(first)
    second:zone_lock()
    first:send(UNLOCK):expect("ACCEPTED", "refusal.no-effect")
    return first, second
  end)
  by_stranger("another-with-presence", "presence", function(t, first, second)
    presence.set(t, true)
    return first, second
  end)
  by_stranger("another-with-group-2", "attached-initiators", function(t, first, second)
    access.arrange(t, { rights = { 2, 3 } })
    return first, second
  end)
end

---@param prefix string
---@param kind smpcheck.LoadKind
local function declare_effects(prefix, kind)
  local function declare(slug, rule, prepare)
    case(prefix .. slug .. "/" .. kind.slug) {
      checks = { rule },
      needs = kind.needs,
      run = function(t)
        local manager, found = t:initiators(), access.lock_for(t, kind)
        found = prepare(t, manager, found, { kind.make(t, found.current) })
        manager:send(UNLOCK):given "unlock.supported"
        state.expect(t, state.unlocked(found), { rule, lock = "lock.unlock" }, TITLE)
      end,
    }
  end
  declare("keeps-activated", "lock.activated-stays", loads.commit)
  declare("activates-nothing", "unlock.activates-nothing", loads.stage)
  declare("activates-no-late-load", "unlock.activates-nothing", function(t, manager, found, list)
    found = loads.commit(t, manager, found, list)
    return loads.stage(t, manager, found, { kind.make(t, found.current, 2) })
  end)
end

---@param prefix string
return function(prefix)
  declare_acceptance(prefix)
  declare_violations(prefix)
  for _, kind in ipairs(loads.KINDS) do
    declare_effects(prefix, kind)
  end

  case(prefix .. "next-lock-starts-afresh") {
    checks = { "lock.unactivated-dropped" },
    needs = ALONE,
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      loads.stage(t, manager, found, { loads.PERMISSIONS.make(t, found.current) })
      expect_unlocks(t, manager)
      loads.lock(t)
    end,
  }
end
