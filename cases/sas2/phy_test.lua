-- PHY TEST FUNCTION. Which patterns and rates a phy can send is free.

local phys = require "sas2.lib.phys"
local setups = require "common.setups"
local state = require "common.state"

local DISRUPT = { "a-phy", "configure", "disrupt" }
local SEND_PATTERN, JTPAT, CJTPAT = 1, 1, 2
local IN_PROGRESS = "PHY_TEST_FUNCTION_IN_PROGRESS"
local STAYS_DOWN_MS, TRIES = 500, 2

---@return table fields of the start that the phy took
local function start(t, sender, id)
  local link = phys.look(t, id)
  for _, rate in ipairs { link.hardware_minimum_rate, link.hardware_maximum_rate } do
    for _, pattern in ipairs { CJTPAT, JTPAT } do
      local fields =
        { phy = id, test_function = SEND_PATTERN, test_pattern = pattern, test_rate = rate }
      local response = sender:phy_test_function(fields)
      if not response:is("UNKNOWN_PHY_TEST_FUNCTION", table.unpack(setups.OBJECTIONS)) then
        response:given(response:is(IN_PROGRESS) and "test.second-start" or nil)
        return fields
      end
    end
  end
  t:inapplicable("the phy sends neither JTPAT nor CJTPAT, as it need not")
end

local function stop(sender, id)
  sender:phy_test_function { phy = id }:given "test.link-down"
end

local function is_down(link)
  return not phys.is_up(link)
end

local function expect_link(t, holds, link, when, expected)
  t:check(holds, {
    subject = ("the link of phy %d %s"):format(link.phy, when),
    expected = expected,
    got = phys.is_up(link) and "up" or "down",
    response = link,
    field = "link_rate",
  })
end

case "phy-test/takes-the-link-down" {
  checks = { "test.link-down" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.target(t)
    for try = 1, TRIES do
      start(t, sender, id)
      phys.await(t, id, is_down)
      t:wait(STAYS_DOWN_MS)
      local link = phys.look(t, id)
      expect_link(t, is_down(link), link, "during a test", "down")
      stop(sender, id)
      link = phys.await(t, id, phys.is_up)
      if phys.is_up(link) then
        return
      end
      -- The disk may have been pulled, so it is the stop's fault only if a reset brings it back.
      sender:phy_control { phy = id, phy_operation = phys.LINK_RESET }
      phys.await_link(t, id)
      expect_link(t, try < TRIES, link, "after the test was stopped", "up")
    end
  end,
}

case "phy-test/moves-the-change-counts" {
  checks = { "link.change-counts" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.target(t)
    local expect_moved = phys.watch_counts(t, sender, id, {})
    start(t, sender, id)
    local link, has_dropped = phys.await(t, id, is_down)
    if not has_dropped then
      link:expect({ attached_device_type = 0 }, "test.link-down")
    end
    expect_moved "went down for a test"
  end,
}

case "phy-test/outlasts-a-stop-of-another-phy" {
  checks = { "test.second-start" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local other, others_manager = phys.another_empty(t, id)
    local fields = start(t, sender, id)
    others_manager:phy_test_function { phy = other }
    sender:phy_test_function(fields):expect(IN_PROGRESS)
  end,
}

case "phy-test/second-start" {
  checks = { "test.second-start" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local fields = start(t, sender, id)
    for _ = 1, 2 do
      sender:phy_test_function(fields):expect(IN_PROGRESS)
    end
    stop(sender, id)
    sender:phy_test_function(fields):expect "ACCEPTED"
    -- A stop is no start, even if it still names the pattern.
    fields.test_function = nil
    local response = sender:phy_test_function(fields)
    if not response:is(table.unpack(setups.OBJECTIONS)) then
      response:expect "ACCEPTED"
      fields.test_function = SEND_PATTERN
      sender:phy_test_function(fields):expect "ACCEPTED"
    end
  end,
}

case "phy-test/unknown-functions" {
  checks = { "test.unknown-function" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    for _, test_function in ipairs { 0x02, 0x03, 0x10, 0x11, 0x80, 0x81, 0xef } do
      sender
        :phy_test_function { phy = id, test_function = test_function }
        :expect "UNKNOWN_PHY_TEST_FUNCTION"
    end
  end,
}

case "phy-test/refused-start" {
  checks = { "refusal.no-effect" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local setup = { sender = sender, fields = start(t, sender, id) }
    local subject = { name = "phy_test_function" }
    local spoilers = { { "framing.request-length", { pad = 4 } } }
    if t:has "sas-2" then
      local stale = { expected_change_count = state.wrong_change_count(sender) }
      spoilers[2] = { "change-count.expected", stale }
    end
    stop(sender, id)
    for _, spoiler in ipairs(spoilers) do
      setups.send(subject, setup, spoiler[2]):expect("REFUSED", spoiler[1])
      setups.send(subject, setup):expect "ACCEPTED"
      stop(sender, id)
    end
  end,
}
