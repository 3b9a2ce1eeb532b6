-- How the catalogues of `draft-2006` and `draft-lock-release` declare requirements, and those that
-- they have in common.

---@class smpcheck.Notes
---@field ruling? string
---@field level? "fail"|"warn"
---@field unobservable? string

local catalogue = {}

catalogue.OUR_DUTY =
  { unobservable = "it binds the initiator, not the expander; the harness obeys it" }

---Reads the `sas2` catalogue without declaring it, so that a rule of both is worded once.
---@return table<string, smpcheck.Requirement>
local function read_sas2()
  local declare, rules = requirement, {}
  _G.requirement = function(id)
    return function(given) rules[id] = given end
  end
  require "sas2.requirements"
  _G.requirement = declare
  return rules
end

local SAS2 = read_sas2()

---@param id string
---@param notes? smpcheck.Notes
function catalogue.borrow(id, notes)
  for key, value in pairs(notes or {}) do
    SAS2[id][key] = value
  end
  requirement(id)(SAS2[id])
end

---@param name string
---@param source string
---@return fun(id: string, clauses: string[], text: string, notes?: smpcheck.Notes) define
function catalogue.document(name, source)
  return function(id, clauses, text, notes)
    notes = notes or {}
    requirement(id) {
      rule = name,
      basis = "proposal",
      source = source,
      document = name,
      clauses = clauses,
      text = text,
      ruling = notes.ruling,
      level = notes.level,
      unobservable = notes.unobservable,
    }
  end
end

local FRAMING = {
  "function.accepted",
  "framing.frame-type",
  "framing.function-echo",
  "framing.response-size",
  "framing.response-crc",
  "framing.response-length",
  "framing.fixed-size",
  "framing.list-length",
  "framing.unknown-function",
  "framing.request-length",
  "framing.bad-crc-ignored",
  "framing.bad-size-ignored",
  "framing.bad-type-ignored",
  "framing.answered",
  "refusal.no-effect",
}

local FIXTURES = {
  "lock.load-is-shadow",
  "lock.activate-repeats",
  "lock.activated-stays",
  "permission.row-and-column",
  "phy.load",
  "enable.values",
}

catalogue.FIXTURE =
  { ruling = "the documents do not define this function; set-up relies on it as in sas2" }

function catalogue.declare_shared()
  for _, id in ipairs(FRAMING) do
    catalogue.borrow(id)
  end
  for _, id in ipairs(FIXTURES) do
    catalogue.borrow(id, catalogue.FIXTURE)
  end
  catalogue.borrow("lock.unactivated-dropped", {
    level = "warn",
    ruling = "no document says what becomes of abandoned shadow values, so it only warns",
  })
end

return catalogue
