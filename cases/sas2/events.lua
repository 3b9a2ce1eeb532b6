-- CONFIGURE PHY EVENT, and the two reports of what it sets.

local events = require "sas2.lib.events"
local phys = require "sas2.lib.phys"

local DISRUPT = { "a-phy", "configure", "disrupt" }
-- The ends of each range. A device need not have any of them.
local SOURCES =
  { 1, 2, 3, 4, 5, 8, 0x20, 0x2a, 0x2b, 0x2c, 0x2d, 0x2e, 0x2f, 0x40, 0x45, 0x50, 0x63 }
local THRESHOLDS = { [0x2b] = 0xa5, [0x2c] = 0x7ba5, [0x2d] = 0x7d3c1ba5, [0x2e] = 0x7e4d2ca6 }
local MOST_PAGES = 2048

local function configure(sender, id, list)
  local response = sender:configure_phy_event { phy = id, descriptors = list }
  return not response:is(table.unpack(events.NOT_OFFERED)) and response:given()
end

local function find(list, source)
  for _, event in ipairs(list) do
    if event.source == source then
      return event
    end
  end
end

local function expect_shown(t, written, shown, where, report)
  for _, event in ipairs(written) do
    t:check(event.source == 0 or find(shown, event.source), {
      subject = where,
      expected = events.describe(written),
      got = events.describe(shown),
      response = report,
    })
  end
end

local function expect_same(t, sender, id, was, rule)
  local now, report = events.read(sender, id)
  t:check(events.describe(now) == was, {
    subject = ("the events of phy %d"):format(id),
    expected = was,
    got = events.describe(now),
    response = report,
  }, rule)
end

local function sources_of(sender, id)
  return events.describe((events.read(sender, id)))
end

case "event/sources" {
  checks = { "events.sources" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local found, others = events.other_list(t, sender, id), {}
    for _, other in ipairs(phys.neighbours(t, id)) do
      if sender:report_phy_event { phy = other }:is "ACCEPTED" then
        others[#others + 1] = { id = other, was = sources_of(sender, other) }
      end
    end
    for _, source in ipairs(SOURCES) do
      local list = events.with_first(found, { source = source, threshold = THRESHOLDS[source] })
      -- The new source goes first and last by turns.
      if source % 2 == 0 then
        list[1], list[#list] = list[#list], list[1]
      end
      if configure(sender, id, list) then
        local shown, report = events.read(sender, id)
        expect_shown(t, list, shown, ("the events of phy %d"):format(id), report)
      end
    end
    for _, other in ipairs(others) do
      expect_same(t, sender, other.id, other.was)
    end
  end,
}

case "event/shorter-lists" {
  checks = { "events.sources" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local whole, any = events.other_list(t, sender, id), false
    for count = math.min(#whole, 4), 1, -1 do
      -- Each list starts with another source than the one before it.
      local list = { table.unpack(whole, 1, count) }
      list[1], list[count] = list[count], list[1]
      list[1] = count == 1 and { source = whole[1].source % 4 + 1 } or list[1]
      if configure(sender, id, list) then
        local shown, report = events.read(sender, id)
        expect_shown(t, list, shown, ("the events of phy %d"):format(id), report)
        any = true
      end
    end
    if not any then
      t:inapplicable("the phy takes no shorter list of event sources")
    end
  end,
}

case "event/thresholds" {
  checks = { "events.thresholds" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local found, any = events.read(sender, id), false
    for source = 0x2b, 0x2e do
      local peak = { source = source, threshold = THRESHOLDS[source] }
      if configure(sender, id, source % 2 == 0 and { peak } or events.with_first(found, peak)) then
        local _, report = events.read(sender, id)
        local shown = find(report.descriptors, source)
        if shown then
          any = shown:expect { threshold = peak.threshold }
        end
      end
    end
    if not any then
      t:inapplicable("the phy has no peak value detector")
    end
  end,
}

local function listed_events(t, sender, id)
  local list, index = {}, 1
  for _ = 1, MOST_PAGES do
    local page = sender:report_phy_event_list { first_index = index }
    if index > 1 and not page:is "ACCEPTED" or #page:given().descriptors == 0 then
      return list, page
    end
    for _, event in ipairs(page.descriptors) do
      list[#list + 1] = (not id or event.phy == id) and event or nil
    end
    -- A list may start over, or give its oldest descriptor, for an index past its end.
    local next_index = page.first_index + #page.descriptors
    if next_index <= index or next_index > 0xffff then
      return list, page
    end
    index = next_index
  end
  t:skip(("REPORT PHY EVENT LIST has more than %d pages"):format(MOST_PAGES))
end

case "event/listed" {
  checks = { "events.listed" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    sender:report_phy_event_list():given()
    local list = events.other_list(t, sender, id)
    sender:configure_phy_event { phy = id, descriptors = list }:given()
    local listed, page = listed_events(t, sender, id)
    expect_shown(t, list, listed, ("the listed events of phy %d"):format(id), page)
  end,
}

-- What the list holds is free. This knows one kind: every phy's events in turn.
case "event/list-starts-with-its-first" {
  checks = { "list.indexes" },
  needs = { "a-phy" },
  run = function(t)
    local sender, due, listed = t:initiators(), {}, {}
    local function describe(id, event)
      return ("source %02Xh of phy %d"):format(event.source, id)
    end
    for _, phy in ipairs(phys.visible(t)) do
      for _, event in ipairs((events.read(sender, phy.id))) do
        due[#due + 1] = describe(phy.id, event)
      end
    end
    for index, event in ipairs((listed_events(t, sender))) do
      listed[index] = describe(event.phy, event)
    end
    local first, whole = sender:report_phy_event_list { first_index = 1 }, table.concat(listed)
    local is_in_turn = whole == table.concat(due) or whole == table.concat(due, "", 2)
    if #listed < 2 or not is_in_turn or first.first_index ~= 1 then
      t:inapplicable("REPORT PHY EVENT LIST is not every phy's events in turn, as it need not be")
    end
    t:check(listed[1] == due[1], {
      subject = "the descriptor with index 1",
      expected = due[1],
      got = listed[1] .. ", which is the second",
      response = first,
    })
  end,
}

local function peaks_of(sender, id)
  local report, peaks = sender:report_phy_event { phy = id }, {}
  for _, event in ipairs(report:is "ACCEPTED" and report.descriptors or {}) do
    peaks[#peaks + 1] = events.is_peak(event.source) and event.value > 0 and event or nil
  end
  return peaks
end

local function phy_with_a_peak(t)
  local reader, id = t:initiators(), nil
  local may_use_disks = t:has "expander" and not t.terms.disks_may_be_in_use
  for _, phy in ipairs(phys.visible(t)) do
    local is_empty = phy.device_type == 0 and not phy.virtual
    local is_better = is_empty or not id and may_use_disks and phys.has_target(phy)
    id = is_better and peaks_of(reader, phy.id)[1] and phy.id or id
  end
  if not id then
    t:inapplicable("no phy that may be cleared has a peak above zero")
  end
  return id
end

case "event/refused-clear-of-peaks" {
  checks = { "refusal.no-effect" },
  needs = DISRUPT,
  early = true,
  run = function(t)
    local id = phy_with_a_peak(t)
    local sender = phys.manager(t, id)
    local count, list = #peaks_of(sender, id), { { source = smp.unassigned_sources[1] } }
    local response = sender:configure_phy_event { phy = id, clear_peaks = true, descriptors = list }
    if response:is "UNKNOWN_SMP_FUNCTION" then
      response:given()
    end
    response:expect("REFUSED", "events.unknown-source")
    local left = #peaks_of(sender, id)
    t:check(left >= count, {
      subject = ("peaks above zero on phy %d"):format(id),
      expected = count,
      got = left,
    })
  end,
}

case "event/clear-peaks" {
  checks = { "events.clear-peaks" },
  needs = DISRUPT,
  early = true,
  run = function(t)
    local id = phy_with_a_peak(t)
    local sender, others = phys.manager(t, id), {}
    phys.silence(t, sender, id)
    for _, phy in ipairs(t.device.phys) do
      if phy.id ~= id then
        others[#others + 1] = { id = phy.id, peaks = peaks_of(sender, phy.id) }
      end
    end
    -- With a list, the peaks may start afresh whatever the bit says.
    local fields = { phy = id, clear_peaks = true }
    if sender:configure_phy_event(fields):is(table.unpack(events.NOT_OFFERED)) then
      fields.descriptors = events.read(sender, id)
    end
    sender:configure_phy_event(fields):given()
    local left = peaks_of(sender, id)[1]
    if left then
      left:expect { value = 0 }
    end
    for _, other in ipairs(others) do
      local now = peaks_of(sender, other.id)
      t:check(#now >= #other.peaks, {
        subject = ("peaks above zero on phy %d, after those of phy %d were cleared"):format(
          other.id,
          id
        ),
        expected = #other.peaks,
        got = #now,
      })
    end
  end,
}

case "event/unknown-sources" {
  checks = { "events.unknown-source" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local valid = events.other_list(t, sender, id)
    local was, unassigned = sources_of(sender, id), smp.unassigned_sources
    for number, source in ipairs(unassigned) do
      local is_edge = unassigned[number - 1] ~= source - 1 or unassigned[number + 1] ~= source + 1
      for _, place in ipairs((is_edge or source & 0x7f == 1) and { 1, #valid } or {}) do
        local list = { table.unpack(valid) }
        list[place] = { source = source }
        local response = sender:configure_phy_event { phy = id, descriptors = list }
        response:expect "UNKNOWN_PHY_EVENT_SOURCE"
        expect_same(t, sender, id, was)
      end
    end
  end,
}

-- It needs no source that the device takes, so firmware cannot evade it by refusing those.
case "event/unknown-source-alone" {
  checks = { "events.unknown-source" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local was, list = sources_of(sender, id), { { source = smp.unassigned_sources[1] } }
    local response = sender:configure_phy_event { phy = id, descriptors = list }
    if response:is "UNKNOWN_SMP_FUNCTION" then
      response:given()
    end
    response:expect "REFUSED"
    expect_same(t, sender, id, was)
  end,
}

case "event/count-beyond-the-frame" {
  checks = { "events.incomplete-list", "refusal.list-no-effect" },
  needs = DISRUPT,
  run = function(t)
    local id, sender = phys.idle(t)
    local list = events.other_list(t, sender, id)
    local was = sources_of(sender, id)
    -- The counts stay within what the device has, so that nothing else is wrong.
    for _, held in ipairs { #list - 1, 0 } do
      local part = { table.unpack(list, 1, held) }
      sender
        :configure_phy_event { phy = id, descriptors = part, descriptor_count = #list }
        :expect "INCOMPLETE_DESCRIPTOR_LIST"
    end
    expect_same(t, sender, id, was, "refusal.list-no-effect")
  end,
}
