-- For draft-2006: two shelves in a row below the target, whose route indexes take both bytes.
format(1)

expander "core" { address = "5000000a00000000", phys = 36, route_indexes = 300 }
expander "shelf" { address = "5000000a00000100", phys = 12 }
expander "leaf" { address = "5000000a00000200", phys = 10, priority = 5 }

link { from = "core", from_phy = 28, to = "shelf", to_phy = 0, width = 2 }
link { from = "shelf", from_phy = 2, to = "leaf", to_phy = 0 }

initiator { address = "5000000b00000001", expander = "core", phy = 0, width = 4 }
initiator { address = "5000000b00000002", expander = "core", phy = 4, width = 4 }

for shelf, place in ipairs { { "core", 8 }, { "shelf", 4 }, { "leaf", 4 } } do
  for slot = 0, 3 do
    device {
      address = 0x5000000c00000000 + 0x100 * shelf + slot,
      kind = slot == 3 and "sata" or "target",
      expander = place[1],
      phy = place[2] + slot,
    }
  end
end
