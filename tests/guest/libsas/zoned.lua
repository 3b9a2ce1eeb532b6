-- The first initiator may reach both disks. The second manages the zoning, and reaches neither.
format(1)

expander "core" { address = "5000000a00002000", phys = 8 }
initiator { address = "5000000b00000001", expander = "core", phy = 0, width = 2, group = 8 }
initiator { address = "5000000b00000002", expander = "core", phy = 2, group = 11 }
device { address = "5000000c00002000", expander = "core", phy = 4, group = 9 }
device { address = "5000000c00002001", expander = "core", phy = 5, group = 10 }
permit { 8, 9 }
permit { 8, 10 }
