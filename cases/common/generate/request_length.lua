-- Requests whose size disagrees with their REQUEST LENGTH. The priority matrix adds one dword.

local setups = require "common.setups"

local request_length = {}

local HEADER_AND_CRC, LONGEST_FRAME = 8, 1032

---@param subject smpcheck.Subject
---@param setup smpcheck.Setup
---@return integer
local function size_of(subject, setup)
  return #setup.sender:build(subject.name, setup.fields)
end

---@param id string
---@param subject smpcheck.Subject
---@param variants_of function gives the ways to malform the request
---@param ... string more needs
local function refusal_case(id, subject, variants_of, ...)
  case(id) {
    checks = { "framing.request-length", "refusal.no-effect" },
    needs = setups.needs(subject, "malformed", ...),
    run = function(t)
      local setup = setups.prepare(t, subject, { refusable = true })
      local before = setups.before(t, setup)
      for _, variant in ipairs(variants_of(t, size_of(subject, setup))) do
        setups.send(subject, setup, variant):expect "INVALID_REQUEST_FRAME_LENGTH"
      end
      setups.expect_untouched(t, setup, before, "refusal.no-effect")
    end,
  }
end

---A REQUEST LENGTH of zero is left out: beside a nonzero allocation its meaning is free.
---@param size integer of the valid request
---@return table[]
local function wrong_length_bytes(_, size)
  local dwords, variants = (size - HEADER_AND_CRC) // 4, {}
  local function add(value)
    variants[#variants + 1] = value > 0 and { request_length = value } or nil
  end
  for bit = 0, 7 do
    add(dwords ~ 1 << bit)
  end
  add(dwords + 1)
  add(dwords - 1)
  add(255)
  return variants
end

---@return table[]
local function one_dword_short()
  return { { truncate = 4 } }
end

---Cutting off SAVE or a phy operation takes the consent that they would.
---@param t smpcheck.Context
---@param size integer of the valid request
---@return table[]
local function short_frames(t, size)
  local variants = one_dword_short()
  local may_save = t.path.persist and smp.has_requirement "save.targets"
  if size > HEADER_AND_CRC + 4 and may_save and t.path.disrupt then
    variants[2] = { truncate = size - HEADER_AND_CRC }
  end
  return variants
end

---256 dwords too many is no difference to a length that is kept in one byte.
---@param size integer of the valid request
---@return table[]
local function long_frames(_, size)
  return { { pad = 256 }, { pad = LONGEST_FRAME - 8 - size }, { pad = LONGEST_FRAME - size } }
end

---@param subject smpcheck.Subject
function request_length.of_function(subject)
  family("request/" .. subject.slug .. "/", function(prefix)
    local described = smp.functions[subject.name]
    refusal_case(prefix .. "length-byte", subject, wrong_length_bytes, "sas-2")
    refusal_case(prefix .. "padded", subject, long_frames)
    if described.request.dwords > 0 then
      -- A phy test without its phy might be taken for one of the harness's own.
      local variants_of = described.request.fields.test_function and one_dword_short or short_frames
      local cuts_an_operation = subject.name == "phy_control" and "disrupt" or nil
      refusal_case(prefix .. "truncated", subject, variants_of, cuts_an_operation)
    end
  end)
end

return request_length
