-- A zone permission table, as one string of its rows in wire order.

local permissions = {}

local FIXED = { [0] = true, [1] = true, [4] = true, [5] = true, [6] = true, [7] = true }
local LIST_BYTES_IN_A_FRAME = 1008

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
  local groups = permissions.groups(tbl)
  local size = groups // 8
  local bytes = { tbl:byte(1, -1) }
  for index, row in ipairs(rows) do
    local source = first + index - 1
    local row_end, column, column_bit = (source + 1) * size, size - source // 8, 1 << source % 8
    local given = { row:byte(1, -1) }
    for target = FIXED[source] and groups or 2, groups - 1 do
      if not FIXED[target] then
        local offset, bit = target // 8, 1 << target % 8
        local across, down = row_end - offset, target * size + column
        if given[size - offset] & bit ~= 0 then
          bytes[across] = bytes[across] | bit
          bytes[down] = bytes[down] | column_bit
        else
          bytes[across] = bytes[across] & ~bit
          bytes[down] = bytes[down] & ~column_bit
        end
      end
    end
  end
  return string.char(table.unpack(bytes))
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
---@return integer source the first row that differs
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
  }, source
end

return permissions
