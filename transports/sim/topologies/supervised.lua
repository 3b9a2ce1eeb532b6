-- For draft-2005: three zoning expanders in a row and a legacy one. The first initiator is the
-- active supervisor; the second is an ordinary host.
format(1)

expander "core" { address = "5000000a00000000", phys = 24 }
expander "shelf" { address = "5000000a00000100", phys = 16 }
expander "leaf" { address = "5000000a00000200", phys = 12 }
expander "old" { address = "5000000a00000300", phys = 8, legacy = true }

link { from = "core", from_phy = 4, to = "shelf", to_phy = 0, width = 2 }
link { from = "shelf", from_phy = 2, to = "leaf", to_phy = 0 }
link { from = "core", from_phy = 6, to = "old", to_phy = 0, group = 3 }

initiator {
  address = "5000000b00000001", expander = "core", phy = 0, width = 2, group = 127, priority = 7,
}
initiator { address = "5000000b00000002", expander = "core", phy = 2, width = 2, group = 1 }

for shelf, name in ipairs { "core", "shelf", "leaf" } do
  local first = 0x5000000c00000000 + 0x100 * shelf
  device { address = first, expander = name, phy = 8, group = 2 }
  device { address = first + 1, expander = name, phy = 9, group = 3 }
  device { address = first + 2, expander = name, phy = 10, group = 2, kind = "sata" }
end
device { address = "5000000c00000400", expander = "old", phy = 2 }
device { address = "5000000c00000401", expander = "old", phy = 3 }

permit { 1, 2 }
