-- ALLOCATED RESPONSE LENGTH, and the SAS-1.1 forms that have none.

local phys = require "sas2.lib.phys"
local setups = require "sas2.lib.setups"

-- Every size up to a little past the first descriptors, then the edges of a full frame.
local function allocations(layout)
  local list = {}
  for dwords = 1, layout.dwords + (layout.formats and 34 or 5) do
    list[dwords] = dwords
  end
  return table.move({ 127, 128, 129, 251, 254 }, 1, 5, #list + 1, list)
end

local function sweep(t, subject)
  local setup, layout = setups.prepare(t, subject), smp.functions[subject.name].response
  setups.send(subject, setup):given()
  local most = smp.functions[subject.name].request.fields.most_descriptors and 255
  for _, dwords in ipairs(allocations(layout)) do
    local response = setups.send(subject, setup, { allocation = dwords, most_descriptors = most })
    response:given "framing.small-allocation"
    if subject.name == "report_zone_permission_table" and dwords == 13 then
      t:choice(
        "allocation.list",
        "a small allocation shortens a list, rather than cutting it",
        (response:get "descriptor_count" or 0) <= 2
      )
    end
  end
end

for _, subject in ipairs(setups.list) do
  family("allocation/" .. subject.slug .. "/", function(prefix)
    if smp.functions[subject.name].response.dwords == 0 then
      case(prefix .. "small") {
        checks = { "framing.small-allocation" },
        needs = subject.needs,
        run = function(t)
          setups.send(subject, setups.prepare(t, subject), { allocation = 1 }):expect "ACCEPTED"
        end,
      }
      return
    end
    case(prefix .. "small") {
      checks = { "framing.small-allocation", "framing.truncated-length" },
      needs = subject.needs,
      run = function(t) sweep(t, subject) end,
    }
    case(prefix .. "crc") {
      checks = { "framing.response-crc" },
      needs = setups.needs(subject, "crc"),
      run = function(t) setups.send(subject, setups.prepare(t, subject), { allocation = 1 }) end,
    }
    case(prefix .. "not-exceeded") {
      checks = { "framing.allocation" },
      needs = setups.needs(subject, "length"),
      run = function(t) sweep(t, subject) end,
    }
  end)
end

local function sas11_subjects()
  local list = {}
  for _, subject in ipairs(setups.list) do
    list[#list + 1] = smp.functions[subject.name].sas11 and subject or nil
  end
  return list
end

for _, subject in ipairs(sas11_subjects()) do
  family("sas11/" .. subject.slug .. "/", function(prefix)
    -- SAS-1.1 has no IGNORE ZONE GROUP.
    local function prepare(t)
      local setup = setups.prepare(t, subject)
      if setup.fields.ignore_zone_group then
        setup.fields = { phy = phys.some(t, "a link")[1].id }
      end
      -- A device that lacks the function does not know its SAS-1.1 size either.
      if subject.writes then
        setups.send(subject, setup):given()
      end
      return setup
    end
    local function run(t)
      local response = setups.send(subject, prepare(t), { sas11 = true })
      response:given "framing.sas11-accepted"
      if subject.name == "report_general" and not t.device.sas11 then
        response:expect({ long_response = true }, "framing.long-response")
      end
    end
    case(prefix .. "accepted") {
      checks = { "framing.sas11-accepted" },
      needs = subject.needs,
      run = run,
    }
    case(prefix .. "size") {
      checks = { "framing.sas11-size" },
      needs = setups.needs(subject, "length"),
      run = run,
    }
    case(prefix .. "padded") {
      checks = { "framing.request-length" },
      needs = setups.needs(subject, "malformed"),
      run = function(t)
        local padded = setups.send(subject, prepare(t), { sas11 = true, pad = 4 })
        padded:expect "INVALID_REQUEST_FRAME_LENGTH"
      end,
    }
    if smp.functions[subject.name].request.dwords > 0 then
      case(prefix .. "with-an-allocation") {
        checks = { "framing.sas11-accepted" },
        needs = setups.needs(subject, "sas-2"),
        run = function(t)
          setups.send(subject, prepare(t), { sas11 = true, allocation = 0x1b }):expect "ACCEPTED"
        end,
      }
    end
  end)
end
