-- Rules of `sas2` that show only in a domain of several expanders, or to an exerciser.

---@param id string
---@param basis "recalled"|"advisory"
---@param text string
local function define(id, basis, text)
  local confidence = basis == "advisory" and " with less confidence"
    or ", not checked against its text"
  requirement(id) {
    rule = "domain",
    need = "zoning",
    basis = basis,
    text = text,
    source = "model-recalled from SAS-2" .. confidence,
  }
end

define(
  "domain.remote-manager",
  "recalled",
  "an expander that is locked through another one names the initiator as active zone manager"
)
define(
  "domain.update",
  "recalled",
  "each expander of a domain is locked, loaded, activated and unlocked by itself"
)
define(
  "domain.contention",
  "recalled",
  "of two managers in one domain, each is refused on the expanders that the other holds"
)
define(
  "domain.source-group",
  "recalled",
  "inside the ZPSDS, a request keeps the zone group of the phy by which it entered"
)
define(
  "domain.change-at-unlock",
  "advisory",
  "ZONE UNLOCK after an activated change originates a Broadcast (Change)"
)
define(
  "domain.zone-activate",
  "advisory",
  "Broadcast (Zone Activate) activates every other locked expander, which stays locked"
)
define(
  "domain.routes",
  "recalled",
  "the route table list of a self-configuring expander has every device beyond its neighbours"
)
define("domain.route-phys", "advisory", "a route names only phys of the port that it leads through")
define(
  "domain.route-groups",
  "recalled",
  "a route has the zone group of its device's phy, or of the boundary of the ZPSDS"
)
