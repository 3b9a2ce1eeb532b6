-- ZONE UNLOCK (06-289r4). Its result priorities and its broadcasts have files of their own.

local access = require "common.access"
local domain = require "common.domain"
local loads = require "common.loads"
local state = require "common.state"

local WRONG_COUNT = "INVALID_EXPANDER_CHANGE_COUNT"
local TRIES = 6 -- a link event may move the count between reading it and using it

family("unlock/", require "draft-2006.lib.unlocking")

---Unlocks with a count made from the present one, until the answer is `wanted` or the count held
---still. It leaves the expander locked if the last answer did.
local function unlock_with(manager, wanted, make_count)
  local response
  for _ = 1, TRIES do
    if not manager:report_general().zone_locked then
      manager:zone_lock():given "lock.credentials"
    end
    local count = manager:report_general().change_count
    local sent = make_count(count) & 0xffff
    if wanted == WRONG_COUNT and (sent == 0 or sent == count) then
      sent = count ~ (count == 0x5555 and 0xaaaa or 0x5555)
    end
    response = manager:zone_unlock { expected_change_count = sent }
    if response:is(wanted) or manager:report_general().change_count == count then
      break
    end
  end
  response:expect(wanted)
end

local function declare_count(slug, wanted, makers)
  case("unlock/expected-count/" .. slug) {
    checks = { "change-count.expected" },
    needs = { "configure" },
    run = function(t)
      local manager = t:initiators()
      for _, make_count in ipairs(makers) do
        unlock_with(manager, wanted, make_count)
        manager:report_general():expect(
          { zone_locked = wanted == WRONG_COUNT },
          wanted == WRONG_COUNT and "refusal.no-effect" or "lock.unlock"
        )
      end
    end,
  }
end

local each_bit = {}
for bit = 0, 15 do
  each_bit[bit + 1] = function(count) return count ~ 1 << bit end
end

declare_count(
  "current-or-zero",
  "ACCEPTED",
  { function(count) return count end, function() return 0 end }
)
declare_count("each-bit", WRONG_COUNT, each_bit)
declare_count("near-misses", WRONG_COUNT, {
  function(count) return count - 1 end,
  function(count) return count + 1 end,
  function(count) return count << 8 | count >> 8 end,
  function() return 0x0100 end,
  function() return 0xffff end,
})

case "unlock/expected-count/after-a-change" {
  checks = { "change-count.expected", "refusal.no-effect" },
  needs = { "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    found = loads.commit(t, manager, found, { loads.PERMISSIONS.make(t, found.current) })
    unlock_with(manager, WRONG_COUNT, function(count) return count ~ 0x4000 end)
    state.expect(t, found, "refusal.no-effect", "the refused ZONE UNLOCK")
    unlock_with(manager, "ACCEPTED", function(count) return count end)
  end,
}

case "unlock/marked-length-zero" {
  checks = { "lock.unlock", "refusal.no-effect" },
  needs = { "configure" },
  run = function(t)
    local manager = t:initiators()
    manager:zone_lock():given "lock.credentials"
    local response = manager:zone_unlock { request_length = 0 }
    local accepted = response:is "ACCEPTED"
    t:choice("unlock.length-zero", "a 12-byte ZONE UNLOCK with REQUEST LENGTH 00h", response)
    manager
      :report_general()
      :expect({ zone_locked = not accepted }, not accepted and "refusal.no-effect" or nil)
  end,
}

for _, kind in ipairs(loads.KINDS) do
  case("unlock/moves-change-count/" .. kind.slug) {
    checks = { "change-count.moves" },
    needs = kind.needs,
    run = function(t)
      local manager = t:initiators()
      local found = access.lock_for(t, kind)
      manager:zone_unlock():given "unlock.supported" -- the count may move at any step, locking too
      local before = manager:report_general().change_count
      loads.commit(t, manager, loads.lock(t), { kind.make(t, found.current) })
      manager:zone_unlock():given "unlock.supported"
      local moved, general = domain.eventually(t, function()
        local general = manager:report_general()
        return general.change_count ~= before, general
      end)
      t:check(moved, {
        subject = "CHANGE COUNT after the unlock",
        expected = ("other than %d"):format(before),
        got = before,
        response = general,
        field = "change_count",
      })
    end,
  }
end
