-- For draft-2005: the target is one of three shelves below a hub, all with few zones. The
-- supervisor has the lowest priority that there is, and sits in an ordinary group.
format(1)

expander "first" { address = "5000000a00000100", phys = 14, zones = 16 }
expander "second" { address = "5000000a00000200", phys = 10, zones = 8 }
expander "third" { address = "5000000a00000300", phys = 10, zones = 16 }
expander "hub" { address = "5000000a00000000", phys = 16, zones = 16, route_indexes = 32 }
expander "old" { address = "5000000a00000400", phys = 6, legacy = true }

for index, name in ipairs { "first", "second", "third" } do
  link { from = "hub", from_phy = 2 * index, to = name, to_phy = 8, width = 2 }
  device { address = 0x5000000c00000000 + index, expander = name, phy = 7, group = 2 }
end
link { from = "hub", from_phy = 15, to = "old", to_phy = 5, group = 2 }
device { address = "5000000c00000400", expander = "old", phy = 0 }

initiator { address = "5000000b00000001", expander = "first", phy = 12, group = 1 }
initiator { address = "5000000b00000002", expander = "first", phy = 3, group = 1, priority = 1 }

permit { 1, 2 }
