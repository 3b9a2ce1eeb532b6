-- OPEN address frames (table 6), and what becomes of them.

local domain = require "common.domain"

---@class smpcheck.OpenOptions
---@field source? string another source address than the sender's own
---@field group? integer the SOURCE GROUP ID that it claims
---@field access? boolean the ACCESS ZONE MANAGEMENT that it claims
---@field smp? boolean

---@class smpcheck.Opened: smpcheck.Sightings
---@field frame string as it was sent
---@field title string

local open = {}

local LAYOUT = ">BBI2i8i8BBI2I4"
local ZONE_BYTE = 21
local SSP, SMP = 0x91, 0x81 -- byte 0: an initiator port, the protocol and the frame type
local RATE_1_5_G = 0x08
local ANSWERS = {
  ["accept"] = "OPEN_ACCEPT",
  ["zone-violation"] = "OPEN_REJECT (ZONING VIOLATION)",
  ["no-destination"] = "OPEN_REJECT (NO DESTINATION)",
  ["none"] = "no answer",
  ["bad-destination"] = "OPEN_REJECT (BAD DESTINATION)",
  ["reject"] = "another OPEN_REJECT",
}

---@param t smpcheck.Context
---@param from smpcheck.DomainPort
---@param to { address: string }
---@param options? smpcheck.OpenOptions
---@return smpcheck.Opened
function open.send(t, from, to, options)
  options = options or {}
  local body = LAYOUT:pack(
    options.smp and SMP or SSP,
    RATE_1_5_G,
    options.smp and 0xffff or 0x1234,
    tonumber(to.address, 16),
    tonumber(options.source or from.address, 16),
    (options.access and 0x80 or 0) | (options.group or 0),
    0,
    0,
    0
  )
  local frame = body .. smp.crc(body)
  local opened = t:exerciser():send_frame(from.expander.address, from.phys[1], frame)
  opened.frame = frame
  opened.title = ("an OPEN from %s to %s"):format(domain.name(from), to.address)
  return opened
end

---@param t smpcheck.Context
---@param opened smpcheck.Opened
---@param answer string
---@param why string
---@param rule? string
function open.expect(t, opened, answer, why, rule)
  t:check(opened.answer == answer, {
    subject = ("%s, %s"):format(opened.title, why),
    packet = opened.packet,
    expected = ANSWERS[answer],
    got = ANSWERS[opened.answer],
  }, rule)
end

---@param t smpcheck.Context
---@param opened smpcheck.Opened
---@param port smpcheck.DomainPort
---@param rule? string
function open.expect_not_sent(t, opened, port, rule)
  t:check(#domain.sent_by(opened, port) == 0, {
    subject = opened.title,
    packet = opened.packet,
    expected = "nothing sent by " .. domain.name(port),
    got = "the OPEN was sent there",
  }, rule)
end

---Judges that a connection opens.
---@param t smpcheck.Context
---@param from smpcheck.DomainPort
---@param to { address: string }
---@param why string
---@param rule? string
---@param options? smpcheck.OpenOptions
function open.passes(t, from, to, why, rule, options)
  open.expect(t, open.send(t, from, to, options), "accept", why, rule)
end

---Judges that an OPEN is rejected as a zoning violation, and never reaches its destination.
---@param t smpcheck.Context
---@param from smpcheck.DomainPort
---@param to smpcheck.DomainPort
---@param why string
---@param rule? string
---@param options? smpcheck.OpenOptions
function open.is_barred(t, from, to, why, rule, options)
  local opened = open.send(t, from, to, options)
  open.expect(t, opened, "zone-violation", why, rule)
  open.expect_not_sent(t, opened, to, rule)
end

---The frame as it left by a port. That it did is a set-up step.
---@param t smpcheck.Context
---@param opened smpcheck.Opened
---@param port smpcheck.DomainPort
---@return string
function open.as_sent(t, opened, port)
  local sent = domain.sent_by(opened, port)[1]
  t:check(sent and sent.frame, {
    subject = opened.title,
    packet = opened.packet,
    expected = "the OPEN sent by " .. domain.name(port),
    got = "nothing there, and " .. ANSWERS[opened.answer],
  }, "zone.direct")
  return sent.frame
end

---@param zone integer
---@return string
local function show_zone(zone)
  return ("ACCESS ZONE MANAGEMENT %d, SOURCE GROUP ID %d"):format(zone >> 7, zone & 0x7f)
end

---Judges the two zone fields of the frame as it left by a port.
---@param t smpcheck.Context
---@param opened smpcheck.Opened
---@param port smpcheck.DomainPort
---@param group integer
---@param access boolean
function open.expect_zone(t, opened, port, group, access)
  local got = show_zone(open.as_sent(t, opened, port):byte(ZONE_BYTE))
  local expected = show_zone((access and 0x80 or 0) | group)
  t:check(got == expected, {
    subject = ("%s, as sent by %s"):format(opened.title, domain.name(port)),
    expected = expected,
    got = got,
    packet = opened.packet,
  })
end

return open
