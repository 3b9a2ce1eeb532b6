-- The refusals of the lock hold at every stage of a manager's work, and not only at the first.

local access = require "common.access"
local loads = require "common.loads"
local setups = require "common.setups"
local state = require "common.state"
local timer = require "common.timer"

local VIOLATION = "ZONE_LOCK_VIOLATION"

local function read_locked(t)
  local found = state.read(t)
  found.seen.general:expect({ zone_locked = true }, "lock.reported")
  return found
end

local function load_something(t, holder, number)
  local base = read_locked(t).shadow
  for _, kind in ipairs { loads.PERMISSIONS, loads.PHYS } do
    loads.send(holder, kind.make(t, base, number)):given()
  end
end

local function activate(t, holder)
  load_something(t, holder, 1)
  holder:zone_activate():given()
end

-- `reach` runs under a fresh lock. `activated` says whether ACTIVATE REQUIRED is then met, where
-- the rules settle that.
local STAGES = {
  { slug = "just-locked", activated = false, reach = function() end },
  {
    slug = "loaded",
    activated = false,
    reach = function(t, holder) load_something(t, holder, 1) end,
  },
  { slug = "activated", activated = true, reach = activate },
  {
    slug = "loaded-again",
    reach = function(t, holder)
      activate(t, holder)
      load_something(t, holder, 2)
    end,
  },
  {
    slug = "locked-again",
    activated = false,
    reach = function(_, holder) holder:zone_lock():given "lock.relock" end,
  },
  {
    slug = "without-a-limit",
    activated = false,
    reach = function(_, holder) holder:zone_lock { inactivity_limit = 0 }:given "lock.relock" end,
  },
  {
    slug = "second-lock",
    activated = false,
    reach = function(t, holder)
      activate(t, holder)
      holder:zone_unlock():given()
      holder:zone_lock():given "lock.credentials"
    end,
  },
  {
    slug = "zoning-enabled",
    activated = true,
    needs = { "attached-initiators" },
    reach = function(t, holder)
      holder:zone_unlock():given()
      access.arrange(t, { rights = { 2 }, lock = "held" })
    end,
  },
}

local function reach(t, stage)
  local holder = t:initiators()
  holder:zone_lock():given "lock.credentials"
  stage.reach(t, holder)
  return holder, read_locked(t)
end

-- A load of each kind that would show, with each SAVE that is allowed.
local function each_load(t, base, send)
  for _, kind in ipairs(loads.KINDS) do
    if kind ~= loads.ENABLED or t:has "toggle-zoning" then
      local load = kind.make(t, base, 3)
      for save = 0, t.path.persist and t.device.can_save[kind.part] and 3 or 0 do
        send(load, save)
      end
    end
  end
end

local function expect_locked_out(t, sender, base, rule)
  each_load(
    t,
    base,
    function(load, save) loads.send(sender, load, { save = save }):expect(VIOLATION, rule) end
  )
  sender:enable_disable_zoning():expect(VIOLATION, rule)
  sender:configure_zone_phy_information():expect("REFUSED", rule) -- with nothing in their lists
  sender:configure_zone_permission_table():expect("REFUSED", rule)
  sender:zone_activate():expect(VIOLATION, rule)
  sender:zone_unlock():expect(VIOLATION, rule)
end

-- No report shows whether there was an activation; only ACTIVATE REQUIRED does.
local function expect_nothing_changed(t, stage, holder, before)
  state.expect(t, before, "refusal.no-effect", "the refused requests")
  local response = holder:zone_unlock { activate_required = true }
  if stage.activated ~= nil then
    response:expect(stage.activated and "ACCEPTED" or "NOT_ACTIVATED", "lock.activate-required")
  else
    t:choice(
      "lock.activate-required-after-a-load",
      "result of ACTIVATE REQUIRED when a load followed the activation",
      response
    )
  end
end

local function expect_faults_refused(t, holder, base)
  local wrong_count = state.wrong_change_count(holder)
  for _, fault in ipairs {
    {
      rule = "change-count.expected",
      result = "INVALID_EXPANDER_CHANGE_COUNT",
      expected_change_count = wrong_count,
    },
    { rule = "framing.request-length", result = "INVALID_REQUEST_FRAME_LENGTH", pad = 4 },
  } do
    local fields = { expected_change_count = fault.expected_change_count, pad = fault.pad }
    holder:zone_activate(fields):expect(fault.result, fault.rule)
    each_load(t, base, function(load, save)
      fields.save = save
      loads.send(holder, load, fields):expect(fault.result, fault.rule)
    end)
    fields.save, fields.inactivity_limit = nil, 0x0567
    holder:zone_lock(fields):expect(fault.result, fault.rule)
  end
  holder:zone_unlock { pad = 4 }:expect("INVALID_REQUEST_FRAME_LENGTH", "framing.request-length")
  holder
    :enable_disable_zoning { enable_disable_zoning = 3 }
    :expect("UNKNOWN_ENABLE_DISABLE_ZONING_VALUE", "enable.unknown-value")
end

for _, stage in ipairs(STAGES) do
  family("lock-stage/" .. stage.slug .. "/", function(prefix)
    local start = { needs = { "configure", table.unpack(stage.needs or {}) } }

    case(prefix .. "others-are-refused") {
      checks = {
        "lock.holder-only",
        "lock.exclusive",
        "refusal.no-effect",
        "lock.activate-required",
      },
      needs = setups.needs(start, "two-initiators"),
      run = function(t)
        local holder, before = reach(t, stage)
        local other = select(2, t:initiators())
        other
          :zone_lock { inactivity_limit = 0x0456 }
          :expect(t:has "password" and VIOLATION or "REFUSED", "lock.exclusive")
        expect_locked_out(t, other, before.shadow, "lock.holder-only")
        other:zone_unlock { activate_required = true }:expect(VIOLATION, "priority.lock-first")
        expect_nothing_changed(t, stage, holder, before)
      end,
    }

    case(prefix .. "faults-are-refused") {
      checks = {
        "refusal.no-effect",
        "change-count.expected",
        "enable.unknown-value",
        "lock.activate-required",
      },
      needs = start.needs,
      run = function(t)
        local holder, before = reach(t, stage)
        expect_faults_refused(t, holder, before.shadow)
        expect_nothing_changed(t, stage, holder, before)
      end,
    }

    for _, ending in ipairs { "unlock", "expiry" } do
      case(prefix .. "nothing-is-left-after-" .. ending) {
        checks = { "lock.required", "lock.unactivated-dropped" },
        needs = start.needs,
        run = function(t)
          local holder, before = reach(t, stage)
          if ending == "unlock" then
            holder:zone_unlock():given()
          else
            timer.expire(t, holder)
          end
          for _, sender in ipairs { t:initiators() } do
            expect_locked_out(t, sender, before.current, "lock.required")
          end
          local expect_dropped = ending == "unlock" and state.expect_unlocked
            or state.expect_expired
          expect_dropped(t, before, "the " .. ending .. " and the refused requests")
          loads.activate(t, holder, loads.lock(t), "lock.unactivated-dropped")
        end,
      }
    end
  end)
end
