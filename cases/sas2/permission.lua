-- The zone permission table: what a write does to it.

local loads = require "common.loads"
local permissions = require "common.permissions"
local readback = require "common.readback"
local spare = require "common.spare"
local state = require "common.state"

local function always()
  return 0xff
end
local function never()
  return 0
end
local function at_random()
  return math.random(0, 0xff)
end

local function rows_of(t, tbl, first, count, options)
  local rows = {}
  for index = 1, count do
    rows[index] = spare.row(t, tbl, first + index - 1, options)
  end
  return rows
end

local function fixed_value(source, target)
  return source == 1 or target == 1
end

local function expect_fixed(t, tbl, groups, kind)
  for _, fixed in ipairs(groups) do
    for other = 0, t.device.groups - 1 do
      for _, entry in ipairs { { fixed, other }, { other, fixed } } do
        local got = permissions.reaches(tbl, entry[1], entry[2])
        if got ~= fixed_value(fixed, other) then
          local subject = ("%s permission table, ZP[%d,%d]"):format(kind, entry[1], entry[2])
          t:check(false, { subject = subject, expected = not got, got = got })
        end
      end
    end
  end
  t:check(true, { subject = "fixed entries" })
end

for _, fixed in ipairs {
  { slug = "groups-0-and-1", groups = { 0, 1 }, rule = "permission.fixed-groups" },
  { slug = "groups-4-to-7", groups = { 4, 5, 6, 7 }, rule = "permission.reserved-groups" },
} do
  family("permission/" .. fixed.slug .. "/", function(prefix)
    case(prefix .. "as-reported") {
      checks = { fixed.rule },
      run = function(t)
        for _, kind in ipairs {
          "current",
          "default",
          t.device.can_save.permissions and "saved" or nil,
        } do
          expect_fixed(t, readback.permissions(t, t:initiators(), kind), fixed.groups, kind)
        end
      end,
    }

    -- Each write asks for the opposite of what is fixed. Nothing is activated if one takes.
    case(prefix .. "rows-ignore-writes") {
      checks = { fixed.rule },
      needs = { "configure" },
      run = function(t)
        local manager, found = t:initiators(), loads.lock(t)
        for _, group in ipairs(fixed.groups) do
          local row = permissions.make_row(
            t.device.groups,
            function(target) return not fixed_value(group, target) end
          )
          found = loads.stage(t, manager, found, { loads.rows(group, { row }) }, fixed.rule)
        end
        loads.activate(t, manager, found, fixed.rule)
      end,
    }

    case(prefix .. "columns-ignore-writes") {
      checks = { fixed.rule },
      needs = { "configure" },
      run = function(t)
        local manager, found, list = t:initiators(), loads.lock(t), {}
        for index, source in ipairs { 2, 3, 8, spare.group(t, 1), t.device.groups - 1 } do
          local entries = {}
          for _, group in ipairs(fixed.groups) do
            entries[group] = not fixed_value(source, group)
          end
          list[index] = loads.rows(
            source,
            { permissions.edit_row(permissions.row(found.shadow.permissions, source), entries) }
          )
        end
        loads.activate(t, manager, loads.stage(t, manager, found, list, fixed.rule), fixed.rule)
      end,
    }
  end)
end

case "permission/groups-2-and-3/among-themselves" {
  checks = { "permission.management-groups" },
  needs = { "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    for _, entry in ipairs { { 2, 2 }, { 2, 3 }, { 3, 3 }, { 3, 2 } } do
      local row = permissions.row(found.shadow.permissions, entry[1])
      local load = loads.rows(
        entry[1],
        { permissions.edit_row(row, { [entry[2]] = not permissions.in_row(row, entry[2]) }) }
      )
      loads.send(manager, load):given "permission.management-groups"
      found = state.expect(
        t,
        loads.applied(found, { load }),
        { ["shadow.permissions"] = "permission.management-groups" },
        "the load"
      )
    end
  end,
}

-- Stages each step's loads in turn, then activates.
local function write_case(slug, rule, steps)
  case("permission/" .. slug) {
    checks = { rule, "lock.activate" },
    needs = { "configure" },
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      steps(t, function(first, count, options)
        local load = loads.rows(first, rows_of(t, found.shadow.permissions, first, count, options))
        found = loads.stage(t, manager, found, { load }, rule)
      end)
      loads.activate(t, manager, found)
    end,
  }
end

local P3, P5 = "permission.row-and-column", "permission.every-group"

write_case("row-sets-its-column", P3, function(t, write) write(spare.group(t, 2), 1, always) end)

write_case("row-clears-its-column", P3, function(t, write)
  write(spare.group(t, 2), 1, always)
  write(spare.group(t, 3), 1, always)
  write(spare.group(t, 2), 1, never)
end)

write_case("each-bit-lands-in-its-place", P3, function(t, write)
  for _ = 1, 2 do
    write(spare.group(t, 1), 1, at_random)
  end
end)

write_case(
  "later-descriptors-win",
  P3,
  function(t, write) write(spare.group(t, 1), 8, at_random) end
)

write_case("groups-2-and-3/with-ordinary-groups", P3, function(t, write)
  write(2, 2, always)
  write(2, 2, at_random)
  write(spare.group(t, 1), 1, never)
end)

write_case("first-and-last-group", P5, function(t, write)
  for _, group in ipairs { 8, 127, t.device.groups - 128, t.device.groups - 1 } do
    write(group, 1, always)
    write(group, 1, at_random)
  end
end)

write_case("full-frames", P5, function(t, write)
  local most = permissions.rows_in_a_frame(t.device.groups)
  for first = 0, t.device.groups - 1, most do
    write(first, math.min(most, t.device.groups - first), at_random)
  end
  write(t.device.groups - most, most, at_random)
end)

write_case("each-bit-of-first-group-and-count", P5, function(t, write)
  for bit = 0, 4 do
    write(8 << bit & t.device.groups - 1 | 1 << bit % 3, 1 << bit, at_random)
  end
  write(64, permissions.rows_in_a_frame(t.device.groups) // 2 + 1, at_random)
end)

local EXAMPLE = {
  [0] = "0100000000000",
  "1111111111111",
  "0100000000100",
  "0100000000100",
  "0100000000000",
  "0100000000000",
  "0100000000000",
  "0100000000000",
  "0100000000100",
  "0100000000100",
  "0111000011101",
  "0100000000000",
  "0100000000100",
}

-- In the shadow table only: it starts by wiping out every permission.
case "permission/the-standards-example" {
  checks = { P3 },
  needs = { "configure" },
  run = function(t)
    local manager, found, groups = t:initiators(), loads.lock(t), t.device.groups
    local zeros, ones, wipe = ("\0"):rep(groups // 8), ("\xff"):rep(groups // 8), {}
    for group = 8, groups - 1 do
      if
        permissions.row(found.shadow.permissions, group)
        ~= permissions.row(found.shadow.permissions, 0)
      then
        wipe[#wipe + 1] = loads.rows(group, { zeros })
      end
    end
    wipe[#wipe + 1] = loads.rows(10, { ones, zeros })
    local tbl = loads.stage(t, manager, found, wipe).shadow.permissions
    for source = 0, 12 do
      local got = EXAMPLE[source]:gsub("().", function(place)
        local among_2_and_3 = source // 2 == 1 and (place - 1) // 2 == 1
        return not among_2_and_3 and (permissions.reaches(tbl, source, place - 1) and "1" or "0")
      end)
      t:check(got == EXAMPLE[source], {
        subject = ("columns 0 to 12 of row %d"):format(source),
        expected = EXAMPLE[source],
        got = got,
      })
    end
  end,
}

-- Every row and every phy, since a copy that is one short shows only at the end.
case "permission/whole-table-dropped-at-unlock" {
  checks = { "lock.unactivated-dropped" },
  needs = { "configure" },
  run = function(t)
    local manager, found, groups = t:initiators(), loads.lock(t), t.device.groups
    local most, tbl = permissions.rows_in_a_frame(groups), found.shadow.permissions
    for first = 0, groups - 1, most do
      local rows = rows_of(t, tbl, first, math.min(most, groups - first), at_random)
      loads.send(manager, loads.rows(first, rows)):given(P5)
    end
    loads.send(manager, loads.ports(spare.varied_settings(t, found.shadow, 0))):given()
    manager:zone_unlock():given()
    state.expect_unlocked(t, found, "ZONE UNLOCK")
    loads.activate(t, manager, loads.lock(t), "lock.unactivated-dropped")
  end,
}

case "permission/rows-beyond-the-count" {
  checks = { P3, "refusal.no-effect" },
  needs = { "configure" },
  run = function(t)
    local manager, found, first =
      t:initiators(), loads.lock(t), math.min(spare.group(t, 1), t.device.groups - 2)
    local rows = rows_of(t, found.shadow.permissions, first, 2, always)
    for count = 0, 1 do
      -- Such a frame is longer than it needs to be, which a device may refuse.
      local accepted =
        loads.send(manager, loads.rows(first, rows), { descriptor_count = count }):is "ACCEPTED"
      local counted = { loads.rows(first, { table.unpack(rows, 1, accepted and count or 0) }) }
      found = state.expect(
        t,
        loads.applied(found, counted),
        accepted and P3 or "refusal.no-effect",
        "the load"
      )
    end
  end,
}

local PARTLY_VALID = { "refusal.no-effect", ["shadow.permissions"] = "refusal.list-no-effect" }

case "permission/count-beyond-the-frame" {
  checks = { "permission.incomplete-list", "refusal.list-no-effect" },
  needs = { "configure" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    local most = permissions.rows_in_a_frame(t.device.groups)
    -- Each is rows held, and rows claimed. 17 and 33 rows of 16 bytes wrap a byte.
    for _, sizes in ipairs {
      { 0, 1 },
      { 1, 2 },
      { 2, 3 },
      { 1, 17 },
      { 1, 33 },
      { 1, 65 },
      { most, most + 1 },
    } do
      local load = loads.rows(8, rows_of(t, found.shadow.permissions, 8, sizes[1], always))
      local size = {
        descriptor_count = sizes[2],
        descriptor_dwords = t.device.groups // 32,
        number_of_zone_groups = t.device.groups // 256,
      }
      loads.send(manager, load, size):expect "INCOMPLETE_DESCRIPTOR_LIST"
    end
    state.expect(t, found, PARTLY_VALID, "the refused requests")
  end,
}

local function range_case(slug, needs, blame, spans_of)
  case("permission/" .. slug) {
    checks = {
      "permission.write-range",
      "permission.write-range-code",
      blame["shadow.permissions"] or blame[1],
    },
    needs = needs,
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      for _, span in ipairs(spans_of(t.device.groups)) do
        local rows = {}
        for index = 1, span[2] do
          rows[index] =
            spare.row(t, found.shadow.permissions, (span[1] + index - 1) % t.device.groups, always)
        end
        loads
          .send(manager, loads.rows(span[1], rows))
          :expect "REFUSED"
          :expect("ZONE_GROUP_OUT_OF_RANGE", "permission.write-range-code")
      end
      state.expect(t, found, blame, "the refused requests")
    end,
  }
end

range_case("write-runs-past-the-last-group", { "configure" }, PARTLY_VALID, function(groups)
  local most = permissions.rows_in_a_frame(groups)
  return { { groups - 1, 2 }, { groups - most + 1, most }, { groups - 1, most } }
end)

range_case(
  "write-starts-past-the-last-group",
  { "configure", "128-groups" },
  { "refusal.no-effect" },
  function() return { { 128, 1 }, { 140, 1 }, { 255, 1 }, { 255, 2 }, { 250, 20 } } end
)

case "permission/short-rows-on-256-groups" {
  checks = { "refusal.no-effect", "framing.answered" },
  needs = { "configure", "256-groups" },
  run = function(t)
    local manager, found = t:initiators(), loads.lock(t)
    local load = loads.PERMISSIONS.make(t, found.current)
    local response =
      loads.send(manager, load, { descriptors = { load.fields.descriptors[1]:sub(17) } })
    t:choice(
      "permission.short-rows",
      "result of 16-byte descriptors on a 256-group expander",
      response
    )
    if response:is "REFUSED" then
      state.expect(t, found, "refusal.no-effect", "the refused request")
    end
  end,
}
