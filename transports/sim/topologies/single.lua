-- For any profile: one expander with two initiators and two disks, and an exerciser on its links.
format(1)

expander "only" { address = "5000000a00000000", phys = 36 }

initiator { address = "5000000b00000001", expander = "only", phy = 0, width = 4, priority = 7 }
initiator { address = "5000000b00000002", expander = "only", phy = 4, width = 4 }

device { address = "5000000c00000008", expander = "only", phy = 8 }
device { address = "5000000c00000009", expander = "only", phy = 9, kind = "sata" }
