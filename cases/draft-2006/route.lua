-- REPORT ZONE ROUTE TABLE (06-204r0): what can be judged without knowing the domain.

local access = require "common.access"
local checks = require "draft-2006.lib.checks"
local domain = require "common.domain"
local routes = require "draft-2006.lib.routes"

local NAME, LENGTH = "report_zone_route_table", "INVALID_REQUEST_FRAME_LENGTH"
local NO_PHY, NO_INDEX = "PHY_DOES_NOT_EXIST", "ZONE_ROUTE_INDEX_DOES_NOT_EXIST"
local WITH_TABLE, LAST_INDEX = { "route-table" }, 0xffff

local function first_table_phy(t)
  return routes.table_phys(t)[1]
end

local function any_phy(t)
  return first_table_phy(t) or t.device.phys[1].id
end

local function page_of(t, first, most, phy)
  return routes.ask(t:initiators(), phy or first_table_phy(t), first, most):given "route.supported"
end

---Without a table, the function shows by its own refusal.
local function expect_answered(t, sender)
  routes
    .ask(sender, any_phy(t), 0, 1)
    :expect { "ACCEPTED", not first_table_phy(t) and NO_INDEX or nil }
end

case "route/supported" {
  checks = { "route.supported" },
  run = function(t)
    expect_answered(t, (t:initiators()))
    for _, phy in ipairs(routes.table_phys(t)) do
      page_of(t, 0, 1, phy)
    end
  end,
}

case "route/any-initiator/under-a-lock" {
  checks = { "route.any-initiator" },
  needs = { "configure", "two-initiators" },
  run = function(t)
    local manager, other = t:initiators()
    routes.ask(manager, any_phy(t), 0, 1):expect({ "ACCEPTED", NO_INDEX }, "route.supported")
    expect_answered(t, other)
    manager:zone_lock():given "lock.credentials"
    expect_answered(t, manager)
    expect_answered(t, other)
  end,
}

case "route/any-initiator/without-rights" {
  checks = { "route.any-initiator" },
  needs = { "configure", "attached-initiators" },
  run = function(t) expect_answered(t, access.arrange(t, {}).subject) end,
}

case "route/response-frame" {
  checks = { "route.response-frame" },
  needs = WITH_TABLE,
  run = function(t)
    for _, most in ipairs { 1, 2, routes.IN_A_FRAME } do
      local page = page_of(t, 0, most)
      checks.header(t, page, NAME, 2 + 3 * (page:get "descriptor_count" or 0))
    end
  end,
}

case "route/never-truncated" {
  checks = { "framing.never-truncated" },
  needs = { "route-table", "malformed" },
  run = function(t)
    checks.never_truncated(t, NAME, { phy = first_table_phy(t), most_descriptors = 2 })
  end,
}

case "route/echo" {
  checks = { "route.echo" },
  needs = WITH_TABLE,
  run = function(t)
    local last = t.device.route_indexes - 1
    for _, phy in ipairs(routes.table_phys(t)) do
      page_of(t, last, 1, phy):expect { phy = phy, first_index = last }
    end
    for bit = 0, 15 do
      local first = math.min(1 << bit, last)
      page_of(t, first, 1):expect { first_index = first }
    end
  end,
}

local function expect_count(t, first, most)
  local page = routes.ask(t:initiators(), first_table_phy(t), first, most)
  if page:is "REFUSED" and (most == 0 or most > routes.IN_A_FRAME) then
    return page
  end
  local bound = math.min(most, t.device.route_indexes - first, routes.IN_A_FRAME)
  checks.count(t, page:expect "ACCEPTED", math.min(most, 1), bound)
  return page
end

case "route/count/one-to-a-full-frame" {
  checks = { "route.count" },
  needs = WITH_TABLE,
  run = function(t)
    for _, most in ipairs { 1, 2, 3, 4, 8, 16, 32, 64, 83, 84 } do
      expect_count(t, 0, most)
    end
  end,
}

case "route/count/none-or-too-many" {
  checks = { "route.count" },
  needs = WITH_TABLE,
  run = function(t)
    t:choice("route.none-asked", "REPORT ZONE ROUTE TABLE for no entries", expect_count(t, 0, 0))
    for _, most in ipairs { 84, 85, 127, 128, 129 } do
      expect_count(t, 0, most)
    end
    t:choice(
      "route.too-many-asked",
      "REPORT ZONE ROUTE TABLE for 255 entries",
      expect_count(t, 0, 255)
    )
  end,
}

case "route/count/end-of-table" {
  checks = { "route.count" },
  needs = WITH_TABLE,
  run = function(t)
    for _, left in ipairs { 1, 2, 83, 84 } do
      for _, most in ipairs { 1, 2, 3, 84 } do
        expect_count(t, math.max(t.device.route_indexes - left, 0), most)
      end
    end
  end,
}

---Reads a stretch of the table in pages of two sizes, while it holds still.
local function expect_same_in_pages(t, phy, first, size)
  local function read(page)
    return routes.read(t, t:initiators(), phy, { first = first, count = 24, page = page })
  end
  local steady, readings = domain.eventually(t, function()
    local before, paged = read(), read(size)
    return paged.text == before.text or not paged.configuring and read().text == before.text,
      { before, paged }
  end)
  if not steady then
    t:skip("the route table does not hold still", "a quiet domain")
  end
  for index = first, math.min(first + 24, t.device.route_indexes) - 1 do
    local wanted, entry = routes.show(readings[1].entries[index]), readings[2].entries[index]
    t:check(routes.show(entry) == wanted, {
      subject = ("entry %d of phy %d, in pages of %d"):format(index, phy, size),
      expected = wanted,
      got = routes.show(entry),
      response = entry,
    })
  end
end

case "route/pages-agree" {
  checks = { "route.paging" },
  needs = WITH_TABLE,
  run = function(t)
    local phys, last = routes.table_phys(t), t.device.route_indexes - 1
    for _, first in ipairs { 0, 72, 120, 248, math.max(last - 12, 0) } do
      for _, size in ipairs(first <= last and { 1, 5 } or {}) do
        expect_same_in_pages(t, phys[1], first, size)
      end
    end
    expect_same_in_pages(t, phys[#phys], 0, 1)
  end,
}

case "route/configuring-ends" {
  checks = { "route.configuring-ends" },
  needs = WITH_TABLE,
  run = function(t)
    local _, page = domain.eventually(t, function()
      local page = page_of(t, 0, 1)
      return not page.zone_route_table_configuring, page
    end)
    page:expect { zone_route_table_configuring = false }
  end,
}

case "route/index-range/past-the-end" {
  checks = { "route.index-range" },
  run = function(t)
    local indexes = t.device.route_indexes
    for _, first in ipairs {
      indexes,
      indexes + 1,
      indexes + 0xff & ~0xff,
      0x7fff,
      0x8000,
      LAST_INDEX,
    } do
      for _, most in
        ipairs(first >= indexes and first <= LAST_INDEX and { 1, routes.IN_A_FRAME } or {})
      do
        routes.ask(t:initiators(), any_phy(t), first, most):expect(NO_INDEX)
      end
    end
  end,
}

case "route/index-range/without-table-routing" {
  checks = { "route.index-range" },
  run = function(t)
    local judged = false
    for _, phy in ipairs(t.device.phys) do
      if phy.routing ~= domain.TABLE_ROUTING then
        routes.ask(t:initiators(), phy.id, 0, 1):expect(NO_INDEX)
        judged = true
      end
    end
    if not judged then
      t:inapplicable "every phy has table routing"
    end
  end,
}

-- A phy that does not exist has no table routing either, and which of the two counts is advisory.
case "route/phy-range" {
  checks = { "route.phy-range", "priority.order" },
  run = function(t)
    local count = t.device.phy_count
    local alias = math.max(any_phy(t) | 0x80, count) -- a real phy, to firmware that drops a bit
    for _, phy in ipairs { count, math.min(count + 1, 255), alias, 255 } do
      routes
        .ask(t:initiators(), phy, 0, 1)
        :expect({ NO_PHY, NO_INDEX })
        :expect(NO_PHY, "priority.order")
    end
  end,
}

family("priority/report-zone-route-table/", function(prefix)
  local function declare(slug, first, second, faults)
    case(prefix .. slug) {
      checks = { first == LENGTH and "route.length-first" or "priority.order", "priority.one-of" },
      needs = { faults.pad and "malformed" },
      run = function(t)
        local response = t:initiators():send(NAME, {
          phy = faults.phy and t.device.phy_count or any_phy(t),
          first_index = faults.index and t.device.route_indexes or 0,
          most_descriptors = 1,
          pad = faults.pad,
        })
        response:expect(
          { first, NO_PHY, NO_INDEX },
          first == LENGTH and "route.length-first" or "priority.one-of"
        )
        checks.outranks(t, response, { function_name = NAME, first = first, second = second })
      end,
    }
  end
  declare("length+no-such-phy", LENGTH, NO_PHY, { pad = 4, phy = true })
  declare("length+no-such-index", LENGTH, NO_INDEX, { pad = 4, index = true })
  declare("no-such-phy+no-such-index", NO_PHY, NO_INDEX, { phy = true, index = true })
  declare("all", LENGTH, NO_PHY, { pad = 4, phy = true, index = true })
end)
