/* Defects: zone phy information, phy ranges, and enabling. */
#include <string.h>

#include "transports/sim/defects/family.h"

static size_t descriptor_at(const struct sim_call *call, size_t index) {
    return 8 + index * 4 * (sim_get8(call, 6) >> 2);
}

/* Of byte `a` in each descriptor, only the bits `b` are stored. */
static void mask_descriptors(struct sim_call *call) {
    for (size_t i = 0; !call->faults && i < sim_get8(call, 7); i++) {
        size_t at = descriptor_at(call, i) + call->quirk->a;
        sim_patch_request(call, at, sim_get8(call, at) & call->quirk->b);
    }
}

static void store_first_only(struct sim_call *call) {
    if (!call->faults && sim_get8(call, 7) > 1)
        sim_patch_request(call, 7, 1);
}

static void keep_old_flags(const struct sim_call *call, struct sim_zoning *loaded,
                           const struct sim_zoning *before) {
    for (size_t phy = 0; phy < call->expander->config.phy_count; phy++)
        loaded->phy_flags[phy] |= before->phy_flags[phy];
}

static void keep_high_phys(const struct sim_call *call, struct sim_zoning *loaded,
                           const struct sim_zoning *before) {
    (void)call;
    memcpy(loaded->phy_group + 32, before->phy_group + 32, SIM_MAX_PHYS - 32);
    memcpy(loaded->phy_flags + 32, before->phy_flags + 32, SIM_MAX_PHYS - 32);
}

static void clear_unlisted(const struct sim_call *call, struct sim_zoning *loaded,
                           const struct sim_zoning *before) {
    (void)before;
    bool listed[SIM_MAX_PHYS] = {false};
    for (size_t i = 0; i < sim_get8(call, 7); i++)
        listed[sim_get8(call, descriptor_at(call, i))] = true;
    for (size_t phy = 0; phy < SIM_MAX_PHYS; phy++)
        if (!listed[phy])
            loaded->phy_group[phy] = loaded->phy_flags[phy] = 0;
}

static void flags_stick(struct sim_call *call) {
    sim_edit_loaded(call, keep_old_flags);
}

static void ignore_high_phys(struct sim_call *call) {
    sim_edit_loaded(call, keep_high_phys);
}

static void replace_all_phys(struct sim_call *call) {
    sim_edit_loaded(call, clear_unlisted);
}

static void show_current_as_shadow(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[107] = call->response[63];
}

/* The highest value of byte `offset` in the first `count` descriptors. */
static unsigned highest(const struct sim_call *call, size_t offset, size_t count) {
    unsigned most = 0;
    for (size_t i = 0; i < count; i++)
        if (sim_get8(call, descriptor_at(call, i) + offset) > most)
            most = sim_get8(call, descriptor_at(call, i) + offset);
    return most;
}

static void allow_one_phy_more(struct sim_call *call) {
    unsigned phy = call->function->role == SIM_LOAD_PHYS ? highest(call, 0, sim_get8(call, 7))
                                                         : sim_get8(call, call->quirk->a);
    sim_waive_if(call, phy == call->expander->config.phy_count, SIM_NO_SUCH_PHY);
}

static void allow_negative_phys(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 9) >= 0x80, SIM_NO_SUCH_PHY);
}

static void check_first_phy_only(struct sim_call *call) {
    sim_waive_if(call, highest(call, 0, 1) < call->expander->config.phy_count, SIM_NO_SUCH_PHY);
}

static void allow_one_group_more(struct sim_call *call) {
    sim_waive_if(call, highest(call, 3, sim_get8(call, 7)) == call->expander->config.group_count,
                 SIM_GROUP_OUT_OF_RANGE);
}

static void check_first_group_only(struct sim_call *call) {
    sim_waive_if(call, highest(call, 3, 1) < call->expander->config.group_count,
                 SIM_GROUP_OUT_OF_RANGE);
}

static void take_crc_as_descriptor(struct sim_call *call) {
    sim_waive_if(call, descriptor_at(call, sim_get8(call, 7)) <= call->request_length + 4,
                 SIM_INCOMPLETE_LIST);
}

/* Reads the value `a` as `b`. */
static void misread_enable(struct sim_call *call) {
    if ((sim_get8(call, 8) & 3) == call->quirk->a)
        sim_patch_request(call, 8, call->quirk->b);
}

static void disabling_resets(struct sim_call *call) {
    if (!call->before->zoning[SIM_CURRENT].enabled || sim_zoning_of(call, SIM_CURRENT)->enabled)
        return;
    sim_copy_kinds(sim_zoning_of(call, SIM_CURRENT), sim_zoning_of(call, SIM_DEFAULT),
                   call->quirk->a);
    *sim_zoning_of(call, SIM_SHADOW) = *sim_zoning_of(call, SIM_CURRENT);
}

static void count_by_length(struct sim_call *call) {
    if (!call->faults && sim_get8(call, 3) > 0)
        sim_patch_request(call, 7, sim_get8(call, 3) - 1U);
}

static void refuse_last_phy(struct sim_call *call) {
    call->faults |=
        sim_fault_if(sim_get8(call, 9) + 1U == call->expander->config.phy_count, SIM_NO_SUCH_PHY);
}

#define STORES_ONLY(byte, bits) .checked = mask_descriptors, .a = (byte), .b = (bits)
#define READS_VALUE(sent, read) .received = misread_enable, .a = (sent), .b = (read)

const struct sim_quirk sas2_phy_defects[] = {
    IN_PHYS("drops-group-persistent", "phy.load", "ignores ZONE GROUP PERSISTENT",
            STORES_ONLY(1, 0x30)),
    IN_PHYS("drops-requested-inside", "phy.load", "ignores REQUESTED INSIDE ZPSDS",
            STORES_ONLY(1, 0x24)),
    IN_PHYS("drops-inside-persistent", "phy.load", "ignores INSIDE ZPSDS PERSISTENT",
            STORES_ONLY(1, 0x14)),
    IN_PHYS("group-6-bit", "phy.load", "stores six bits of the group", STORES_ONLY(3, 0x3F)),
    IN_PHYS("group-7-bit", "phy.load", "stores seven bits of the group", STORES_ONLY(3, 0x7F),
            WITH_256_GROUPS),
    IN_PHYS("stores-first-only", "phy.load", "stores only the first descriptor",
            .checked = store_first_only),
    IN_PHYS("flags-stick", "phy.load", "sets flags and never clears them", .handled = flags_stick,
            .unrestorable = true),
    IN_PHYS("32-bit-mask", "phy.load", "ignores phys from 32 up", .handled = ignore_high_phys),
    IN_PHYS("clears-unlisted", "phy.load", "clears the phys that it does not list",
            .handled = replace_all_phys),
    IN_DISCOVER("shadow-group-is-current", "phy.load", "gives the current group as the shadow one",
                .handled = show_current_as_shadow),

    IN_ALL_AND(IN_DISCOVER, "ignores-phy-range", "phy.range", "takes a phy that does not exist",
               WAIVES(SIM_NO_SUCH_PHY)),
    IN_PHYS("ignores-phy-range", "phy.range", "takes a phy that does not exist",
            WAIVES(SIM_NO_SUCH_PHY)),
    IN_PHY_CONTROL("ignores-phy-range", "phy.range", "takes a phy that does not exist",
                   WAIVES(SIM_NO_SUCH_PHY)),
    IN_DISCOVER("phy-off-by-one", "phy.range", "takes phy NUMBER OF PHYS",
                .checked = allow_one_phy_more, .a = 9),
    IN_PHYS("phy-off-by-one", "phy.range", "takes phy NUMBER OF PHYS",
            .checked = allow_one_phy_more),
    IN_PHY_CONTROL("phy-off-by-one", "phy.range", "takes phy NUMBER OF PHYS",
                   .checked = allow_one_phy_more, .a = 9),
    IN_DISCOVER("phy-signed", "phy.range", "takes phys from 80h up as negative, so in range",
                .checked = allow_negative_phys),
    IN_PHYS("checks-first-phy-only", "phy.range", "checks the phy of its first descriptor only",
            .checked = check_first_phy_only),
    IN_DISCOVER("no-phy-gets-16h", "phy.range", "gives 16h for 10h",
                ANSWERS(SIM_NO_SUCH_PHY, SIM_PHY_VACANT)),
    IN_LIST("ignores-phy-range", "phy.list-range", "gives an empty list for 10h",
            WAIVES(SIM_NO_SUCH_PHY)),
    IN_LIST("phy-off-by-one", "phy.list-range", "takes phy NUMBER OF PHYS",
            .checked = allow_one_phy_more, .a = 8),

    IN_PHYS("ignores-missing-descriptors", "phy.incomplete-list", "trusts the descriptor count",
            WAIVES(SIM_INCOMPLETE_LIST)),
    IN_PHYS("takes-crc-as-descriptor", "phy.incomplete-list", "lets one descriptor be missing",
            .checked = take_crc_as_descriptor),
    IN_PHYS("incomplete-gets-03h", "phy.incomplete-list", "gives 03h for 06h",
            ANSWERS(SIM_INCOMPLETE_LIST, SIM_BAD_LENGTH)),
    IN_PHYS("ignores-group-range", "phy.group-range", "takes a group that it lacks",
            WAIVES(SIM_GROUP_OUT_OF_RANGE)),
    IN_PHYS("group-off-by-one", "phy.group-range", "takes group 128",
            .checked = allow_one_group_more),
    IN_PHYS("checks-first-group-only", "phy.group-range",
            "checks the group of its first descriptor only", .checked = check_first_group_only),
    IN_PHYS("group-range-fails", "phy.group-range-code", "gives 02h for 25h",
            ANSWERS(SIM_GROUP_OUT_OF_RANGE, SIM_FAILED)),

    IN_ENABLE("zero-disables", "enable.values", "disables for value 0", READS_VALUE(0, 2)),
    IN_ENABLE("zero-enables", "enable.values", "enables for value 0", READS_VALUE(0, 1)),
    IN_ENABLE("never-enables", "enable.values", "ignores value 1", READS_VALUE(1, 0)),
    IN_ENABLE("never-disables", "enable.values", "ignores value 2", READS_VALUE(2, 0),
              .unrestorable = true),
    IN_DISCOVER("lacks-enabled", "enable.values", "never sets ZONING ENABLED",
                CLEARS_BITS(60, 0x01)),
    IN_LIST("lacks-enabled", "enable.values", "never sets ZONING ENABLED", CLEARS_BITS(16, 0x40)),
    IN_LIST("always-enabled", "enable.values", "always sets ZONING ENABLED", SETS_BITS(16, 0x40)),
    IN_ENABLE("takes-value-3", "enable.unknown-value", "takes value 3 as no change",
              READS_VALUE(3, 0)),
    IN_ENABLE("value-3-fails", "enable.unknown-value", "gives 02h for 22h",
              ANSWERS(SIM_UNKNOWN_ENABLE_VALUE, SIM_FAILED)),
    {"disabling-resets-table", "enable.keeps-configuration",
     "disabling zoning resets the permission table", SIM_ACTIVATE, .handled = disabling_resets,
     .a = SIM_SAVES_PERMISSIONS},
    {"disabling-resets-phys", "enable.keeps-configuration",
     "disabling zoning resets the phys' groups", SIM_ACTIVATE, .handled = disabling_resets,
     .a = SIM_SAVES_PHYS},

    IN_PHYS("counts-by-length", "phy.load",
            "stores every descriptor in the frame, whatever the count", .checked = count_by_length),
    IN_PHY_CONTROL("refuses-last-phy", "phy.range", "gives 10h for the last phy",
                   .checked = refuse_last_phy),
    {0},
};
