-- What all reports share: the phy that they name, the change count, and numbered lists.

local phys = require "sas2.lib.phys"
local setups = require "sas2.lib.setups"

local TRIES = 12
local PHY_FUNCTIONS = {
  "report_phy_error_log",
  "report_phy_sata",
  "report_route_information",
  "report_phy_event",
  "configure_route_information",
  "phy_control",
  "phy_test_function",
  "configure_phy_event",
}
-- What a report may say of a phy that is there.
local LACKS = {
  report_phy_sata = "PHY_DOES_NOT_SUPPORT_SATA",
  report_route_information = "INDEX_DOES_NOT_EXIST",
}

-- With all other fields zero, a write does no harm to a phy that firmware mistakes for this one.
local function send_for_phy(t, subject)
  local sender = subject.writes and setups.prepare(t, subject).sender or t:initiators()
  return function(id) return sender:send(subject.name, { phy = id }) end
end

for _, name in ipairs(PHY_FUNCTIONS) do
  local subject = setups.of[name]
  family("phy-named/" .. subject.slug .. "/", function(prefix)
    if name ~= "configure_route_information" then
      case(prefix .. "past-the-last") {
        checks = { "phy.range" },
        needs = subject.needs,
        run = function(t)
          local send, count = send_for_phy(t, subject), t.device.phy_count
          -- The last two are a real phy to firmware that drops high bits.
          local real = t.device.phys[1].id
          for _, id in ipairs { count, count + 1, count | 0x80, 255, real | 0x80, real | 0x40 } do
            if id >= count and id <= 255 then
              send(id):expect "PHY_DOES_NOT_EXIST"
            end
          end
        end,
      }
    end

    case(prefix .. "vacant") {
      checks = { name == "report_phy_error_log" and "phy.vacant" or "phy.vacant-elsewhere" },
      needs = subject.needs,
      run = function(t)
        local id = 0
        while t.device.phy[id] do
          id = id + 1
        end
        if id == t.device.phy_count then
          t:inapplicable("no phy is vacant")
        end
        send_for_phy(t, subject)(id):expect { "PHY_VACANT", LACKS[name] }
      end,
    }

    if not subject.writes then
      case(prefix .. "every-phy") {
        checks = { "report.echo", "function.accepted" },
        needs = subject.needs,
        run = function(t)
          local setup = setups.prepare(t, subject)
          local sender = setup.sender
          setups.send(subject, setup):given()
          for _, phy in ipairs(phys.visible(t)) do
            local response = sender:send(name, { phy = phy.id })
            if response:is "ACCEPTED" then
              response:expect { phy = phy.id }
            elseif not LACKS[name] then
              response:given()
            end
          end
        end,
      }
    end
  end)
end

for _, subject in ipairs(setups.list) do
  local has_count = smp.functions[subject.name].response.fields.change_count
  if has_count and subject.name ~= "report_general" then
    family("report/" .. subject.slug .. "/", function(prefix)
      case(prefix .. "change-count") {
        checks = { "report.change-count" },
        needs = subject.needs,
        run = function(t)
          local setup = setups.prepare(t, subject)
          for _ = 1, TRIES do
            local before = setup.sender:report_general():given().change_count
            local response = setups.send(subject, setup):given()
            if setup.sender:report_general():given().change_count == before then
              return response:expect { change_count = before }
            end
          end
          t:skip("the change count never stood still for one request")
        end,
      }
    end)
  end
end

local CAPACITIES = {
  report_self_configuration_status = "status_capacity",
  report_phy_event_list = "event_capacity",
}

-- Only one source has the count and the start of these lists, so their length tells.
local function has_descriptors(name, response)
  return response:is "ACCEPTED" and response.bytes:byte(4) > smp.functions[name].response.dwords
end

for _, name in ipairs { "report_self_configuration_status", "report_phy_event_list" } do
  local prefix = "list/" .. setups.of[name].slug .. "/"
  case(prefix .. "index-zero") {
    checks = { "list.indexes" },
    run = function(t)
      local response = t:initiators():send(name, { first_index = 0 }):expect "ACCEPTED"
      t:check(not has_descriptors(name, response), {
        subject = "RESPONSE LENGTH for first index 0",
        expected = "no descriptors",
        got = response.bytes:byte(4),
        response = response,
        byte = 3,
      })
    end,
  }

  case(prefix .. "from-each-index") {
    checks = { "report.echo", "list.indexes" },
    needs = { "sas-2" },
    run = function(t)
      local sender = t:initiators()
      sender:send(name, { first_index = 0 }):given()
      local first = sender:send(name, { first_index = 1 })
      local last = first:is "ACCEPTED" and first.last_index or 0
      -- The oldest descriptors of a full list make way.
      local is_due = last > 0
        and last < sender:report_general()[CAPACITIES[name]]
        and has_descriptors(name, sender:send(name, { first_index = last }))
      if not is_due and not has_descriptors(name, first) then
        t:inapplicable(smp.functions[name].title .. " has no descriptor with index 1")
      end
      local holds = has_descriptors(name, first) and first.first_index > 0
      t:check(holds, {
        subject = "descriptors from index 1",
        expected = "some, with a first index of 1 or more",
        got = ("%s, from index %d"):format(first:get "descriptor_count", first.first_index),
        response = first,
      }, "list.indexes")
      for _, index in ipairs { first.first_index, last } do
        local page = sender:send(name, { first_index = index })
        local stands = sender:send(name, { first_index = 1 }).first_index == first.first_index
        if index > 0 and has_descriptors(name, page) and stands then
          page:expect { first_index = index }
        end
      end
    end,
  }

  case(prefix .. "from-the-last-index") {
    checks = { "list.last-index" },
    needs = { "sas-2" },
    run = function(t)
      local sender = t:initiators()
      sender:send(name, { first_index = 0 }):given()
      local first = sender:send(name, { first_index = 1 })
      if not has_descriptors(name, first) then
        t:inapplicable(smp.functions[name].title .. " has no descriptor with index 1")
      end
      local page = sender:send(name, { first_index = first.last_index })
      local count = has_descriptors(name, page) and page.descriptor_count or 0
      t:check(count == 1 or count > 1 and page.last_index ~= first.last_index, {
        subject = ("descriptors from the last index, %d"):format(first.last_index),
        expected = 1,
        got = count,
        response = page,
      })
    end,
  }
end
