-- Will a host cope with it? Each case sends the very frames that the host's stack does.

local phys = require "sas2.lib.phys"
local routes = require "sas2.lib.routes"
local setups = require "common.setups"

local READINGS, PAUSE_MS = 5, 5000
local DIRECT, SUBTRACTIVE, END_DEVICE = 0, 1, 1
local LENGTH = "INVALID_REQUEST_FRAME_LENGTH"
local SAS11_BYTES = {
  report_general = 32,
  report_manufacturer_information = 64,
  discover = 56,
  report_phy_error_log = 32,
  report_phy_sata = 60,
  report_route_information = 44,
  configure_route_information = 8,
  phy_control = 8,
}
local FREEBSD_ALLOCATIONS =
  { report_general = 6, discover = 28, report_phy_sata = 13, configure_route_information = 0 }

-- Each gives a function that sends as the host does.
local STACKS = {}

local function send_as_written(t, sender, name, fields, header)
  t.sends_as_written = true
  local response = setups.send({ name = name }, { sender = sender, fields = fields or {} }, header)
  t.sends_as_written = false
  return response
end

function STACKS.linux(t, sender)
  local header = { sas11 = true }
  return function(name, fields) return send_as_written(t, sender, name, fields, header) end
end

local function minds_length_bytes(response)
  return response:is(LENGTH, table.unpack(setups.OBJECTIONS))
end

local function send_as_freebsd(t, sender, name, fields)
  return send_as_written(t, sender, name, fields, { allocation = FREEBSD_ALLOCATIONS[name] })
end

-- The rules leave it free whether some of its headers are taken, so one case warns of that.
function STACKS.freebsd(t, sender)
  return function(name, fields)
    local response = send_as_freebsd(t, sender, name, fields)
    local is_free = t.device.sas11 or FREEBSD_ALLOCATIONS[name] == 0
    return is_free and minds_length_bytes(response) and sender:send(name, fields) or response
  end
end

function STACKS.illumos(t, sender)
  local function send(name, fields, allocation)
    return send_as_written(t, sender, name, fields, { sas11 = true, allocation = allocation })
  end
  local takes_allocation = not send("report_general", nil, 0x11):is(LENGTH)
  local allocations = takes_allocation and { report_general = 0x11, discover = 0x1b } or {}
  return function(name, fields) return send(name, fields, allocations[name]) end
end

-- Unlike expect(), this does not let an optional function be absent.
local function expect_accepted(t, response)
  t:check(response:is "ACCEPTED", {
    subject = "function result",
    expected = smp.result_title(0),
    got = response.result and smp.result_title(response.result) or "no response",
    response = response,
    field = "result",
  })
  return response
end

local function declare(host, name, run, needs, slug)
  case(("host/%s/%s"):format(host, slug or name)) {
    checks = { ("host.%s.%s"):format(host, name) },
    needs = needs,
    run = function(t) run(t, STACKS[host](t, (t:initiators()))) end,
  }
end

local function general(t, send)
  for reading = 1, READINGS do
    local report = send("report_general"):expect "ACCEPTED"
    if not report.configuring then
      return
    elseif t.device.zoning and t:initiators():report_general().zone_locked then
      t:skip("a zone manager is at work, which hosts wait for", "a run after it has unlocked")
    elseif reading == READINGS then
      report:expect { configuring = false }
    end
    t:wait(PAUSE_MS)
  end
end

local function manufacturer(_, send)
  send("report_manufacturer_information"):expect { "ACCEPTED", "REFUSED" }
end

local function discover(outcomes)
  return function(t, send)
    for id = 0, t.device.phy_count - 1 do
      send("discover", { phy = id }):expect(outcomes)
    end
  end
end

local function sata(t, send)
  for _, phy in ipairs(phys.some(t, "a SATA device", phys.is_sata)) do
    expect_accepted(t, send("report_phy_sata", { phy = phy.id }))
  end
end

local function expect_size(t, name, response)
  t:check(#response.bytes == SAS11_BYTES[name], {
    subject = "bytes in the response",
    expected = SAS11_BYTES[name],
    got = #response.bytes,
    response = response,
  })
end

-- Calls `judge` with each accepted response to a report that a discovery asks for.
local function each_report(t, send, names, judge)
  send("report_general"):given "framing.sas11-accepted"
  for _, name in ipairs(names) do
    for _, phy in ipairs(smp.functions[name].request.fields.phy and t.device.phys or { {} }) do
      local response = send(name, { phy = phy.id })
      if response:is "ACCEPTED" then
        judge(name, response)
      end
    end
  end
end

-- Linux waits 25 s for CONFIGURING to end, and then goes on all the same.
declare("linux", "general", function(_, send) send("report_general"):expect "ACCEPTED" end)
declare("freebsd", "general", general)
declare("illumos", "general", general)
declare("linux", "manufacturer", manufacturer)
declare("illumos", "manufacturer", manufacturer)
declare("linux", "discover", discover { "ACCEPTED", "PHY_DOES_NOT_EXIST", "PHY_VACANT" })
declare("freebsd", "discover", discover { "ACCEPTED", "PHY_VACANT" })
declare("illumos", "discover", discover { "ACCEPTED", "PHY_VACANT" })
-- Linux does not look at the result, and takes a FIS of zeros for that of a disk.
declare("linux", "sata", function(t, send)
  for _, phy in ipairs(phys.some(t, "a SATA device", phys.is_sata)) do
    send("report_phy_sata", { phy = phy.id }):expect { "ACCEPTED", "REFUSED" }
  end
end)
declare("freebsd", "sata", sata)

declare("linux", "sizes", function(t, send)
  local names = { "report_general", "report_manufacturer_information", "discover" }
  for _, name in ipairs { "report_phy_error_log", "report_phy_sata", "report_route_information" } do
    names[#names + 1] = name
  end
  each_report(t, send, names, function(name, response) expect_size(t, name, response) end)
end, { "length" })

declare("linux", "sizes", function(t)
  local id, sender = phys.idle(t)
  phys.operate(sender, id, 0)
  local response = STACKS.linux(t, sender)("phy_control", { phy = id })
  expect_size(t, "phy_control", response:given "framing.sas11-accepted")
end, { "length", "configure" }, "size-of-phy-control")

declare("illumos", "sizes", function(t, send)
  local names = { "report_general", "report_manufacturer_information", "discover" }
  each_report(t, send, names, function(name, response)
    t:check(response.bytes:byte(4) > 0 or #response.bytes >= SAS11_BYTES[name], {
      subject = "bytes in a response with RESPONSE LENGTH 00h",
      expected = SAS11_BYTES[name],
      got = #response.bytes,
      response = response,
    })
  end)
end, { "length" })

declare(
  "linux",
  "hot-plug",
  function(t) phys.expect_counts_to_move(t, { sas11 = true }) end,
  { "configure", "disrupt" }
)

local function links_of(t, send)
  local links = {}
  for _, phy in ipairs(t.device.phys) do
    local link = send("discover", { phy = phy.id })
    links[#links + 1] = link:is "ACCEPTED" and link.attached_device_type ~= 0 and link or nil
  end
  return links
end

local function expect_table_to_table(t, link)
  local sender = t:initiators()
  local neighbour = sender:at(link.attached_address)
  local other_end = neighbour:discover { phy = link.attached_phy, sas11 = true }
  if other_end:is "ACCEPTED" and other_end.routing_attribute == phys.TABLE_ROUTING then
    sender:report_general { sas11 = true }:expect { table_to_table_supported = true }
  end
end

declare("linux", "routing", function(t, send)
  local links, is_first, upstream = links_of(t, send), false, nil
  for _, link in ipairs(links) do
    is_first = is_first or link.attached_address == t:initiators().address
  end
  local any = false
  for _, link in ipairs(links) do
    if link.attached_device_type > END_DEVICE and link.attached_address ~= link.address then
      any = true
      -- Further from the host, one of the expanders is the parent.
      local is_child_on_direct = is_first and link.routing_attribute == DIRECT
      phys.check(t, not is_child_on_direct, link, "routing_attribute", "subtractive or table")
      if link.routing_attribute == SUBTRACTIVE then
        upstream = upstream or link.attached_address
        phys.check(t, link.attached_address == upstream, link, "attached_address", upstream)
      elseif link.routing_attribute == phys.TABLE_ROUTING and t:has "expanders" then
        expect_table_to_table(t, link)
      end
    end
  end
  if not any then
    t:inapplicable("no other expander is attached")
  end
end)

-- The phys of a wide port share an address, but a SATA device has only one.
declare("linux", "addresses", function(t, send)
  local first, links = {}, links_of(t, send)
  if not links[1] then
    t:need "a-phy"
    send("discover", { phy = t.device.phys[1].id })
      :expect({ "ACCEPTED", "PHY_VACANT" }, "framing.sas11-accepted")
    t:inapplicable("DISCOVER shows Linux no device")
  end
  for _, link in ipairs(links) do
    local twin = first[link.attached_address]
    local is_duplicate = twin and (link.attached_sata_device or twin.attached_sata_device)
    local expected = twin and ("other than that of phy %d"):format(twin.phy)
    phys.check(t, not is_duplicate, link, "attached_address", expected)
    first[link.attached_address] = twin or link
  end
end)

declare("linux", "routes", function(t, send)
  for _, phy in ipairs(routes.table_phys(t)) do
    expect_accepted(t, send("report_route_information", { phy = phy.id }))
  end
end, { "route-table" }, "reading-routes")

for _, host in ipairs { "linux", "freebsd" } do
  declare(host, "routes", function(t)
    local entry, sender = routes.free_entry(t)
    local send = STACKS[host](t, sender)
    for _, address in ipairs { routes.ADDRESSES[1], routes.NO_ADDRESS } do
      local written = { routed_address = address, route_disabled = address == routes.NO_ADDRESS }
      expect_accepted(t, send("configure_route_information", routes.request(entry, written)))
      sender:report_route_information(entry):expect(written)
    end
  end, { "route-table", "configure" })
end

declare("freebsd", "frames", function(t)
  local sender = t:initiators()
  local requests = { report_general = {}, discover = { phy = t.device.phys[1].id } }
  if t:has "route-table" and t:has "configure" and phys.visible(t, routes.has_table)[1] then
    local entry
    entry, sender = routes.free_entry(t)
    requests.configure_route_information = routes.request(entry, { route_disabled = true })
  end
  for _, name in ipairs { "report_general", "discover", "configure_route_information" } do
    local response = requests[name] and send_as_freebsd(t, sender, name, requests[name])
    if response then
      response:expect(minds_length_bytes(response) and "ACCEPTED" or { "ACCEPTED", "REFUSED" })
    end
  end
end)
