-- The functions that the documents leave to others, as far as set-up relies on them.

family("fixture/", require "draft-2006.lib.procedure")

case "fixture/lock-again" {
  checks = { "lock.relock" },
  needs = { "configure" },
  run = function(t)
    local manager = t:initiators()
    manager:zone_lock():given "lock.credentials"
    manager:zone_lock():expect "ACCEPTED"
  end,
}
