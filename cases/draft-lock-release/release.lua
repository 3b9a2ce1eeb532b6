-- ZONE LOCK RELEASE.

-- Before anything is written, the harness tries a lock and a release. No timer ends a lock here, so
-- a release that does not work stops the run: this case comes first, and names the rule.
case "release/ends-the-first-lock" {
  checks = { "lock.unlock" },
  early = true,
  run = function(t)
    local reader = t:initiators()
    local was_locked, writable = reader:report_general().zone_locked, t:has "configure"
    local general, ours = reader:report_general(), false
    for _, initiator in ipairs { t:initiators() } do
      ours = ours or initiator.address == general.active_zone_manager
    end
    if writable or t.path.configure and ours and not was_locked then
      t:check(not (general.zone_locked and ours), {
        subject = "ZONE LOCKED after ZONE LOCK and ZONE LOCK RELEASE",
        expected = false,
        got = true,
        response = general,
        field = "zone_locked",
      })
    end
    t:need "configure"
  end,
}

family("release/", require "draft-2006.lib.unlocking")
