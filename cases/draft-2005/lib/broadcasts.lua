-- ZONED BROADCAST address frames (tables 7 and 8), and what a port was sent.

local domain = require "common.domain"

local broadcasts = {
  ---By BROADCAST TYPE.
  NAMES = {
    [0] = "change",
    "ses",
    "reserved-1",
    "reserved-2",
    "reserved-3",
    "reserved-4",
    "reserved-change-0",
    "reserved-change-1",
  },
  CHANGE = 0,
  ---Cases send this type where they can: no expander makes one up by itself.
  SES = 1,
  COPIES = 3,
}

local FRAME_TYPE = 0x2

---@param kind integer
---@param group integer
---@return string
local function frame(kind, group)
  local body = string.char(kind << 4 | FRAME_TYPE, 0, 0, group) .. ("\0"):rep(24)
  return body .. smp.crc(body)
end

---How a sighting reads in a message, and so how cases say what they expect.
---@param kind integer
---@param group? integer nil for a primitive
---@return string
function broadcasts.title(kind, group)
  local name = broadcasts.NAMES[kind]:upper():gsub("-", " ")
  return group and ("a frame of type %s from group %d"):format(name, group)
    or ("BROADCAST (%s)"):format(name)
end

---@param sighting smpcheck.Sighting
---@return string title
---@return integer? kind
local function describe(sighting)
  for kind = 0, #broadcasts.NAMES do
    local group = sighting.frame and sighting.frame:byte(4) & 0x7f
    if
      sighting.primitive == broadcasts.NAMES[kind]
      or group and sighting.frame == frame(kind, group)
    then
      return broadcasts.title(kind, group), kind
    end
  end
  return "a malformed address frame"
end

---@param t smpcheck.Context
---@param from smpcheck.DomainPort
---@param kind integer
---@param group integer
---@param copies? integer
---@return smpcheck.Sightings
function broadcasts.after_frame(t, from, kind, group, copies)
  return domain.listen(
    t,
    function()
      t:exerciser():send_frame(
        from.expander.address,
        from.phys[1],
        frame(kind, group),
        copies or broadcasts.COPIES
      )
    end
  )
end

---@param t smpcheck.Context
---@param from smpcheck.DomainPort
---@param kind integer
---@return smpcheck.Sightings
function broadcasts.after_primitive(t, from, kind)
  return domain.listen(
    t,
    function()
      t:exerciser():send_primitive(from.expander.address, from.phys[1], broadcasts.NAMES[kind])
    end
  )
end

---How often a port was sent each thing, and how many of one type in any form.
---@param seen smpcheck.Sightings
---@param port smpcheck.DomainPort
---@param kind? integer
---@return table<string, integer> counts by title
---@return string summary
---@return integer of_kind
function broadcasts.tally(seen, port, kind)
  local counts, titles, of_kind = {}, {}, 0
  for _, sighting in ipairs(domain.sent_by(seen, port)) do
    local title, its_kind = describe(sighting)
    titles[#titles + 1] = not counts[title] and title or nil
    counts[title], of_kind =
      (counts[title] or 0) + 1, of_kind + (kind and its_kind == kind and 1 or 0)
  end
  for index, title in ipairs(titles) do
    titles[index] = ("%d x %s"):format(counts[title], title)
  end
  return counts, titles[1] and table.concat(titles, ", ") or "nothing", of_kind
end

---@param t smpcheck.Context
---@param seen smpcheck.Sightings
---@param port smpcheck.DomainPort
---@param holds boolean
---@param expected string
---@param rule? string
function broadcasts.judge(t, seen, port, holds, expected, rule)
  t:check(holds, {
    subject = "broadcasts sent by " .. domain.name(port),
    expected = expected,
    got = select(2, broadcasts.tally(seen, port)),
    packet = seen.packet,
  }, rule)
end

---Judges that the port was sent this, at least once.
---@param t smpcheck.Context
---@param seen smpcheck.Sightings
---@param port smpcheck.DomainPort
---@param title string
---@param rule? string
function broadcasts.expect(t, seen, port, title, rule)
  broadcasts.judge(t, seen, port, broadcasts.tally(seen, port)[title] ~= nil, title, rule)
end

---Judges that the port was sent no broadcast of this type, in either form.
---@param t smpcheck.Context
---@param seen smpcheck.Sightings
---@param port smpcheck.DomainPort
---@param kind integer
---@param rule? string
function broadcasts.expect_none(t, seen, port, kind, rule)
  local count = select(3, broadcasts.tally(seen, port, kind))
  broadcasts.judge(t, seen, port, count == 0, "no " .. broadcasts.title(kind), rule)
end

return broadcasts
