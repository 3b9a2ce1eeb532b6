-- Sweeps of the values that loads write: the permission table, the phys, and what is saved.

local dialect = require "common.dialect"
local loads = require "common.loads"
local password = require "common.password"
local permissions = require "common.permissions"
local readback = require "common.readback"
local saving = require "sas2.lib.saving"
local spare = require "common.spare"
local sweep = require "sas2.lib.sweep"

local SHORT, UNKNOWN_TYPE, UNKNOWN_FILTER = 1, 2, 4

local function random_rows(t, tbl, first, count)
  local rows = {}
  for index = 1, count do
    rows[index] = spare.row(t, tbl, (first + index - 1) % t.device.groups, function()
      return math.random(0, 0xff)
    end)
  end
  return loads.rows(first, rows)
end

local function list_short(t, fields)
  fields.descriptor_type, fields.ignore_zone_group = SHORT, true
  fields.most_descriptors = fields.most_descriptors or 0xff
  t:initiators():discover_list(fields)
end

local ROWS = "permission.row-and-column permission.every-group permission.fixed-groups "

sweep.case("permissions", ROWS .. "permission.reserved-groups", { "configure" }, function(t)
  local manager, tbl, groups = t:initiators(), sweep.found(t).permissions, t.device.groups
  local most = permissions.rows_in_a_frame(groups)
  local function write(load, extra)
    loads.send(manager, load, extra)
    dialect.report_rows(manager, "shadow", 0, most)
  end
  manager:zone_lock():given "lock.credentials"
  for first = 0, groups - 1, most do
    write(random_rows(t, tbl, first, math.min(most, groups - first)))
  end
  readback.permissions(t, manager, "shadow")
  write(random_rows(t, tbl, spare.group(t, 2), 1))
  write(random_rows(t, tbl, groups - 1, 1))
  manager:zone_activate():given()
  readback.permissions(t, manager, "current")
  for _, count in ipairs { 2, 17 } do
    write(random_rows(t, tbl, 8, 1), { descriptor_count = count })
  end
  write(random_rows(t, tbl, groups - 1, 2))
  if groups == 128 then
    write(random_rows(t, tbl, 250, 20))
  end
  -- What follows is never activated, so it may ask for the opposite of what is fixed.
  local opposite = {}
  for source = 0, 9 do
    opposite[source + 1] = permissions.make_row(
      groups,
      function(target) return not permissions.reaches(tbl, source, target) end
    )
  end
  write(loads.rows(0, opposite))
end)

sweep.case("permission-report", "permission.report permission.symmetric", {}, function(t)
  local reader, groups = t:initiators(), t.device.groups
  readback.permissions(t, reader, "default")
  local spans = { { 0, 1 }, { 3, 2 }, { 9, 5 }, { groups - 2, 4 }, { 0xff, 1 }, { 128, 1 } }
  for _, span in ipairs(spans) do
    dialect.report_rows(reader, "current", span[1], span[2])
  end
end)

sweep.case("phys", "phy.load phy.range discover.list-agrees", { "configure" }, function(t)
  local manager, found = t:initiators(), sweep.found(t)
  local function write(load, extra)
    loads.send(manager, load, extra)
    sweep.look(t, "phys")
  end
  manager:zone_lock():given "lock.credentials"
  for round = 0, 1 do
    write(loads.ports(spare.varied_settings(t, found, round)))
    readback.phys(t, manager)
  end
  list_short(t, {})
  manager:zone_activate():given()
  readback.phys(t, manager)
  list_short(t, {})
  local port = spare.port(t)
  local valid = { port, found.phys[port.phys[1]] }
  write(loads.ports { valid, { { phys = { t.device.phy_count } }, 0 } })
  if t.device.groups == 128 then
    write(loads.ports { valid, { spare.port(t, 2), 128 } })
  end
  write(loads.ports { valid }, { descriptor_count = #port.phys + 1 })
  write(loads.ports { valid, { spare.port(t, 2), 0 } }, { descriptor_count = #port.phys })
  readback.phys(t, manager)
end)

sweep.case("discovery", "discover.list-agrees discover.echo phy.range", { "a-phy" }, function(t)
  local reader = t:initiators()
  for id = 0, t.device.phy_count - 1 do
    reader:discover { phy = id, ignore_zone_group = true }
  end
  reader:discover { phy = 0xff }
  reader:discover_list { most_descriptors = 8, ignore_zone_group = true }:given()
  for filter = 0, 2 do
    list_short(t, { phy_filter = filter })
  end
  list_short(t, { first_phy = 1, most_descriptors = 2 })
  list_short(t, { phy_filter = UNKNOWN_FILTER })
  reader:discover_list { descriptor_type = UNKNOWN_TYPE, most_descriptors = 1 }
end)

local SAVING = { "persist", "toggle-zoning", "saved-way-in", "password" }

sweep.case("save", "save.targets save.defaults-fixed save.power-cycle", SAVING, function(t)
  local manager, with_password = t:initiators(), t:has "saved-password-change"
  local found = saving.lock_for(t, loads.ENABLED).current
  local function look()
    sweep.look(t, nil, { "current", "shadow", "saved", "default" })
    for _, kind in ipairs(with_password and { "current", "saved", "default" } or {}) do
      manager:report_zone_manager_password { report_type = readback.REPORT_TYPE[kind] }
    end
  end
  local ORDER = { saving.SAVED_ONLY, saving.SAVED_IF_SUPPORTED, saving.BOTH, saving.SHADOW_ONLY }
  for round, save in ipairs(ORDER) do
    local fields, port = { save = save }, spare.port(t)
    local group = port.attached and found.phys[port.phys[1]] & 0xff or spare.group(t, round)
    loads.send(manager, loads.PERMISSIONS.make(t, found, round), fields)
    loads.send(manager, loads.ports { { port, round << 8 | group } }, fields)
    loads.send(manager, loads.zoning(found.enabled == (round % 2 == 0)), fields)
    if with_password then
      fields.new_password = password.sample(round)
      local is_taken = manager:configure_zone_manager_password(fields):is "ACCEPTED"
      t.password = is_taken and save ~= saving.SAVED_ONLY and fields.new_password or t.password
    end
    manager:zone_activate():given()
    look()
  end
  if t:has "power-cycle" then
    t:power_cycle()
    look()
  end
end)
