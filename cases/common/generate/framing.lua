-- Responses' headers, sizes and CRC. The engine judges every response; these cases see to it that
-- each rule meets each function.

local setups = require "common.setups"

local framing = {}

local HEADER = { "framing.frame-type", "framing.function-echo" }
local NO_SUCH_FUNCTION = 0x3f

---@param t smpcheck.Context
---@param code integer
---@return smpcheck.Response
local function send_code(t, code)
  local frame = string.char(0x40, code, t.device.sas11 and 0 or 0xff, 0)
  return t:initiators():send_raw(frame .. smp.crc(frame))
end

---@param layout smpcheck.Layout
---@return string[]
local function length_rules(layout)
  if layout.one_source.descriptor_count then
    return { "framing.response-length", "framing.one-source-list", "framing.response-size" }
  end
  local rules = { "framing.response-length", "framing.fixed-size", "framing.response-size" }
  rules[#rules + 1] = layout.formats and "framing.list-length" or nil
  return rules
end

---@param subject smpcheck.Subject
function framing.of_function(subject)
  family("framing/" .. subject.slug .. "/", function(prefix)
    local layout = smp.functions[subject.name].response

    local function declare(name, checks, ...)
      case(prefix .. name) {
        checks = checks,
        needs = setups.needs(subject, ...),
        run = function(t) setups.send(subject, setups.prepare(t, subject)):given() end,
      }
    end
    declare("header", { "function.accepted", table.unpack(HEADER) })
    declare("crc", { "framing.response-crc" }, "crc")
    declare("response-length", length_rules(layout), "length")
    if layout.has_reserved_bits and smp.has_requirement "framing.reserved-zero" then
      declare("reserved-bits", { "framing.reserved-zero" })
    end
  end)
end

---Refusals often take another way through firmware than acceptances do.
---@param provoke fun(t: smpcheck.Context, sender: smpcheck.Initiator) those of the profile
function framing.of_refusals(provoke)
  local function provoke_refusals(t)
    send_code(t, NO_SUCH_FUNCTION)
    provoke(t, (t:initiators()))
  end

  case "framing/refusals/header" { checks = HEADER, run = provoke_refusals }
  case "framing/refusals/crc" {
    checks = { "framing.response-crc" },
    needs = { "crc" },
    run = provoke_refusals,
  }
  case "framing/refusals/size" {
    checks = { "framing.response-size" },
    needs = { "length" },
    run = provoke_refusals,
  }
end

---@param t smpcheck.Context
---@param writes boolean the codes from 80h on, or those below
local function expect_unknown(t, writes)
  for _, code in ipairs(smp.unassigned) do
    if code >= 0x80 == writes then
      send_code(t, code):expect "UNKNOWN_SMP_FUNCTION"
    end
  end
end

function framing.of_unknown_functions()
  case "framing/unknown-function/read" {
    checks = { "framing.unknown-function", "framing.answered" },
    run = function(t) expect_unknown(t, false) end,
  }

  case "framing/unknown-function/write" {
    checks = { "framing.unknown-function", "refusal.no-effect" },
    needs = { "persist", "disrupt" }, -- what an unknown write might do is unknown
    run = function(t)
      local setup = { fields = {} }
      local before = setups.before(t, setup)
      expect_unknown(t, true)
      setups.expect_untouched(t, setup, before, "refusal.no-effect")
    end,
  }
end

return framing
