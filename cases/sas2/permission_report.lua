-- REPORT ZONE PERMISSION TABLE.

local loads = require "common.loads"
local permissions = require "common.permissions"
local readback = require "common.readback"
local spare = require "common.spare"

local function expect_page(t, kind, tbl, first, most)
  local groups, report_type = t.device.groups, readback.REPORT_TYPE[kind]
  local page = t:initiators():report_zone_permission_table {
    report_type = report_type,
    first_group = first,
    most_descriptors = most,
  }
  if most == 0 and page:is "REFUSED" then
    return -- no rule says that asking for nothing is valid
  end
  page:expect {
    report_type = report_type,
    first_group = first,
    number_of_zone_groups = groups // 256,
  }
  local count, limit = page.descriptor_count, math.min(most, groups - first)
  t:check(count <= limit and (count > 0 or most == 0), {
    subject = ("DESCRIPTOR COUNT, for at most %d from group %d"):format(most, first),
    expected = ("%d to %d"):format(math.min(1, limit), limit),
    got = count,
    response = page,
    field = "descriptor_count",
  })
  if count > 0 then
    page:expect { descriptor_dwords = groups // 32 }
  end
  local from, rows = first * groups // 8, page.list_bytes
  if rows ~= tbl:sub(from + 1, from + #rows) then
    local subject = ("%s table read from group %d against the same read in full"):format(
      kind,
      first
    )
    local evidence =
      permissions.difference(subject, tbl, tbl:sub(1, from) .. rows .. tbl:sub(from + #rows + 1))
    evidence.response = page
    t:check(false, evidence)
  end
end

local function expect_paging(t, kind)
  local groups, tbl = t.device.groups, readback.permissions(t, t:initiators(), kind)
  local fit = permissions.rows_in_a_frame(groups)
  for _, first in ipairs {
    0,
    1,
    9,
    fit - 1,
    fit,
    groups // 2,
    groups - fit,
    groups - fit + 1,
    groups - 2,
    groups - 1,
  } do
    for _, most in ipairs { 0, 1, 2, fit, fit + 1, 128, 255 } do
      expect_page(t, kind, tbl, first, most)
    end
  end
  for first = 0, kind == "current" and groups - 1 or -1 do
    expect_page(t, kind, tbl, first, 1)
  end
end

for _, kind in ipairs { "current", "saved", "default" } do
  case("permission-report/paging/" .. kind) {
    checks = { "permission.report" },
    needs = { kind == "saved" and "saves-permission-table" or nil },
    run = function(t) expect_paging(t, kind) end,
  }
end

local function diagonal_of(source)
  return function(first_target) return source // 8 * 8 == first_target and 1 << source % 8 or 0 end
end

-- On a table whose rows all differ, and differ between shadow and current.
for _, kind in ipairs { "current", "shadow" } do
  case("permission-report/paging/" .. kind .. "-with-distinct-rows") {
    checks = { "permission.report" },
    needs = { "configure" },
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      for first = 8, t.device.groups - 1, 24 do
        local rows = {}
        for source = first, math.min(first + 23, t.device.groups - 1) do
          rows[#rows + 1] = spare.row(t, found.current.permissions, source, diagonal_of(source))
        end
        loads.send(manager, loads.rows(first, rows)):given "permission.every-group"
      end
      if kind == "current" then
        manager:zone_activate():given()
        loads.send(manager, loads.PERMISSIONS.make(t, found.current)):given()
      end
      expect_paging(t, kind)
    end,
  }
end

case "permission-report/past-the-last-group" {
  checks = { "permission.report-range", "permission.report-range-code" },
  needs = { "128-groups" },
  run = function(t)
    for _, first in ipairs { 128, 129, 192, 255 } do
      for _, most in ipairs { 1, 255 } do
        local page = t:initiators()
          :report_zone_permission_table { first_group = first, most_descriptors = most }
        page:expect(page:is "ACCEPTED" and { descriptor_count = 0 } or "REFUSED")
        page:expect("SOURCE_ZONE_GROUP_DOES_NOT_EXIST", "permission.report-range-code")
      end
    end
  end,
}

case "permission-report/number-of-zone-groups" {
  checks = { "permission.report" },
  run = function(t)
    local sender = t:initiators()
    local groups = sender:report_general().number_of_zone_groups
    sender
      :report_zone_permission_table { most_descriptors = 1 }
      :expect { number_of_zone_groups = groups, descriptor_dwords = 4 << groups }
  end,
}

-- Another zone manager may change the table between two pages, but hardly twice in the same way.
for _, kind in ipairs { "current", "saved", "default" } do
  case("permission-report/symmetric/" .. kind) {
    checks = { "permission.symmetric" },
    needs = { kind == "saved" and "saves-permission-table" or nil },
    run = function(t)
      local tbl = readback.permissions(t, t:initiators(), kind)
      tbl = permissions.one_way(tbl)[1] and readback.permissions(t, t:initiators(), kind) or tbl
      local source, target = table.unpack(permissions.one_way(tbl)[1] or {})
      t:check(not source, {
        subject = kind .. " permission table",
        expected = source and ("ZP[%d,%d] = ZP[%d,%d]"):format(source, target, target, source),
        got = source and ("ZP[%d,%d] = 1 and ZP[%d,%d] = 0"):format(source, target, target, source),
      })
    end,
  }
end
