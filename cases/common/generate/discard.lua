-- Frames that a device must drop: no response, no effect, and the next request is answered.

local setups = require "common.setups"

local discard = {}

local LONGEST_FRAME = 1032

---@param t smpcheck.Context
---@param subject smpcheck.Subject
---@param rule string
---@param variants_of function gives the ways to malform the request
local function expect_dropped(t, subject, rule, variants_of)
  local setup = setups.prepare(t, subject)
  local before = setups.before(t, setup)
  for _, variant in ipairs(variants_of(#setup.sender:build(subject.name, setup.fields))) do
    setups.send(subject, setup, variant):expect("NO_RESPONSE", rule)
    setup.sender:report_general():expect("ACCEPTED", "framing.answered")
  end
  setups.expect_untouched(t, setup, before, rule)
end

---@param id string
---@param subject smpcheck.Subject
---@param rule string
---@param variants_of function gives the ways to malform the request
local function declare(id, subject, rule, variants_of)
  case(id) {
    checks = { rule, "framing.answered" },
    needs = setups.needs(subject, "disrupt", rule == "framing.bad-crc-ignored" and "crc" or nil),
    run = function(t) expect_dropped(t, subject, rule, variants_of) end,
  }
end

---@return table[]
local function one_bad_crc()
  return { { crc_xor = 0x00010000 }, { crc_xor = 1, request_length = 0x7f } }
end

---@param size integer of the valid request
---@return table[]
local function far_over(size)
  return { { pad = 1040 - size }, { pad = 2048 - size }, { pad = 2056 - size } }
end

---@param size integer of the valid request
---@return table[]
local function oversize(size)
  return { { pad = LONGEST_FRAME + 4 - size } }
end

---@param subject smpcheck.Subject
function discard.of_function(subject)
  family("discard/" .. subject.slug .. "/", function(prefix)
    declare(prefix .. "bad-crc", subject, "framing.bad-crc-ignored", one_bad_crc)
    declare(prefix .. "oversize", subject, "framing.bad-size-ignored", oversize)
  end)
end

local general = setups.of.report_general

---@param name string a report whose request has a body
---@param fields table
local function declare_crc(name, fields)
  declare("discard/crc/each-bit", general, "framing.bad-crc-ignored", function()
    local variants = {}
    for bit = 0, 31 do
      variants[bit + 1] = { crc_xor = 1 << bit }
    end
    return variants
  end)

  -- What firmware may take for "no CRC", and the right CRC written the wrong way.
  case "discard/crc/look-alikes" {
    checks = { "framing.bad-crc-ignored", "framing.answered" },
    needs = { "disrupt", "crc" },
    run = function(t)
      local sender = t:initiators()
      local frame = sender:build "report_general"
      local body, crc = frame:sub(1, -5), frame:sub(-4)
      local inverted = string.pack("<I4", ~string.unpack("<I4", crc) & 0xffffffff)
      for _, wrong in ipairs { "\0\0\0\0", "\xff\xff\xff\xff", crc:reverse(), inverted } do
        sender:send_raw(body .. wrong):expect "NO_RESPONSE"
        sender:report_general():expect("ACCEPTED", "framing.answered")
      end
    end,
  }

  case "discard/crc/covers-the-whole-frame" {
    checks = { "framing.bad-crc-ignored", "framing.answered" },
    needs = { "disrupt", "crc" },
    run = function(t)
      local sender = t:initiators()
      local frame = sender:build(name, fields)
      for byte = 2, #frame - 4 do
        local spoilt = frame:sub(1, byte - 1)
          .. string.char(frame:byte(byte) ~ 2)
          .. frame:sub(byte + 1)
        sender:send_raw(spoilt):expect "NO_RESPONSE"
      end
      sender:send_raw(frame)
    end,
  }
end

local function declare_sizes()
  declare(
    "discard/size/under-8-bytes",
    general,
    "framing.bad-size-ignored",
    function() return { { truncate = 1 }, { truncate = 2 }, { truncate = 3 }, { truncate = 4 } } end
  )

  case "discard/size/header-only" {
    checks = { "framing.bad-size-ignored", "framing.answered" },
    needs = { "disrupt", "crc" },
    run = function(t)
      local sender = t:initiators()
      sender:send_raw(sender:build "report_general":sub(1, 4)):expect "NO_RESPONSE"
      sender:report_general():expect("ACCEPTED", "framing.answered")
    end,
  }

  declare("discard/size/far-over", general, "framing.bad-size-ignored", far_over)
end

---@return table[]
local function wrong_types()
  local variants = { { frame_type = 0xff } }
  for bit = 0, 7 do
    variants[bit + 2] = { frame_type = 0x40 ~ 1 << bit }
  end
  return variants
end

---The cases that need not meet each function.
---@param name string a report whose request has a body
---@param fields table
function discard.of_any_frame(name, fields)
  declare_crc(name, fields)
  declare_sizes()
  declare("discard/frame-type/read", general, "framing.bad-type-ignored", wrong_types)
  declare(
    "discard/frame-type/write",
    setups.of.zone_lock,
    "framing.bad-type-ignored",
    function() return { { frame_type = 0x41 } } end
  )
end

return discard
