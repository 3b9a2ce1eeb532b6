-- CONFIGURE ZONE PERMISSION: the fixed groups, single and batch writes, and the priority.

local zoning = require "draft-2005.lib.zoning"
local broadcasts = require "draft-2005.lib.broadcasts"
local devices = require "draft-2005.lib.devices"
local domain = require "common.domain"
local supervision = require "draft-2005.lib.supervision"
local permissions = require "common.permissions"
local tables = require "draft-2005.lib.tables"

local function configure(t, fields)
  return zoning.supervisor(t):configure_zone_permission(fields)
end

local function toggled(tbl, a, b)
  return tables.with(tbl, a, b, not permissions.reaches(tbl, a, b))
end

local function expect_fixed(t, fixed, expander, subject)
  local wanted = tables.read(t, expander)
  for group = 0, zoning.ALL do
    if tables.has_group(expander, group) then
      wanted = tables.with(wanted, fixed, group, fixed == zoning.ALL or group == zoning.ALL)
    end
  end
  tables.expect(t, wanted, subject, nil, expander)
end

for _, fixed in ipairs { 0, zoning.ALL } do
  local rule, prefix = "permission.group-" .. fixed, "permission/group-" .. fixed

  case(prefix .. "-as-found") {
    checks = { rule },
    needs = { "supervisor" },
    run = function(t)
      for _, expander in ipairs(t.device.expanders) do
        expect_fixed(t, fixed, expander, "the table of expander " .. expander.address)
      end
    end,
  }

  case(prefix .. "-resists-single") {
    checks = { rule },
    needs = { "configure" },
    run = function(t)
      local group = zoning.groups(t, 1)
      for _, pair in ipairs { { fixed, group }, { group, fixed } } do
        t:choice(
          "permission.fixed-single",
          "result of SET SINGLE on a fixed entry",
          configure(t, tables.single(pair[1], pair[2], fixed == 0))
        )
        expect_fixed(t, fixed, zoning.target(t), "the table after SET SINGLE")
      end
    end,
  }

  case(prefix .. "-resists-batch") {
    checks = { rule },
    needs = { "configure" },
    run = function(t)
      local group = zoning.groups(t, 1)
      local wrong = tables.with(tables.read(t), fixed, group, fixed == 0)
      configure(t, tables.batch(wrong, fixed, 1, true))
      configure(t, tables.batch(wrong, group, 1))
      expect_fixed(t, fixed, zoning.target(t), "the table after SET BATCH")
    end,
  }
end

---Writes one entry, judges it and its mirror image, and then the rest of the table.
local function write_single(t, a, b, value)
  local wanted = tables.with(tables.read(t), a, b, value)
  configure(t, tables.single(a, b, value)):expect "ACCEPTED"
  local found = tables.read(t)
  for _, entry in ipairs { { a, b, "permission.single" }, { b, a, "permission.symmetric" } } do
    local got = permissions.reaches(found, entry[1], entry[2])
    t:check(got == value, {
      subject = ("P[%d,%d] after SET SINGLE of P[%d,%d]"):format(entry[1], entry[2], a, b),
      expected = value,
      got = got,
    }, entry[3])
  end
  tables.expect(t, wanted, "the table after SET SINGLE")
end

for _, single in ipairs {
  { "grant-and-revoke", function(a, b) return { { a, b, true }, { a, b, false } } end },
  { "revoke-from-the-other-side", function(a, b) return { { b, a, true }, { a, b, false } } end },
  {
    "same-value-twice",
    function(a, b) return { { a, b, true }, { a, b, true }, { b, a, false } } end,
  },
  { "diagonal", function(a) return { { a, a, true }, { a, a, false } } end },
} do
  case("permission/single-" .. single[1]) {
    checks = { "permission.single", "permission.symmetric" },
    needs = { "configure" },
    run = function(t)
      for _, write in ipairs(single[2](zoning.groups(t, 2))) do
        write_single(t, table.unpack(write))
      end
    end,
  }
end

case "permission/single-each-bit-of-a-group" {
  checks = { "permission.single", "permission.symmetric" },
  needs = { "configure" },
  run = function(t)
    local own, found = zoning.groups(t, 1), tables.read(t)
    for _, group in ipairs { 1, 2, 4, 8, 16, 32, 64, t.device.zones - 2 } do
      if group <= t.device.zones - 2 then
        local value = permissions.reaches(found, own, group)
        write_single(t, own, group, not value)
        write_single(t, group, own, value)
      end
    end
  end,
}

---Toggles, among the unused groups of a range of rows, the diagonal and a mirrored pattern. Writes
---the rows, and then the old ones again, so that each entry changes both ways.
local function write_batch(t, first, count)
  local found, inside = tables.read(t), {}
  for _, group in ipairs(zoning.unused_groups(t)) do
    inside[#inside + 1] = group >= first and group < first + count and group or nil
  end
  if #inside == 0 then
    t:skip("every group in these rows is in use", "a simpler zoning")
  end
  local changed = found
  for index, group in ipairs(inside) do
    changed = toggled(changed, group, group)
    changed = index < #inside - index and toggled(changed, group, inside[#inside - index])
      or changed
  end
  for _, wanted in ipairs { changed, found } do
    for from = first, first + count - 1, tables.MOST_ROWS do
      local rows = math.min(first + count - from, tables.MOST_ROWS)
      configure(t, tables.batch(wanted, from, rows, from + rows < first + count)):expect "ACCEPTED"
    end
    tables.expect(t, wanted, "the table after SET BATCH")
  end
end

for _, batch in ipairs {
  { "one-row", function(t) return zoning.groups(t, 1), 1 end },
  {
    "last-user-rows",
    function(t) return math.max(t.device.zones - 5, 1), math.min(t.device.zones - 2, 4) end,
  },
  { "full-frame", function(t) return 1, math.min(t.device.zones - 2, tables.MOST_ROWS) end },
  { "whole-table", function(t) return 1, t.device.zones - 2 end },
} do
  case("permission/batch-" .. batch[1]) {
    checks = { "permission.batch" },
    needs = { "configure" },
    run = function(t) write_batch(t, batch[2](t)) end,
  }
end

case "permission/batch-of-no-rows" {
  checks = { "permission.batch" },
  needs = { "configure" },
  run = function(t)
    local found = tables.read(t)
    configure(t, tables.batch(found, zoning.groups(t, 1), 0)):expect "ACCEPTED"
    tables.expect(t, found, "the table after an empty SET BATCH")
  end,
}

case "permission/operation-overrides-batch-bit" {
  checks = { "permission.operation" },
  needs = { "configure" },
  run = function(t)
    local group, found = zoning.groups(t, 1), tables.read(t)
    local single = tables.single(group, group, not permissions.reaches(found, group, group))
    local batch = tables.batch(found, group, 1)
    single.batch, batch.batch = true, false
    configure(t, single):expect "ACCEPTED"
    tables.expect(t, toggled(found, group, group), "the table after SET SINGLE with BATCH set")
    configure(t, batch):expect "ACCEPTED"
    tables.expect(t, found, "the table after SET BATCH with BATCH clear")
  end,
}

case "permission/set-priority" {
  checks = { "permission.set-priority" },
  needs = { "configure" },
  run = function(t)
    local found = tables.read(t)
    zoning.rank(t)
    for _, priority in ipairs { 1, 2, 3, 0 } do
      supervision.set_priority(t, zoning.target(t), priority)
    end
    tables.expect(t, found, "the table after setting the priority")
  end,
}

local UPDATES = {
  single = function(t, _, a, b, value) configure(t, tables.single(a, b, value)):given() end,
  batch = function(t, tbl, a, b)
    configure(t, tables.batch(tbl, a, 1, true)):given()
    configure(t, tables.batch(tbl, b, 1)):given()
  end,
}

for _, mode in ipairs { "single", "batch" } do
  case("permission/broadcast-after-" .. mode) {
    checks = { "permission.broadcast" },
    needs = { "configure", "broadcasts" },
    run = function(t)
      local a, b = zoning.groups(t, 2)
      tables.arrange(t, { a, b }, {})
      local listeners = { devices.in_group(t, a), devices.in_group(t, b) }
      for _, value in ipairs { true, false } do
        local wanted = tables.with(tables.read(t), a, b, value)
        local seen = domain.listen(t, function() UPDATES[mode](t, wanted, a, b, value) end)
        for _, listener in ipairs(listeners) do
          broadcasts.expect(t, seen, listener, broadcasts.title(broadcasts.CHANGE))
        end
      end
    end,
  }
end
