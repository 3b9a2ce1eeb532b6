-- ALLOCATED RESPONSE LENGTH, and the SAS-1.1 forms that have none.

local setups = require "common.setups"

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

-- The long form shows whether the device offers the function, and for which phy.
local function phy_report(name)
  return {
    name = name,
    slug = name:gsub("_", "-"),
    needs = {},
    prepare = function(t)
      local sender = t:initiators()
      for _, phy in ipairs(t.device.phys) do
        local response = sender:send(name, { phy = phy.id })
        if response:is "ACCEPTED" then
          return { sender = sender, fields = { phy = phy.id } }
        elseif response:is "UNKNOWN_SMP_FUNCTION" then
          break
        end
      end
      t:inapplicable(
        "the expander does not offer " .. smp.functions[name].title .. " here, as it need not"
      )
    end,
  }
end

for _, subject in ipairs {
  setups.of.report_general,
  setups.of.report_manufacturer_information,
  setups.of.phy_control,
  phy_report "discover",
  phy_report "report_phy_error_log",
  phy_report "report_phy_sata",
  phy_report "report_route_information",
} do
  family("sas11/" .. subject.slug .. "/", function(prefix)
    local function run(t)
      local response = setups.send(subject, setups.prepare(t, subject), { sas11 = true })
      response:given "framing.sas11-accepted"
      if subject.name == "report_general" then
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
        local setup = setups.prepare(t, subject)
        setups.send(subject, setup, { sas11 = true, pad = 4 }):expect "INVALID_REQUEST_FRAME_LENGTH"
      end,
    }
  end)
end
