---@type smpcheck.Profile
return {
  survey = require "common.survey",
  needs = require "common.needs",
  priorities = require("sas2.lib.priority_table").pairs,
}
