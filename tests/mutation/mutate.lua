-- `lua5.4 mutate.lua FILE FOLDER KIND [HEADER]...` writes each mutant of a C file as
-- FOLDER/NAME.N.c, and prints a line for it: that path, what was changed, and the half that it
-- belongs to, with tabs between them. The changes are purely textual. KIND is `operators`, `names`,
-- which are looked up in FILE and the HEADERs, or a step to add to each number.

local path, folder, kind = ...
local headers = { select(4, ...) }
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

-- By the text alone, so that a change elsewhere moves no mutant into the other half.
local function half_of(change)
  local hash = 0
  for byte in change:gmatch "." do
    hash = (hash * 31 + byte:byte()) % 65521
  end
  return hash % 2
end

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
  change = change .. (seen[change] > 1 and "  #" .. seen[change] or "")
  print(target, change, half_of(change))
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
local function shift_numbers(number, line, step)
  local code = line:gsub("/%*.*", "")
  for first, digits, after in code:gmatch "()%f[%w_](%d%w*)()" do
    if tonumber(digits) and digits + step >= 0 then
      local shifted = (digits:find "x" and "0x%02X" or "%d"):format(digits + step)
      emit(number, number, code:sub(1, first - 1) .. shifted .. code:sub(after))
    end
  end
end

-- The name that a slip would put for each: the next constant of its enum, the next member of its
-- struct that has the same type, or the accessor of another width.
local function find_neighbours()
  local neighbours = {}
  local function join(names)
    for i, each in ipairs(names) do
      neighbours[each] = neighbours[each] or names[i + 1] or names[i - 1]
    end
  end
  join { "sim_get8", "sim_get16", "sim_get32", "sim_get64" }
  join { "sim_put16", "sim_put32", "sim_put64" }
  for _, source in ipairs { path, table.unpack(headers) } do
    local file <close> = assert(io.open(source))
    local text = file:read("a"):gsub("/%*.-%*/", "")
    for body in text:gmatch "\nenum [%w_]* ?(%b{})" do
      local constants = {}
      for constant in body:gmatch "[{,]%s*([%u][%u%d_]*)" do
        constants[#constants + 1] = constant
      end
      join(constants)
    end
    for body in text:gmatch "\nstruct [%w_]+ (%b{})" do
      local by_type = {}
      for type, declared in body:gsub("struct ", ""):gmatch "\n +([%w_]+) ([%w_, ]+);" do
        by_type[type] = by_type[type] or {}
        for member in declared:gmatch "[%w_]+" do
          table.insert(by_type[type], member)
        end
      end
      for _, members in pairs(by_type) do
        join(members)
      end
    end
  end
  return neighbours
end

local neighbours = find_neighbours()

local function swap_names(number, line)
  local code = line:gsub("/%*.*", "")
  for first, word, after in code:gmatch "()([%a_][%w_]*)()" do
    local is_variable = not word:find "^%u" and not code:sub(1, first - 1):find "[.>]$"
    if neighbours[word] and (not is_variable or word:find "^sim_") then
      emit(number, number, code:sub(1, first - 1) .. neighbours[word] .. code:sub(after))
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
  if is_code and tonumber(kind) then
    shift_numbers(number, line, tonumber(kind))
  elseif is_code and kind == "names" then
    swap_names(number, line)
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
