-- REPORT ZONE PERMISSION (06-203r6): its header, its limits and its refusals.

local checks = require "draft-2006.lib.checks"
local dialect = require "common.dialect"
local loads = require "common.loads"

local NAME, NO_SUCH_INDEX = "report_zone_permission", "SOURCE_INDEX_DOES_NOT_EXIST"
local GROUPS, KINDS = 128, { "current", "shadow" }
local TRIES = 6 -- a link event may move the change count between two reports

local function report(sender, kind, first, most)
  return dialect.report_rows(sender, kind, first, most):given "permission.supported"
end

case "permission/supported" {
  checks = { "permission.supported" },
  run = function(t)
    for _, sender in ipairs { t:initiators() } do
      for _, kind in ipairs(KINDS) do
        report(sender, kind, 0, 1)
      end
    end
  end,
}

case "permission/response-frame" {
  checks = { "permission.response-frame" },
  run = function(t)
    for _, most in ipairs { 1, 2, 63 } do
      local page = report(t:initiators(), "current", 0, most)
      checks.header(t, page, NAME, 3 + 4 * (page:get "descriptor_count" or 0))
    end
  end,
}

case "permission/never-truncated" {
  checks = { "framing.never-truncated" },
  needs = { "malformed" },
  run = function(t) checks.never_truncated(t, NAME, { most_descriptors = 2 }) end,
}

case "permission/echo" {
  checks = { "permission.echo" },
  run = function(t)
    for first = 0, GROUPS - 1 do
      local kind = KINDS[first % 2 + 1]
      report(t:initiators(), kind, first, 1):expect {
        first_group = first,
        report_shadow = kind == "shadow",
      }
    end
  end,
}

case "permission/most-descriptors" {
  checks = { "permission.most-descriptors" },
  run = function(t)
    for _, most in ipairs { 0, 1, 2, 3, 4, 8, 16, 31, 32, 61, 62, 63 } do
      for _, kind in ipairs(KINDS) do
        checks.count(t, report(t:initiators(), kind, 8, most), 0, most)
      end
    end
  end,
}

case "permission/end-of-table" {
  checks = { "permission.report" },
  run = function(t)
    for _, first in ipairs { 0, 64, 65, 66, 126, 127 } do
      for _, most in ipairs { 1, 2, 63, 64, 128, 129, 255 } do
        local page = dialect.report_rows(t:initiators(), "current", first, most):expect "ACCEPTED"
        checks.count(t, page, 1, GROUPS - first)
      end
    end
  end,
}

local function expect_no_such_index(sender, kind, first, most)
  dialect
    .report_rows(sender, kind, first, most)
    :expect("REFUSED")
    :expect(NO_SUCH_INDEX, "permission.report-range-code")
end

case "permission/source-index/each-past-the-end" {
  checks = { "permission.report-range", "permission.report-range-code" },
  run = function(t)
    for first = GROUPS, 255 do
      expect_no_such_index(t:initiators(), "current", first, 1)
    end
  end,
}

case "permission/source-index/whatever-else-is-asked" {
  checks = { "permission.report-range", "permission.report-range-code" },
  run = function(t)
    local sender = t:initiators()
    if t:has "configure" then
      sender:zone_lock():given "lock.credentials"
    end
    for _, kind in ipairs(KINDS) do
      for _, most in ipairs { 0, 63, 128, 255 } do
        expect_no_such_index(sender, kind, GROUPS, most)
        expect_no_such_index(sender, kind, 255, most)
      end
    end
  end,
}

case "priority/report-zone-permission/length+source-index" {
  checks = { "permission.length-first" },
  needs = { "malformed" },
  run = function(t)
    local pair =
      { function_name = NAME, first = "INVALID_REQUEST_FRAME_LENGTH", second = NO_SUCH_INDEX }
    checks.outranks(
      t,
      t:initiators():send(NAME, { first_group = GROUPS, most_descriptors = 1, pad = 4 }),
      pair
    )
  end,
}

---Judges that a field of the report is what REPORT GENERAL gives both before and after it.
local function expect_as_in_general(t, field)
  for _, sender in ipairs { t:initiators() } do
    for _, kind in ipairs(KINDS) do
      local wanted, page
      for _ = 1, TRIES do
        wanted, page = sender:report_general()[field], report(sender, kind, 0, 1)
        if sender:report_general()[field] == wanted then
          break
        end
        page = nil
      end
      if not page then
        t:skip("the expander's state does not hold still", "a quiet domain")
      end
      page:expect { [field] = wanted }
    end
  end
end

for _, field in ipairs { "change_count", "zone_locked" } do
  local slug = field:gsub("_", "-")
  case("permission/" .. slug .. "/as-found") {
    checks = { "permission." .. slug },
    run = function(t) expect_as_in_general(t, field) end,
  }

  case("permission/" .. slug .. "/at-each-step") {
    checks = { "permission." .. slug },
    needs = { "configure" },
    run = function(t)
      local manager, found = t:initiators(), loads.lock(t)
      expect_as_in_general(t, field)
      loads.send(manager, loads.PERMISSIONS.make(t, found.current)):given()
      expect_as_in_general(t, field)
      manager:zone_activate():given()
      expect_as_in_general(t, field)
      manager:zone_unlock():given "unlock.supported"
      expect_as_in_general(t, field)
    end,
  }
end
