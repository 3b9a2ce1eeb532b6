-- REPORT ZONE PERMISSION (06-203r6): the rows that it gives.

local checks = require "draft-2006.lib.checks"
local dialect = require "common.dialect"
local loads = require "common.loads"
local permissions = require "common.permissions"
local readback = require "common.readback"
local spare = require "common.spare"

local GROUPS, ROW_BYTES, REACHES_ALL = 128, 16, 1
local CONFIGURE = { "configure" }

---Locks, and gives the active table and the shadow table.
local function lock(t)
  local manager = t:initiators()
  manager:zone_lock():given "lock.credentials"
  return readback.permissions(t, manager, "current"), (readback.permissions(t, manager, "shadow"))
end

---A harmless row that follows `options` where it can.
local function row_of(t, shadow, source, options)
  local wanted = permissions.make_row(GROUPS, options)
  return spare.row(
    t,
    shadow,
    source,
    function(first) return wanted:byte(ROW_BYTES - first // 8) end
  )
end

---Loads a symmetric pattern that tells the ordinary rows apart. Gives the new shadow table.
local function paint(t, shadow, seed)
  for _, range in ipairs { { 8, 70 }, { 71, 127 } } do
    local rows = {}
    for source = range[1], range[2] do
      rows[#rows + 1] = row_of(t, shadow, source, function(target)
        if target < 8 then
          return permissions.reaches(shadow, source, target)
        end
        return ((source + seed) * (target + seed) + (source ~ target)) % 131 % 2 == 0
      end)
    end
    local load = loads.rows(range[1], rows)
    loads.send(t:initiators(), load):given()
    shadow = load.apply(shadow)
  end
  return shadow
end

local function expect_table(t, reader, kind, wanted, when)
  local got, pages = readback.permissions(t, reader, kind)
  local evidence = { subject = when }
  if got ~= wanted then
    local row
    evidence, row = permissions.difference(("%s table %s"):format(kind, when), wanted, got)
    while not pages[row] do
      row = row - 1
    end
    evidence.response = pages[row]
  end
  t:check(got == wanted, evidence)
end

case "permission/active-values/until-the-activation" {
  checks = { "permission.active-values" },
  needs = CONFIGURE,
  run = function(t)
    local active, shadow = lock(t)
    for seed = 1, 2 do
      shadow = paint(t, shadow, seed)
      for _, reader in ipairs { t:initiators() } do
        expect_table(t, reader, "current", active, "after a load")
      end
      t:initiators():zone_activate():given()
      active = shadow
      expect_table(t, t:initiators(), "current", active, "after the activation")
    end
  end,
}

case "permission/shadow-values/after-each-load" {
  checks = { "permission.shadow-values" },
  needs = CONFIGURE,
  run = function(t)
    local manager, shadow = t:initiators(), select(2, lock(t))
    for seed = 1, 2 do
      shadow = paint(t, shadow, seed)
      expect_table(t, manager, "shadow", shadow, "after a load")
      manager:zone_activate():given()
      expect_table(t, manager, "shadow", shadow, "after the activation")
    end
  end,
}

case "permission/shadow-values/for-another-initiator" {
  checks = { "permission.shadow-values" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local shadow = paint(t, select(2, lock(t)), 1)
    expect_table(t, select(2, t:initiators()), "shadow", shadow, "after another's load")
  end,
}

---Judges a page from every group against the table.
local function expect_pages(t, kind, wanted)
  local sizes = { 1, 63, 2, 255, 7 }
  for first = 0, GROUPS - 1 do
    local page =
      dialect.report_rows(t:initiators(), kind, first, sizes[first % #sizes + 1]):expect "ACCEPTED"
    checks.count(t, page, 1, GROUPS - first)
    local rows = page.list_bytes
    for index = 0, page.descriptor_count - 1 do
      local row, got =
        permissions.row(wanted, first + index),
        rows:sub(index * ROW_BYTES + 1, (index + 1) * ROW_BYTES)
      if got ~= row then
        t:check(false, {
          subject = ("%s row %d, in a page from %d"):format(kind, first + index, first),
          expected = row,
          got = got,
          response = page,
        })
      end
    end
  end
end

case "permission/pages/as-found" {
  checks = { "permission.report" },
  run = function(t)
    expect_pages(t, "current", (readback.permissions(t, t:initiators(), "current")))
  end,
}

for _, kind in ipairs { "current", "shadow" } do
  case("permission/pages/" .. (kind == "current" and "active" or kind) .. "-pattern") {
    checks = { "permission.report" },
    needs = CONFIGURE,
    run = function(t)
      local manager = t:initiators()
      paint(t, select(2, lock(t)), 3)
      if kind == "current" then
        manager:zone_activate():given()
      end
      expect_pages(t, kind, (readback.permissions(t, manager, kind)))
    end,
  }
end

---@return string row
---@return smpcheck.Response page
local function shadow_row(t, source)
  local page = dialect.report_rows(t:initiators(), "shadow", source, 1):given "permission.report"
  checks.count(t, page, 1, 1, "permission.report")
  return page.list_bytes, page
end

-- Each column spells its own number over these loads, and then the complement of it.
case "permission/descriptor/each-column" {
  checks = { "permission.descriptor" },
  needs = CONFIGURE,
  run = function(t)
    local source, shadow = spare.group(t, 1), select(2, lock(t))
    for step = 0, 13 do
      local row = row_of(
        t,
        shadow,
        source,
        function(target) return target >> step // 2 & 1 == step % 2 end
      )
      loads.send(t:initiators(), loads.rows(source, { row })):given()
      local got, page = shadow_row(t, source)
      t:check(
        got == row,
        { subject = ("shadow row %d"):format(source), expected = row, got = got, response = page }
      )
    end
  end,
}

local function expect_fixed_columns(t, source, row, page)
  for target = source == REACHES_ALL and 1 or 0, 1 do
    local got = permissions.in_row(row, target)
    t:check(got == (target == REACHES_ALL), {
      subject = ("ZP[%d,%d]"):format(source, target),
      expected = not got,
      got = got,
      response = page,
    })
  end
end

case "permission/fixed-columns/as-found" {
  checks = { "permission.fixed-groups" },
  run = function(t)
    local active, pages = readback.permissions(t, t:initiators(), "current")
    local page
    for source = 0, GROUPS - 1 do
      page = pages[source] or page
      expect_fixed_columns(t, source, permissions.row(active, source), page)
    end
    t:choice("permission.zp-1-0", "ZP[1,0] is one", permissions.reaches(active, REACHES_ALL, 0))
  end,
}

case "permission/fixed-columns/after-a-load" {
  checks = { "permission.fixed-groups" },
  needs = CONFIGURE,
  run = function(t)
    local source, shadow = spare.group(t, 1), select(2, lock(t))
    local row = permissions.edit_row(permissions.row(shadow, source), { [0] = true, [1] = false })
    loads.send(t:initiators(), loads.rows(source, { row })) -- it may be refused
    for _, group in ipairs { source, 0 } do
      expect_fixed_columns(t, group, shadow_row(t, group))
    end
  end,
}
