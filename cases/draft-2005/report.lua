-- REPORT ZONE PERMISSION: its pages, its limit and its CONFIGURING bit.

local zoning = require "draft-2005.lib.zoning"
local domain = require "common.domain"
local permissions = require "common.permissions"
local tables = require "draft-2005.lib.tables"

local function report(t, first, most)
  return zoning.supervisor(t)
    :report_zone_permission { first_group = first, most_descriptors = most }
end

local function expect_count(t, page, least, most, rule)
  t:check(page.descriptor_count >= least and page.descriptor_count <= most, {
    subject = "DESCRIPTOR COUNT",
    expected = ("%d to %d"):format(least, most),
    got = page.descriptor_count,
    response = page,
    field = "descriptor_count",
  }, rule)
end

---Every user row, read in pages of this size.
local function read_in_pages(t, size)
  local rows, first, last = "", 0, zoning.target(t).zones - 2
  while first <= last do
    local most = math.min(size, last - first + 1)
    local page = report(t, first, most):expect { first_group = first }
    expect_count(t, page, 1, most)
    rows, first = rows .. page.list_bytes, first + page.descriptor_count
  end
  return rows
end

case "report/same-rows-however-paged" {
  checks = { "report.rows" },
  needs = { "supervisor" },
  run = function(t)
    local singly = read_in_pages(t, 1)
    for _, size in ipairs { 2, 7, tables.MOST_ROWS } do
      t:check(read_in_pages(t, size) == singly, {
        subject = ("the table in pages of %d rows"):format(size),
        expected = "the rows that single reads give",
        got = "other rows",
      })
    end
  end,
}

case "report/last-row" {
  checks = { "report.rows" },
  needs = { "supervisor" },
  run = function(t)
    expect_count(t, report(t, zoning.ALL, 1):expect { first_group = zoning.ALL }, 1, 1)
    local past = report(t, zoning.ALL, 2)
    t:choice("report.past-the-end", "result of a permission report that runs past group 127", past)
    if past:is "ACCEPTED" then
      expect_count(t, past, 1, 1)
    end
  end,
}

case "report/no-rows-asked" {
  checks = { "report.rows" },
  needs = { "supervisor" },
  run = function(t) report(t, 1, 0):expect { first_group = 1, descriptor_count = 0 } end,
}

case "report/more-than-a-frame-holds" {
  checks = { "report.limit" },
  needs = { "supervisor" },
  run = function(t)
    for _, most in ipairs { tables.MOST_ROWS + 1, 255 } do
      local page = report(t, 0, most)
      t:choice("report.too-many", "result of asking for more than 63 permission rows", page)
      if not page:is "ACCEPTED" then
        t:inapplicable("the expander refuses to be asked for more than 63 rows, as it may")
      end
      expect_count(t, page, 1, tables.MOST_ROWS)
    end
  end,
}

case "report/configuring-ends-with-the-update" {
  checks = { "report.configuring" },
  needs = { "configure" },
  run = function(t)
    local group, supervisor = zoning.groups(t, 1), zoning.supervisor(t)
    local value = permissions.reaches(tables.read(t), group, group)
    supervisor:configure_zone_permission(tables.single(group, group, not value, true)):given()
    t:choice(
      "report.configuring-meanwhile",
      "CONFIGURING is set while UPDATE COMPLETE is awaited",
      report(t, group, 1).configuring
    )
    supervisor:configure_zone_permission(tables.single(group, group, value)):given()
    local _, page = domain.eventually(t, function()
      local found = report(t, group, 1)
      return not found.configuring, found
    end)
    page:expect { configuring = false }
  end,
}
