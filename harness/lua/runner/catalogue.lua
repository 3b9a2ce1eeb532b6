-- The requirement catalogue.

local core = require "core"
local schema = require "runner.schema"

---@alias smpcheck.Basis "proposal"|"corroborated"|"recalled"|"advisory"|"vendor"

---@class smpcheck.Requirement
---@field text string what the device must do
---@field basis smpcheck.Basis
---@field source? string where that was read
---@field level? "fail"|"warn" by default, only an advisory requirement warns
---@field rule? string the label that groups the parts of one rule
---@field document? string
---@field clauses? string[]
---@field ruling? string how a gap or contradiction in the document was settled
---@field need? string what every case that is mainly about it needs
---@field host? string the host stack that needs it
---@field unobservable? string why no test can observe it

local KEYS = {
  text = "string",
  basis = "string",
  source = "string?",
  level = "string?",
  rule = "string?",
  document = "string?",
  clauses = "table?",
  ruling = "string?",
  need = "string?",
  host = "string?",
  unobservable = "string?",
}
local LEVELS = {
  proposal = "fail",
  corroborated = "fail",
  recalled = "fail",
  advisory = "warn",
  vendor = "fail",
}

local catalogue = {
  ---@type table[] in the order of declaration
  list = {},
  ---@type table<string, table>
  by_id = {},
}

---@param id string
---@param given smpcheck.Requirement
function catalogue.add(id, given)
  schema.id("the requirement id", id)
  schema.check("requirement " .. id, given, KEYS)
  if catalogue.by_id[id] then
    error(("requirement %s is declared twice"):format(id))
  end
  if not LEVELS[given.basis] then
    error(("the basis of %s is proposal, corroborated, recalled, advisory or vendor"):format(id))
  end
  if given.level and given.level ~= "fail" and given.level ~= "warn" then
    error(("the level of %s is fail or warn"):format(id))
  end
  local entry = { id = id, source = "", level = LEVELS[given.basis] }
  for key in pairs(KEYS) do
    entry[key] = given[key] or entry[key]
  end
  entry.clauses = given.clauses and schema.strings("clauses", given.clauses)
  catalogue.list[#catalogue.list + 1] = entry
  catalogue.by_id[id] = entry
end

---@param id string
---@return table
function catalogue.get(id)
  if not catalogue.by_id[id] then
    local hint = core.suggest(id, catalogue.by_id)
    error(
      ("unknown requirement '%s'%s"):format(
        tostring(id),
        hint ~= "" and hint or "; see 'smpcheck list'"
      )
    )
  end
  return catalogue.by_id[id]
end

return catalogue
