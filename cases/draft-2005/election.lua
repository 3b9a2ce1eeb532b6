-- The supervisor election: priority, then address; fail-over; and no candidate at all.

local zoning = require "draft-2005.lib.zoning"
local broadcasts = require "draft-2005.lib.broadcasts"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local supervision = require "draft-2005.lib.supervision"
local permissions = require "common.permissions"
local tables = require "draft-2005.lib.tables"

local PLAYED, WITHOUT_US = { "hot-plug" }, { "hot-plug", "two-initiators" }
local LOWEST, HIGHEST = "5000000000000001", "5ffffffe00000000"
local LAST_DEFINED_STATUS = 3

local function expect_everywhere(t, address, observer)
  for _, expander in ipairs(t.device.expanders) do
    supervision.expect(
      t,
      address,
      "election.agreed",
      domain.via(observer or zoning.supervisor(t), expander)
    )
  end
end

---The priorities of the expanders and SMP initiators that the survey saw, by address; the highest.
local function standings(t)
  local priorities, best = {}, 0
  local function enter(address, priority)
    priorities[address] = math.max(priorities[address] or 0, priority)
    best = math.max(best, priority)
  end
  for _, expander in ipairs(t.device.expanders) do
    enter(expander.address, expander.priority)
    for _, phy in ipairs(expander.phys) do
      if phy.device_type == domain.END_DEVICE and phy.smp_initiator and phy.attached then
        enter(phy.attached, phy.supervising_priority)
      end
    end
  end
  return priorities, best
end

-- An election that passes over our initiator leaves nearly every other case to be skipped, so this
-- one takes no supervisor. The winner may be hidden from us; then it cannot be ranked.
case "election/no-candidate-is-passed-over" {
  checks = { "election.priority" },
  run = function(t)
    local priorities, best = standings(t)
    if best == 0 then
      t:skip("this initiator sees no candidate", "a supervising priority on this initiator's phys")
    end
    priorities[supervision.NOBODY] = 0
    local holds, general = domain.eventually(t, function()
      local found = t:initiators():report_general()
      return (priorities[found.active_supervisor] or best) == best, found
    end)
    t:check(holds, {
      subject = "ACTIVE SUPERVISOR",
      expected = ("a candidate of priority %d or more"):format(best),
      got = general.active_supervisor,
      response = general,
      field = "active_supervisor",
    })
  end,
}

case "election/as-found" {
  checks = { "election.priority", "election.agreed" },
  needs = { "supervisor" },
  run = function(t)
    local _, own = zoning.supervisor_port(t)
    local _, best = standings(t)
    t:check(own.supervising_priority == best and best > 0, {
      subject = "the active supervisor's priority",
      expected = "the highest, " .. best,
      got = own.supervising_priority,
    })
    expect_everywhere(t, t.device.supervisor)
  end,
}

case "election/higher-priority-wins" {
  checks = { "election.priority" },
  needs = PLAYED,
  run = function(t)
    supervision.candidate(t, supervision.winning_priority(t), { address = LOWEST })
    supervision.expect(t, LOWEST)
  end,
}

case "election/lower-priority-loses" {
  checks = { "election.priority" },
  needs = PLAYED,
  run = function(t)
    supervision.candidate(t, zoning.rank(t) - 1, { address = HIGHEST })
    supervision.expect(t, t.device.supervisor)
  end,
}

for _, entry in ipairs {
  { "higher-address-wins", 1 << 33, -1 },
  { "lower-address-loses", -(1 << 33), 1 },
} do
  case("election/" .. entry[1]) {
    checks = { "election.address" },
    needs = PLAYED,
    run = function(t)
      -- The low dword points the other way.
      local address = ("%016x"):format(tonumber(t.device.supervisor, 16) + entry[2] + entry[3])
      supervision.candidate(t, zoning.rank(t), { address = address })
      supervision.expect(t, entry[2] > 0 and address or t.device.supervisor)
    end,
  }
end

case "election/candidate-on-another-expander" {
  checks = { "election.agreed" },
  needs = { "hot-plug", "two-expanders" },
  run = function(t)
    local last = zoning.farthest(t)
    local rival = supervision.candidate(t, supervision.winning_priority(t), { on = last })
    supervision.expect(t, rival.address, "election.priority", zoning.supervisor(t, last))
    expect_everywhere(t, rival.address)
  end,
}

case "election/target-is-no-candidate" {
  checks = { "election.smp-initiator" },
  needs = PLAYED,
  run = function(t)
    supervision.candidate(t, supervision.winning_priority(t), { kind = "target" })
    supervision.expect(t, t.device.supervisor)
  end,
}

case "election/nothing-beyond-the-boundary-is-a-candidate" {
  checks = { "election.attached" },
  needs = { "hot-plug", "expanders" },
  run = function(t)
    local legacy, boundary = zoning.legacy(t)
    local priority = supervision.winning_priority(t)
    devices.add(t, { on = legacy, kind = "host" })
    devices.plug(t, boundary, "reset_link") -- the way back takes the exerciser on this link
    zoning.write(t, boundary, { supervising_priority = priority })
    zoning.settle(t)
    local general = zoning.supervisor(t):report_general()
    if general.active_supervisor ~= t.device.supervisor then
      devices.plug(t, boundary, "detach")
      zoning.settle(t)
      zoning.write(t, boundary, { supervising_priority = 0 })
    end
    general:expect { active_supervisor = t.device.supervisor }
  end,
}

local function toggle(t, sender, group)
  local value = not permissions.reaches(tables.read(t), group, group)
  return sender:configure_zone_permission(tables.single(group, group, value))
end

case "election/hand-over-moves-the-right-to-write" {
  checks = { "access.active-only", "election.priority" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local group = zoning.groups(t, 1)
    local heir = zoning.other(t, { supervising_priority = supervision.winning_priority(t) })
    supervision.expect(t, heir.address, "election.priority")
    toggle(t, zoning.supervisor(t), group):expect "SMP_FUNCTION_FAILED"
    toggle(t, heir, group):expect "ACCEPTED"
  end,
}

case "election/fail-over-and-back" {
  checks = { "election.fail-over" },
  needs = PLAYED,
  run = function(t)
    local rival = supervision.candidate(t, supervision.winning_priority(t))
    supervision.expect(t, rival.address, "election.priority")
    devices.plug(t, rival, "detach")
    supervision.expect(t, t.device.supervisor)
    toggle(t, zoning.supervisor(t), (zoning.groups(t, 1))):expect "ACCEPTED"
  end,
}

case "election/fail-over-to-the-standby" {
  checks = { "election.fail-over" },
  needs = WITHOUT_US,
  run = function(t)
    local group = zoning.groups(t, 1)
    local value = permissions.reaches(tables.read(t), group, group)
    local standby = supervision.nominate(t, {}, 1)
    supervision.step_down(t)
    supervision.expect(t, standby.address, nil, standby)
    standby:configure_zone_permission(tables.single(group, group, not value)):expect "ACCEPTED"
  end,
}

case "election/no-candidate" {
  checks = { "election.no-candidate" },
  needs = WITHOUT_US,
  run = function(t)
    local observer = supervision.nominate(t, {})
    supervision.step_down(t)
    for _, expander in ipairs(t.device.expanders) do
      supervision.expect(t, supervision.NOBODY, nil, domain.via(observer, expander))
    end
  end,
}

case "election/expander-takes-over" {
  checks = { "election.expander", "general.status" },
  needs = WITHOUT_US,
  run = function(t)
    local target = zoning.target(t)
    local observer = supervision.nominate(t, { [target.address] = 1 })
    supervision.step_down(t)
    supervision.expect(t, target.address, nil, observer)
    zoning.settle(t, observer)
    local general = observer:report_general()
    t:choice(
      "general.status-at-rest",
      "SUPERVISING STATUS of an idle active expander",
      general.supervising_status
    )
    t:check(general.supervising_status <= LAST_DEFINED_STATUS, {
      subject = "SUPERVISING STATUS",
      expected = "0 to 3",
      got = general.supervising_status,
      response = general,
      field = "supervising_status",
    }, "general.status")
  end,
}

for _, entry in ipairs {
  { "by-priority", "election.priority", 3 },
  { "by-address", "election.address", 2 },
} do
  case("election/between-expanders-" .. entry[1]) {
    checks = { entry[2] },
    needs = { "hot-plug", "two-initiators", "two-expanders" },
    run = function(t)
      local low, high = t.device.expanders[1], t.device.expanders[2]
      if low.address > high.address then
        low, high = high, low
      end
      local observer = supervision.nominate(t, { [low.address] = entry[3], [high.address] = 2 })
      local winner = entry[3] > 2 and low or high
      supervision.step_down(t)
      supervision.expect(t, winner.address, nil, domain.via(observer, winner))
      expect_everywhere(t, winner.address, observer)
    end,
  }
end

case "election/new-priority-is-announced" {
  checks = { "election.broadcast" },
  needs = { "configure", "broadcasts" },
  run = function(t)
    local target, listener = zoning.target(t), devices.in_group(t, zoning.ALL)
    zoning.rank(t)
    local seen = domain.listen(
      t,
      function() supervision.set_priority(t, target, target.priority == 0 and 1 or 0) end
    )
    broadcasts.expect(t, seen, listener, broadcasts.title(broadcasts.CHANGE))
  end,
}
