-- Sweeps of who may see and do what: access by zoning, the password and physical presence.

local access = require "common.access"
local faults_of = require "sas2.lib.faults"
local loads = require "common.loads"
local password = require "common.password"
local permissions = require "common.permissions"
local presence = require "common.presence"
local spare = require "common.spare"
local sweep = require "sas2.lib.sweep"

local PHY_REPORTS =
  { "report_phy_error_log", "report_phy_sata", "report_phy_event", "report_route_information" }

local function discover(t, sender, zone)
  for _, port in ipairs { spare.port(t), spare.port(t, 2), spare.port(t, 3), zone.port } do
    sender:discover { phy = port.phys[1] }
  end
  sender:discover_list { descriptor_type = 1, most_descriptors = 0xff }
end

local function write(t, sender, spoil)
  local phy = spare.port(t).phys[1]
  for _, request in ipairs {
    { "configure_general", {} },
    { "zoned_broadcast", { descriptors = { { zone_group = spare.group(t, 1) } } } },
    { "phy_control", { phy = phy } },
  } do
    local spoilers = spoil and sweep.spoilers(t, faults_of[request[1]]) or {}
    sweep.send_each(t, sender, request[1], request[2], spoilers)
  end
  sender:report_zone_manager_password()
end

local ACCESS = "access.discover access.discover-list access.configure-general access.phy-control "
  .. "access.zoned-broadcast access.phy-reports access.unzoned-hides-nothing"

sweep.case("access", ACCESS, { "configure", "attached-initiators", "toggle-zoning" }, function(t)
  local near, phy = spare.group(t, 1), spare.port(t).phys[1]
  local zone = access.arrange(t, {
    ports = { { spare.port(t, 2), near }, { spare.port(t), access.hidden_group(t) } },
    reach = { [near] = true },
    isolated = true,
    lock = "held",
  })
  local manager, subject = zone.manager, zone.subject
  local row = permissions.row(zone.state.current.permissions, zone.group)
  zone.port = access.port_of(t, subject)
  write(t, manager) -- until a function has been accepted, the device may lack it
  discover(t, subject, zone)
  subject:discover { phy = phy, ignore_zone_group = true }
  for _, fields in ipairs { {}, { ignore_zone_group = true } } do
    fields.first_phy, fields.most_descriptors = phy, 8
    subject:discover_list(fields)
  end
  subject:discover_list { descriptor_type = 1, most_descriptors = 0xff, phy_filter = 2 }
  for _, name in ipairs(PHY_REPORTS) do
    subject:send(name, { phy = phy })
  end
  if t:has "disrupt" and not spare.port(t).attached then
    subject:phy_test_function { phy = phy }
  end
  write(t, subject, true)
  for _, entries in ipairs {
    { [3] = true, [access.hidden_group(t)] = true },
    { [2] = true, [zone.group] = false },
  } do
    loads.send(manager, loads.rows(zone.group, { permissions.edit_row(row, entries) })):given()
    subject:discover { phy = phy }
    manager:zone_activate():given()
    discover(t, subject, zone)
    write(t, subject)
  end
  loads.send(manager, loads.rows(zone.group, { row })):given()
  loads.send(manager, loads.zoning(false)):given()
  manager:zone_activate():given()
  discover(t, subject, zone)
  write(t, subject)
end)

-- A zero ends a C string, and the last byte has only its top bit.
local AWKWARD = password.sample(4):sub(1, 9) .. "\0" .. password.sample(4):sub(11, 31) .. "\x80"

local function near_misses(t)
  local list = { password.flipped(t.password, 31, 7), password.ZERO }
  for _, byte in ipairs { 0, 8, 20 } do
    list[#list + 1] = password.flipped(t.password, byte)
  end
  return list
end

local function try_to_lock(sender, candidate)
  if sender:zone_lock { password = candidate }:is "ACCEPTED" then
    sender:zone_unlock()
  end
end

local function try_to_change(t, sender, candidate)
  sender:configure_zone_manager_password { password = candidate, new_password = t.password }
end

local function intrude(t, sender)
  sender:zone_lock { password = password.ZERO }
  sender:enable_disable_zoning()
  sender:report_general()
  try_to_change(t, sender, password.ZERO)
end

local RIGHTS = "lock.credentials lock.no-rights password.all-bytes password.change-rights "
  .. "password.takes-effect password.report-rights"
local NEEDS = { "persist", "password-change", "attached-initiators" }

sweep.case("rights", RIGHTS, NEEDS, function(t)
  password.secure(t)
  local zone, old = access.arrange(t, { rights = { 3 }, lock = "released" }), t.password
  local manager, subject = zone.manager, zone.subject
  subject:zone_lock():given "lock.credentials"
  subject:configure_zone_manager_password { new_password = AWKWARD }:given "password.all-bytes"
  t.password = AWKWARD
  for _, candidate in ipairs { old, t.password, table.unpack(near_misses(t)) } do
    try_to_change(t, subject, candidate)
  end
  for _, report_type in ipairs { 0, 2 } do
    subject:report_zone_manager_password { report_type = report_type }
  end
  if manager ~= subject then
    intrude(t, manager)
  end
  subject:zone_unlock():given()
  try_to_change(t, subject, t.password)
  for _, candidate in ipairs { old, table.unpack(near_misses(t)) } do
    try_to_lock(subject, candidate)
  end
  local wrong = { password = old }
  sweep.send_each(t, subject, "zone_lock", wrong, sweep.spoilers(t, faults_of.zone_lock))
  subject:report_general()
  try_to_lock(manager, old)
  if t:has "presence" then
    presence.set(t, true)
    subject:zone_lock(wrong)
    try_to_change(t, subject, old)
    if manager ~= subject then
      intrude(t, manager)
    end
    subject:zone_unlock()
    presence.set(t, false)
    try_to_lock(subject, old)
  end
  manager:zone_lock():given "lock.credentials"
  if manager ~= subject then
    subject:zone_lock(wrong)
  end
  loads.send(manager, loads.zoning(false)):given()
  manager:zone_activate():given()
  manager:zone_unlock():given()
  try_to_lock(manager, old)
  if t:has "presence" then
    presence.set(t, true)
    manager:zone_lock()
    manager:configure_zone_manager_password { new_password = password.DISABLED }
    presence.set(t, false)
    try_to_change(t, manager, password.DISABLED)
    manager:zone_unlock()
    try_to_lock(manager, password.DISABLED)
  end
end)
