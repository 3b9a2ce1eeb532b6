-- A zone permission table, as one string of its rows in wire order.

local permissions = {}

local FIXED = { [0] = true, [1] = true, [4] = true, [5] = true, [6] = true, [7] = true }
local WRITABLE_OF_GROUPS_0_TO_7 = 0x0c
local LIST_BYTES_IN_A_FRAME = 1008
local REPORT_HEADER_BYTES = 16

---@param tbl string
---@return integer
function permissions.groups(tbl)
  return #tbl == 128 * 16 and 128 or 256
end

---@param groups integer
---@return integer
function permissions.rows_in_a_frame(groups)
  return LIST_BYTES_IN_A_FRAME // (groups // 8)
end

---@param source integer
---@param target integer
---@return boolean
function permissions.is_fixed(source, target)
  return FIXED[source] or FIXED[target] or false
end

---@param tbl string
---@param source integer
---@return string
function permissions.row(tbl, source)
  local size = permissions.groups(tbl) // 8
  return tbl:sub(source * size + 1, (source + 1) * size)
end

---@param row string
---@param target integer
---@return boolean
function permissions.in_row(row, target)
  return row:byte(#row - target // 8) >> target % 8 & 1 == 1
end

---@param tbl string
---@param source integer
---@param target integer
---@return boolean
function permissions.reaches(tbl, source, target)
  local size = permissions.groups(tbl) // 8
  return tbl:byte((source + 1) * size - target // 8) >> target % 8 & 1 == 1
end

---@param row string
---@param entries table<integer, boolean> by target group
---@return string
function permissions.edit_row(row, entries)
  local bytes = { row:byte(1, -1) }
  for target, value in pairs(entries) do
    local index, bit = #row - target // 8, 1 << target % 8
    bytes[index] = value and bytes[index] | bit or bytes[index] & ~bit
  end
  return string.char(table.unpack(bytes))
end

---@param groups integer
---@param reaches fun(target: integer): boolean
---@return string
function permissions.make_row(groups, reaches)
  local bytes = {}
  for index = 1, groups // 8 do
    local byte, first = 0, groups - 8 * index
    for bit = 0, 7 do
      byte = reaches(first + bit) and byte | 1 << bit or byte
    end
    bytes[index] = byte
  end
  return string.char(table.unpack(bytes))
end

---The table after a write: each row sets its row and its column, and fixed entries stay.
---@param tbl string
---@param first integer
---@param rows string[]
---@return string
function permissions.after_write(tbl, first, rows)
  local size = permissions.groups(tbl) // 8
  local bytes = { tbl:byte(1, -1) }
  for index, row in ipairs(rows) do
    local source = first + index - 1
    local column, column_bit = size - source // 8, 1 << source % 8
    for place = FIXED[source] and size + 1 or 1, size do
      local writable = place == size and WRITABLE_OF_GROUPS_0_TO_7 or 0xff
      local given, across = row:byte(place) & writable, source * size + place
      bytes[across] = bytes[across] & ~writable | given
      for bit = place == size and 2 or 0, place == size and 3 or 7 do
        local down = ((size - place) * 8 + bit) * size + column
        bytes[down] = given >> bit & 1 == 1 and bytes[down] | column_bit
          or bytes[down] & ~column_bit
      end
    end
  end
  return string.char(table.unpack(bytes))
end

---The entries that are one while their mirror image is zero, among the groups that are not fixed.
---@param tbl string
---@return integer[][] pairs of source and target
function permissions.one_way(tbl)
  local groups, found = permissions.groups(tbl), {}
  for source = 0, groups - 1 do
    local row = permissions.row(tbl, source)
    for place in (FIXED[source] and "" or row):gmatch "()[^\0]" do
      for target = 8 * (#row - place), 8 * (#row - place) + 7 do
        if
          not FIXED[target]
          and permissions.in_row(row, target)
          and not permissions.reaches(tbl, target, source)
        then
          found[#found + 1] = { source, target }
        end
      end
    end
  end
  return found
end

---Whether each entry of `got` that differs has a mirror image that is right.
---@param expected string
---@param got string
---@return boolean
function permissions.differ_one_way(expected, got)
  local groups = permissions.groups(expected)
  for source = 0, groups - 1 do
    local a, b = permissions.row(expected, source), permissions.row(got, source)
    for target = a == b and groups or 0, groups - 1 do
      local due = permissions.in_row(a, target)
      local is_wrong = permissions.in_row(b, target) ~= due
      if is_wrong and permissions.reaches(got, target, source) ~= due then
        return false
      end
    end
  end
  return true
end

---@param tbl string
---@return string
local function hex(tbl)
  return (("%02x"):rep(#tbl)):format(tbl:byte(1, -1))
end

---Evidence of how two tables differ.
---@param subject string
---@param expected string
---@param got string
---@return smpcheck.Evidence evidence
---@return integer source of the first entry that differs
---@return integer target
function permissions.difference(subject, expected, got)
  local groups = permissions.groups(expected)
  local count, source, target = 0, nil, nil
  for row = 0, groups - 1 do
    local a, b = permissions.row(expected, row), permissions.row(got, row)
    for column = a == b and groups or 0, groups - 1 do
      if permissions.in_row(a, column) ~= permissions.in_row(b, column) then
        count, source, target = count + 1, source or row, target or column
      end
    end
  end
  local others = count > 1 and (" (%d entries differ)"):format(count) or ""
  return {
    subject = ("%s, ZP[%d,%d]%s"):format(subject, source, target, others),
    expected = permissions.reaches(expected, source, target),
    got = permissions.reaches(got, source, target),
    permissions = { groups = groups, expected = hex(expected), got = hex(got) },
  },
    source,
    target
end

---@param tbl string
---@param index integer of a row in a report, from 0
---@param target integer
---@return integer byte of that frame which holds the entry
function permissions.byte_in_report(tbl, index, target)
  return REPORT_HEADER_BYTES + (index + 1) * permissions.groups(tbl) // 8 - 1 - target // 8
end

return permissions
