-- Zone phy information, and phy identifiers out of range.

local loads = require "common.loads"
local readback = require "common.readback"
local setups = require "common.setups"
local spare = require "common.spare"
local state = require "common.state"

local ALL_FLAGS = 7 << 8
local MOST_DESCRIPTORS = 253 -- in 1024 bytes, which every HBA can send

local function load_case(slug, steps)
  case("phy/" .. slug) {
    checks = { "phy.load" },
    needs = { "configure" },
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      found.options.surely = slug == "several-in-one-request" -- once by DISCOVER itself
      steps(t, found.current.phys, function(settings)
        found = loads.stage(t, manager, found, { loads.ports(settings) }, "phy.load")
        found = loads.activate(t, manager, found, "phy.load")
      end)
    end,
  }
end

for index, flag in ipairs(readback.FLAGS) do
  load_case("flag/" .. flag:gsub("_", "-"), function(t, phys, commit)
    local port, bit = spare.port(t), 1 << 7 + index
    local group = phys[port.phys[1]] & 0xff
    for _, flags in ipairs { bit, ALL_FLAGS ~ bit, ALL_FLAGS, 0 } do
      commit { { port, flags | group } }
    end
  end)
end

-- Groups 2 to 7 are left out: no rule says that a phy may be in one.
load_case("each-bit-of-the-group", function(t, _, commit)
  local port, last = spare.empty_port(t), t.device.groups - 1
  for _, group in ipairs { 1, 8, 9, 10, 12, 16, 32, 64, 127, last // 2 + 1, last, 0 } do
    commit { { port, group } }
  end
end)

load_case(
  "several-in-one-request",
  function(t, phys, commit) commit(spare.varied_settings(t, { phys = phys }, 0)) end
)

-- First and last phy too. Where a device is attached, only a flag that cuts nothing off changes.
load_case("every-phy", function(t, phys, commit)
  local ports = spare.attached_ports(t)
  for _, port in ipairs(spare.ports(t)) do
    ports[#ports + 1] = not port.attached and port or nil
  end
  for _, parity in ipairs { 0, 1, 2 } do
    local settings = {}
    for index, port in ipairs(ports) do
      if index % 2 ~= parity then
        local flipped = parity < 2 and loads.ZONE_GROUP_PERSISTENT or 0
        settings[#settings + 1] = { port, phys[port.phys[1]] ~ flipped }
      end
    end
    if settings[1] then
      commit(settings)
    end
  end
end)

-- No rule says that a phy may be named twice, so a refusal is not judged.
case "phy/full-frame" {
  checks = { "phy.load" },
  needs = { "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    local filler, load = spare.port(t, 2), loads.PHYS.make(t, found.current)
    local unchanged = loads.ports { { filler, found.current.phys[filler.phys[1]] } }
    local descriptors = { table.unpack(load.fields.descriptors) }
    while #descriptors < MOST_DESCRIPTORS do
      table.insert(
        descriptors,
        1,
        (#spare.ports(t) > 1 and unchanged or load).fields.descriptors[1]
      )
    end
    if not loads.send(manager, load, { descriptors = descriptors }):is "ACCEPTED" then
      t:inapplicable("the expander refuses a list that names a phy twice, as it may")
    end
    state.expect(t, loads.applied(found, { load }), "phy.load", "the load")
  end,
}

case "phy/descriptors-beyond-the-count" {
  checks = { "phy.load", "refusal.no-effect" },
  needs = { "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    -- Such a frame is longer than it needs to be, which a device may refuse.
    local accepted =
      loads.send(manager, loads.PHYS.make(t, found.current), { descriptor_count = 0 }):is "ACCEPTED"
    state.expect(
      t,
      found,
      accepted and "phy.load" or "refusal.no-effect",
      "a load with a count of 0"
    )
  end,
}

-- The first that does not exist, the last, and those that masking would turn into a spare phy.
local function missing_phys(t)
  local count, real, list = t.device.phy_count, spare.ports(t)[1], {}
  real = real and real.phys[1] or 0
  for _, id in ipairs { count, count + 1, real | 0x40, real | 0x80, 0x7f, 0x80, 0xfe, 0xff } do
    list[#list + 1] = id >= count and id <= 0xff and id or nil
  end
  return list
end

local function range_case(name, field, rule)
  local subject = setups.of[name]
  case("phy/out-of-range/" .. subject.slug) {
    checks = { rule, "refusal.no-effect" },
    needs = subject.needs,
    run = function(t)
      local setup = setups.prepare(t, subject)
      local before = setups.before(t, setup)
      for _, id in ipairs(missing_phys(t)) do
        local fields = {
          [field] = field == "descriptors" and { { phy = id, zone_group = spare.group(t, 1) } }
            or id,
        }
        setups.send(subject, setup, fields):expect "PHY_DOES_NOT_EXIST"
        if name == "discover" then
          setup.sender:discover(fields):expect "PHY_DOES_NOT_EXIST" -- and without IGNORE ZONE GROUP
        end
      end
      setups.expect_untouched(t, setup, before, "refusal.no-effect")
    end,
  }
end

range_case("discover", "phy", "phy.range")
range_case("phy_control", "phy", "phy.range")
range_case("configure_zone_phy_information", "descriptors", "phy.range")
range_case("discover_list", "first_phy", "phy.list-range")

case "phy/last-phy-exists" {
  checks = { "phy.range" },
  needs = { "configure" },
  run = function(t)
    local last = t.device.phy_count - 1
    local setup = setups.prepare(t, setups.of.phy_control)
    for _, name in ipairs { "discover", "phy_control" } do
      local response = setup.sender:send(name, { phy = last })
      t:check(not response:is "PHY_DOES_NOT_EXIST", {
        subject = "function result for the last phy, " .. last,
        response = response,
        field = "result",
        expected = "that it exists",
        got = smp.result_title(smp.results.PHY_DOES_NOT_EXIST),
      })
    end
  end,
}

local PARTLY_VALID = { "refusal.no-effect", ["shadow.phys"] = "refusal.list-no-effect" }

-- One bad descriptor among good ones: first, in the middle, and last.
local function mixed_list_case(slug, checks, needs, bad_of, judge)
  case("phy/" .. slug) {
    checks = checks,
    needs = needs,
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      for place = 1, 3 do
        local good = { loads.PHYS.make(t, found.current, 1), loads.PHYS.make(t, found.current, 2) }
        local descriptors = good[1].fields.descriptors
        if #spare.ports(t) > 2 then
          table.move(
            good[2].fields.descriptors,
            1,
            #good[2].fields.descriptors,
            #descriptors + 1,
            descriptors
          )
        end
        table.insert(descriptors, place == 3 and #descriptors + 1 or place, bad_of(t))
        judge(manager:configure_zone_phy_information { descriptors = descriptors })
      end
      state.expect(t, found, PARTLY_VALID, "the refused requests")
    end,
  }
end

local function expect_group_refused(response)
  response
    :expect("REFUSED", "phy.group-range")
    :expect("ZONE_GROUP_OUT_OF_RANGE", "phy.group-range-code")
end

mixed_list_case(
  "out-of-range/among-valid-descriptors",
  { "phy.range", "refusal.list-no-effect" },
  { "configure" },
  function(t) return { phy = t.device.phy_count } end,
  function(response) response:expect "PHY_DOES_NOT_EXIST" end
)

mixed_list_case(
  "no-such-group/among-valid-descriptors",
  { "phy.group-range", "phy.group-range-code", "refusal.list-no-effect" },
  { "configure", "128-groups" },
  function(t) return { phy = spare.port(t, 3).phys[1], zone_group = 128 } end,
  expect_group_refused
)

case "phy/no-such-group/alone" {
  checks = { "phy.group-range", "phy.group-range-code", "refusal.no-effect" },
  needs = { "configure", "128-groups" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    for _, group in ipairs { 128, 129, 128 | spare.group(t, 1), 255 } do
      expect_group_refused(
        loads.send(manager, loads.ports { { spare.port(t), loads.ZONE_GROUP_PERSISTENT | group } })
      )
    end
    state.expect(t, found, "refusal.no-effect", "the refused requests")
  end,
}

case "phy/count-beyond-the-frame" {
  checks = { "phy.incomplete-list", "refusal.list-no-effect" },
  needs = { "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    local load = loads.PHYS.make(t, found.current)
    local held = #load.fields.descriptors
    -- One more would be read from the CRC; 64 more of four bytes wrap a byte.
    for _, count in ipairs { held + 1, held + 2, held + 64, held + 128, 255 } do
      loads.send(manager, load, { descriptor_count = count }):expect "INCOMPLETE_DESCRIPTOR_LIST"
    end
    manager
      :configure_zone_phy_information { descriptor_count = 1 }
      :expect "INCOMPLETE_DESCRIPTOR_LIST"
    state.expect(t, found, PARTLY_VALID, "the refused requests")
  end,
}

case "phy/unknown-operations" {
  checks = { "phy.unknown-operation", "refusal.no-effect" },
  needs = { "configure", "disrupt" },
  run = function(t)
    local subject = setups.of.phy_control
    spare.empty_port(t)
    local setup = setups.prepare(t, subject)
    local before = setups.before(t, setup)
    for _, operation in ipairs { 0x04, 0x0a, 0x0f, 0x10, 0x15, 0x20, 0x40, 0x80, 0x81, 0xff } do
      setups.send(subject, setup, { phy_operation = operation }):expect "UNKNOWN_PHY_OPERATION"
    end
    setups.expect_untouched(t, setup, before, "refusal.no-effect")
  end,
}

local LINK_RESET, HARD_RESET, DISABLE, CLEAR_ERROR_LOG = 1, 2, 3, 5

case "phy/known-operations" {
  checks = { "function.accepted" },
  needs = { "configure", "disrupt" },
  run = function(t)
    local subject = setups.of.phy_control
    spare.empty_port(t)
    local setup = setups.prepare(t, subject)
    for _, operation in ipairs { CLEAR_ERROR_LOG, DISABLE, HARD_RESET, LINK_RESET } do
      setups.send(subject, setup, { phy_operation = operation }):expect "ACCEPTED"
    end
  end,
}

case "phy/refused-operation-is-not-carried-out" {
  checks = { "refusal.no-effect" },
  needs = { "configure", "disrupt" },
  run = function(t)
    local subject, phy =
      setups.of.phy_control, { phy = spare.empty_port(t).phys[1], ignore_zone_group = true }
    local deprived = t:has "attached-initiators"
    local setup = setups.prepare(t, subject, { deprived = deprived })
    local before = setup.sender:discover(phy):given()
    local far = state.wrong_change_count(setup.sender)
    local function expect_no_effect(sender, fields, rule)
      fields.phy, fields.phy_operation = phy.phy, DISABLE
      sender:phy_control(fields):expect("REFUSED", rule)
      sender:discover(phy):given():expect { link_rate = before.link_rate }
    end
    if deprived then
      expect_no_effect(setup.sender, {}, "access.phy-control")
    end
    expect_no_effect(t:initiators(), { expected_change_count = far }, "change-count.expected")
    expect_no_effect(t:initiators(), { pad = 4 }, "framing.request-length")
  end,
}
