-- Permission tables: as strings like those of common.permissions, with zeros for the groups that
-- an expander lacks.

local zoning = require "draft-2005.lib.zoning"
local permissions = require "common.permissions"

local tables = { SET_SINGLE = 0x8, SET_BATCH = 0x9, MOST_ROWS = 63, GROUPS = 128 }

local ROW_BYTES = 16

---@param expander smpcheck.Expander
---@param group integer
---@return boolean
function tables.has_group(expander, group)
  return group == zoning.ALL or group <= expander.zones - 2
end

---@param t smpcheck.Context
---@param sender smpcheck.Initiator
---@param first integer
---@param last integer
---@return string rows
local function read_rows(t, sender, first, last)
  local rows = ""
  while #rows < (last - first + 1) * ROW_BYTES do
    local from = first + #rows // ROW_BYTES
    local asked = math.min(last - from + 1, tables.MOST_ROWS)
    local report = sender:report_zone_permission { first_group = from, most_descriptors = asked }
    t:check(report.descriptor_count > 0, {
      subject = "DESCRIPTOR COUNT",
      expected = "1 or more",
      got = 0,
      response = report,
    }, "report.rows")
    rows = rows .. report.list_bytes:sub(1, asked * ROW_BYTES)
  end
  return rows
end

---@param t smpcheck.Context
---@param expander? smpcheck.Expander the target by default
---@param sender? smpcheck.Initiator addressed to it; the supervisor by default
---@return string
function tables.read(t, expander, sender)
  expander = expander or zoning.target(t)
  sender = sender or zoning.supervisor(t, expander)
  local tbl = read_rows(t, sender, 0, expander.zones - 2)
    .. ("\0"):rep((tables.GROUPS - expander.zones) * ROW_BYTES)
    .. read_rows(t, sender, zoning.ALL, zoning.ALL)
  if expander.zones == tables.GROUPS then
    return tbl
  end
  local lacking = {}
  for group = expander.zones - 1, zoning.ALL - 1 do
    lacking[group] = false
  end
  return (
    tbl:gsub(("."):rep(ROW_BYTES), function(row) return permissions.edit_row(row, lacking) end)
  )
end

---The table with a pair set both ways.
---@param tbl string
---@param a integer
---@param b integer
---@param value boolean
---@return string
function tables.with(tbl, a, b, value)
  for source, target in pairs { [a] = b, [b] = a } do
    local row = permissions.edit_row(permissions.row(tbl, source), { [target] = value })
    tbl = tbl:sub(1, source * ROW_BYTES) .. row .. tbl:sub((source + 1) * ROW_BYTES + 1)
  end
  return tbl
end

---@param a integer
---@param b integer
---@param value boolean
---@param more? boolean further requests of this update follow
---@return table fields of CONFIGURE ZONE PERMISSION
function tables.single(a, b, value, more)
  return {
    operation = tables.SET_SINGLE,
    source_group = a,
    target_group = b,
    new_value = value,
    update_complete = not more,
  }
end

---@param tbl string
---@param first integer
---@param count integer
---@param more? boolean
---@return table fields that write these rows of the table
function tables.batch(tbl, first, count, more)
  local rows = {}
  for index = 1, count do
    rows[index] = permissions.row(tbl, first + index - 1)
  end
  return {
    operation = tables.SET_BATCH,
    batch = true,
    first_group = first,
    descriptors = rows,
    update_complete = not more,
  }
end

---Judges the table of an expander.
---@param t smpcheck.Context
---@param wanted string
---@param subject string
---@param rule? string
---@param expander? smpcheck.Expander
function tables.expect(t, wanted, subject, rule, expander)
  local got = tables.read(t, expander)
  t:check(
    got == wanted,
    got ~= wanted and permissions.difference(subject, wanted, got) or { subject = subject },
    rule
  )
end

---As a set-up step, lets just the listed pairs among these groups reach each other.
---@param t smpcheck.Context
---@param groups integer[]
---@param permitted integer[][]
---@param expanders? smpcheck.Expander[] all by default
function tables.arrange(t, groups, permitted, expanders)
  for _, expander in ipairs(expanders or zoning.expanders(t)) do
    local found, writes = tables.read(t, expander), {}
    local wanted = found
    for index, a in ipairs(groups) do
      for _, b in ipairs { table.unpack(groups, index) } do
        local value = false
        for _, pair in ipairs(permitted) do
          value = value or (pair[1] == a and pair[2] == b) or (pair[1] == b and pair[2] == a)
        end
        if
          permissions.reaches(found, a, b) ~= value or permissions.reaches(found, b, a) ~= value
        then
          wanted, writes[#writes + 1] = tables.with(wanted, a, b, value), { a, b, value }
        end
      end
    end
    for index, write in ipairs(writes) do
      zoning
        .supervisor(t, expander)
        :configure_zone_permission(tables.single(write[1], write[2], write[3], index < #writes))
        :given()
    end
    tables.expect(t, wanted, "the table after SET SINGLE", "permission.single", expander)
  end
end

return tables
