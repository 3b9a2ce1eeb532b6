-- `lua5.4 mutate.lua FILE FOLDER [STEP]` writes each mutant of a C file as FOLDER/NAME.N.c, and
-- prints a line for it: that path, a tab, and what was changed. The changes are purely textual.
-- With a STEP, they add it to each number.

local path, folder, step = ...
local name = path:match "([^/]+)%.c$"

local SWAPS = {
  -- Flip a condition.
  { " == ", " != " },
  { " != ", " == " },
  { " && ", " || " },
  { " || ", " && " },
  { " &&$", " ||" },
  { " ||$", " &&" },
  { " < ", " >= " },
  { " > ", " <= " },
  { " <= ", " > " },
  { " >= ", " < " },
  { "!([%a(])", "%1" },
  { "%f[%w_]true%f[^%w_]", "false" },
  { "%f[%w_]false%f[^%w_]", "true" },
  -- Move a bound by one, both ways.
  { " < ", " <= " },
  { " < ", " + 1 < " },
  { " <= ", " < " },
  { " <= ", " <= 1 + " },
  { " > ", " >= " },
  { " > ", " > 1 + " },
  { " >= ", " > " },
  { " >= ", " + 1 >= " },
}

local lines = {}
for line in io.lines(path) do
  lines[#lines + 1] = line
end

local count, seen = 0, {}

local function emit(first, last, replacement)
  local before = table.concat(lines, " ", first, last):gsub("%s+", " "):match "^ ?(.*)"
  local after = replacement:gsub("%s+", " "):match "^ ?(.*)"
  local change = ("%s.c: %s  =>  %s"):format(name, before, after)
  seen[change] = (seen[change] or 0) + 1
  count = count + 1
  local target = ("%s/%s.%d.c"):format(folder, name, count)
  local file = assert(io.open(target, "w"))
  file:write(table.concat(lines, "\n", 1, first - 1), "\n", replacement, "\n")
  file:write(table.concat(lines, "\n", last + 1), "\n")
  assert(file:close())
  print(target .. "\t" .. change .. (seen[change] > 1 and "  #" .. seen[change] or ""))
end

local function swap_operators(number, line)
  local code = line:gsub("/%*.*", "")
  for _, swap in ipairs(SWAPS) do
    local from = 1
    while code:find(swap[1], from) do
      local first, last = code:find(swap[1], from)
      local changed = code:sub(first, last):gsub(swap[1], swap[2])
      emit(number, number, code:sub(1, first - 1) .. changed .. code:sub(last + 1))
      from = last + 1
    end
  end
end

-- A condition that is only a name or a call has no operator to swap.
local function negate_condition(number, line)
  local changed = line:gsub("%f[%w_]if (%b())", "if (!%1)")
  if changed == line then
    changed = line:gsub("sim_fault_if%(([%a_]+%b()),", "sim_fault_if(!%1,")
  end
  if changed == line then
    changed = line:gsub("sim_fault_if%(([%a_]+),", "sim_fault_if(!%1,")
  end
  if changed ~= line and not line:find " [<>=!]=? " and not line:find "%(!" then
    emit(number, number, changed)
  end
end

-- An offset, a size or a mask that is one off.
local function shift_numbers(number, line)
  local code = line:gsub("/%*.*", "")
  for first, digits, after in code:gmatch "()%f[%w_](%d%w*)()" do
    if tonumber(digits) and digits + step >= 0 then
      local shifted = (digits:find "x" and "0x%02X" or "%d"):format(digits + step)
      emit(number, number, code:sub(1, first - 1) .. shifted .. code:sub(after))
    end
  end
end

local function is_statement(line)
  return line:find "^ +[%a_*][%w_]*%("
    or line:find "^ +[%w_*%.%[%]>+ -]+ ?[|&+-]?= " and not line:find "^ +[%w_]+ [%w_*]"
    or line:find "^ +[%w_%.%[%]>-]+%+%+;"
    or line:find "^ +continue;"
    or line:find "^ +break;"
    or line:find "^ +return;"
end

local in_function = false
for number, line in ipairs(lines) do
  local is_code = in_function and not line:find "^ */?%*"
  if is_code and tonumber(step) then
    shift_numbers(number, line)
  elseif is_code then
    swap_operators(number, line)
    negate_condition(number, line)
    local starts = lines[number - 1]:find "[;{}):/]$" or lines[number - 1]:find "^ *$"
    if is_statement(line) and (starts or lines[number - 1]:find "else$") then
      local last = number
      while not lines[last]:gsub(" */%*.*", ""):find ";$" do
        last = last + 1
      end
      emit(number, last, ";")
    end
  end
  in_function = line ~= "}" and (in_function or line:find "%) {$" ~= nil)
end
