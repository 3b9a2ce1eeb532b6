---@meta
-- The globals of a file of cases, for the Lua language server.
-- luacheck: globals case join_cases repeat_cases requirement smp_function family smp
-- luacheck: no unused args

---@param id string
---@return fun(declaration: smpcheck.Case)
function case(id) end

---@param id string
---@return fun(declaration: smpcheck.Requirement)
function requirement(id) end

---@param name string
---@return fun(declaration: smpcheck.FunctionSpec)
function smp_function(name) end

---@param id string
---@return fun(ids: string[])
function join_cases(id) end

---@param prefix string
---@return fun(declaration: smpcheck.Repetition)
function repeat_cases(prefix) end

---@param prefix string the start of the id of each case that `declare` generates
---@param declare fun(prefix: string)
function family(prefix, declare) end

---@type smpcheck.Smp
smp = nil
