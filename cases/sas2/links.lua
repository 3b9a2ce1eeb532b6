-- Disabling and resetting links, and the error log.

local phys = require "sas2.lib.phys"
local state = require "common.state"

local DISRUPT = { "a-phy", "configure", "disrupt" }
local COUNTS = { "invalid_dwords", "disparity_errors", "sync_losses", "reset_problems" }
local MAXIMUM, NEAR_MAXIMUM, RESETS_TO_WRAP = 0xffffffff, 0xffffff00, 3
local RESETS = {
  { slug = "link-reset", operation = phys.LINK_RESET, reason = 3 },
  { slug = "hard-reset", operation = phys.HARD_RESET, reason = 2 },
}

local function expect_disabled_until(t, id, sender, operation)
  phys.operate(sender, id, phys.DISABLE)
  phys.await(t, id, phys.is_disabled)
  sender:phy_control { phy = id }:given() -- no other operation enables it
  phys.operate(sender, id, phys.CLEAR_ERROR_LOG)
  phys.look(t, id):expect { link_rate = phys.RATE_DISABLED, attached_device_type = 0 }
  phys.enable(t, sender, id, operation)
end

for _, reset in ipairs(RESETS) do
  case("link/disabled-until-" .. reset.slug .. "/empty-phy") {
    checks = { "link.disable" },
    needs = DISRUPT,
    run = function(t)
      local id, sender = phys.idle(t)
      expect_disabled_until(t, id, sender, reset.operation)
    end,
  }

  case("link/disabled-until-" .. reset.slug .. "/disk") {
    checks = { "link.disable" },
    needs = DISRUPT,
    run = function(t)
      local id, sender = phys.target(t)
      expect_disabled_until(t, id, sender, reset.operation)
      phys.await(t, id, phys.is_up)
    end,
  }
end

case "link/reason" {
  checks = { "link.reason" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.target(t, "a SAS disk", function(phy) return not phy.is_sata end)
    for _, reset in ipairs { RESETS[2], RESETS[1] } do
      phys.operate(sender, id, reset.operation)
      phys.await(t, id, function(link) return phys.is_up(link) and link.reason == reset.reason end)
      phys.await_link(t, id):expect { reason = reset.reason }
    end
  end,
}

case "link/change-counts" {
  checks = { "link.change-counts" },
  needs = DISRUPT,
  run = function(t) phys.expect_counts_to_move(t, {}) end,
}

case "link/change-counts-with-sata" {
  checks = { "link.change-counts" },
  needs = DISRUPT,
  run = function(t) phys.expect_counts_to_move(t, {}, "a SATA disk", phys.is_sata) end,
}

case "link/disabled-in-the-list" {
  checks = { "discover.list-agrees" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local function list(type)
      local fields = { first_phy = id, most_descriptors = 1, descriptor_type = type }
      return sender:discover_list(fields):given().descriptors[1] or false
    end
    list(0)
    phys.operate(sender, id, phys.DISABLE)
    local link = phys.await(t, id, phys.is_disabled)
    for type = 0, 1 do
      local listed = phys.poll(t, function() return list(type) end, function(descriptor)
        return descriptor and descriptor:get "link_rate" == link.link_rate
      end)
      if listed then
        listed:expect { link_rate = link.link_rate }
      end
    end
  end,
}

local function error_log(sender, id)
  return sender:report_phy_error_log { phy = id }:given()
end

-- No request sets a count, so this takes a device that is nearly there.
local function reset_near_maximum(t, read, judge)
  local id, nearness = nil, 0
  for _, phy in ipairs(phys.targets(t)) do
    -- One that has yet to get there shows more.
    for _, count in ipairs(read(t:initiators(), phy.id)) do
      local merit = count == MAXIMUM and 1 or count >= NEAR_MAXIMUM and 2 or 0
      if merit > nearness then
        id, nearness = phy.id, merit
      end
    end
  end
  if not id then
    t:inapplicable("no count is near enough to FFFFFFFFh to be driven past it")
  end
  local sender = phys.manager(t, id)
  local before = read(sender, id)
  for _ = 1, RESETS_TO_WRAP do
    phys.operate(sender, id, phys.LINK_RESET)
    phys.await_link(t, id)
    local after = read(sender, id)
    judge(before, after)
    before = after
  end
end

local function read_errors(sender, id)
  local counts = { log = error_log(sender, id) }
  for index, name in ipairs(COUNTS) do
    counts[index] = counts.log[name]
  end
  return counts
end

-- The sources 01h to 04h count what the error log does. One at its maximum that has got there and
-- stays, while the link is reset again and again, does not wrap.
case "event/counts-wrap" {
  checks = { "events.wrap" },
  needs = DISRUPT,
  early = true,
  run = function(t)
    local has_moved = {}
    local function read_counts(sender, id)
      local counts = { report = sender:report_phy_event { phy = id }:given() }
      for index, event in ipairs(counts.report.descriptors) do
        counts[index] = event.source >= 1 and event.source <= #COUNTS and event.value or 0
      end
      counts.errors = read_errors(sender, id)
      return counts
    end
    reset_near_maximum(t, read_counts, function(before, after)
      for index, event in ipairs(after.report.descriptors) do
        local was, errors = before[index], after.errors[event.source]
        local has_counted = has_moved[index] or errors and errors > before.errors[event.source]
        t:check(not (has_counted and was == MAXIMUM and after[index] == MAXIMUM), {
          subject = ("the count of source %02Xh after more such events"):format(event.source),
          expected = "one that has wrapped",
          got = after[index],
          response = after.report,
        })
        has_moved[index] = has_moved[index] or was ~= after[index]
      end
    end)
  end,
}

case "error-log/stops-at-maximum" {
  checks = { "errors.stop-at-maximum" },
  needs = DISRUPT,
  early = true,
  run = function(t)
    reset_near_maximum(t, read_errors, function(before, after)
      for index, name in ipairs(COUNTS) do
        local has_wrapped = before[index] >= NEAR_MAXIMUM and after[index] < before[index]
        phys.check(t, not has_wrapped, after.log, name, "at least " .. before[index])
      end
    end)
  end,
}

local function nonzero_counts(log)
  local count = 0
  for _, name in ipairs(COUNTS) do
    count = count + (log[name] > 0 and 1 or 0)
  end
  return count
end

-- Those whose link is down count nothing, so they come first among equals.
local function phy_with_most_counts(t)
  local sender, best, most, last = t:initiators(), nil, 0, nil
  local has_targets = t:has "expander" and not t.terms.disks_may_be_in_use
  for _, phy in ipairs(phys.visible(t)) do
    local is_empty = phy.device_type == 0 and not phy.virtual
    if is_empty or has_targets and phys.has_target(phy) then
      local merit = 2 * nonzero_counts(error_log(sender, phy.id)) + (is_empty and 1 or 0)
      last = merit > 1 and phy.id or last
      if merit > math.max(most, 1) then
        best, most = phy.id, merit
      end
    end
  end
  return best, last
end

case "error-log/refused-clear" {
  checks = { "refusal.no-effect" },
  needs = { "sas-2", table.unpack(DISRUPT) },
  early = true,
  run = function(t)
    local id = phy_with_most_counts(t)
      or t:inapplicable("no phy that may be cleared has counted an error")
    local sender = phys.manager(t, id)
    local before = error_log(sender, id)
    phys.operate(sender, id, 0)
    local fields = { phy = id, phy_operation = phys.CLEAR_ERROR_LOG }
    fields.expected_change_count = state.wrong_change_count(sender)
    sender:phy_control(fields):expect("REFUSED", "change-count.expected")
    local after = error_log(sender, id)
    for _, name in ipairs(COUNTS) do
      phys.check(t, after[name] >= before[name], after, name, "at least " .. before[name])
    end
  end,
}

local function expect_cleared(t, id)
  local sender = phys.manager(t, id)
  if nonzero_counts(error_log(sender, id)) == 0 then
    phys.operate(sender, id, phys.LINK_RESET) -- training a link is apt to count something
    phys.await_link(t, id)
  end
  phys.silence(t, sender, id)
  local before, others = error_log(sender, id), {}
  if nonzero_counts(before) == 0 then
    t:inapplicable("no phy that may be cleared has counted an error")
  end
  for _, phy in ipairs(t.device.phys) do
    local log = phy.id ~= id and sender:report_phy_error_log { phy = phy.id }
    others[#others + 1] = log and log:is "ACCEPTED" and log or nil
  end
  phys.operate(sender, id, phys.CLEAR_ERROR_LOG)
  local after = error_log(sender, id)
  for _, name in ipairs(COUNTS) do
    -- Even a phy without a link may count a little noise.
    local is_cleared = after[name] < math.min(before[name], 16) or before[name] == 0
    phys.check(t, is_cleared or after[name] == 0, after, name, 0)
  end
  for _, was in ipairs(others) do
    local log = error_log(sender, was.phy)
    for _, name in ipairs(COUNTS) do
      phys.check(t, log[name] >= was[name], log, name, "at least " .. was[name])
    end
  end
end

case "error-log/clear" {
  checks = { "errors.clear" },
  needs = DISRUPT,
  early = true,
  run = function(t)
    local best, last = phy_with_most_counts(t)
    expect_cleared(t, best or phys.target(t))
    if last ~= best then
      expect_cleared(t, last)
    end
  end,
}
