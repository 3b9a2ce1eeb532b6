std = "lua54"
max_line_length = 100
exclude_files = { "build*/" }

local case_globals = {
  read_globals = {
    "case", "family", "include", "join_cases", "repeat_cases", "requirement", "smp_function", "smp",
  },
}
files["cases"] = case_globals
files["docs/examples"] = case_globals
files["tests"] = case_globals

local topology_globals = {
  read_globals = { "format", "expander", "link", "initiator", "device", "permit" },
}
files["transports/sim/topologies"] = topology_globals
files["tests/guest/libsas"] = topology_globals
files["tests/fixtures/topology-1.lua"] = topology_globals
