/* Defects: zoning that is stored and reported as it should be, and not obeyed. */
#include <string.h>

#include "transports/sim/hooks.h"
#include "transports/sim/sas2/connection.h"

static const struct sim_phy *phy_in(const struct sas2_open *open) {
    return &open->expander->config.phys[open->in];
}

/* An OPEN that goes by these is not checked. */
enum loophole {
    EVERY_OPEN,
    WHILE_LOCKED,
    SAME_GROUP,
    GROUP_0,
    LAST_GROUP,
    GROUP_77,
    LATER_LANE,
    FROM_TARGET,
    TO_SATA,
    TO_NEW_DEVICE,
    INSIDE,
};

static bool slips_through(const struct sas2_open *open, enum loophole loophole) {
    const struct sim_expander *expander = open->expander;
    bool is_to_phy = open->out != SAS2_TO_SMP_PORT;
    switch (loophole) {
    case WHILE_LOCKED:
        return expander->state.lock.held;
    case SAME_GROUP:
        return open->source_group == open->target_group;
    case GROUP_0:
        return open->source_group == 0 || open->target_group == 0;
    case LAST_GROUP:
        return open->target_group == expander->config.group_count - 1;
    case GROUP_77:
        return open->source_group == 77;
    case LATER_LANE:
        return phy_in(open)->initiator_protocols && phy_in(open)->attached_phy > 0;
    case FROM_TARGET:
        return !phy_in(open)->initiator_protocols;
    case TO_SATA:
        return is_to_phy && expander->config.phys[open->out].target_protocols & SIM_SATA;
    case TO_NEW_DEVICE:
        return is_to_phy && expander->state.phy_change_count[open->out] > 0;
    case INSIDE:
        return open->enters_inside || open->leaves_inside;
    default:
        return true;
    }
}

static void skip_check(struct sas2_open *open, const struct sim_quirk *quirk) {
    if (!open->is_passed_on && slips_through(open, quirk->a)) {
        open->is_passed_on = true;
        open->answer = DOMAIN_OPEN_ACCEPT;
    }
}

static void pass_on_rejected(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    open->is_passed_on = true;
}

static void reject_with(struct sas2_open *open, const struct sim_quirk *quirk) {
    if (!open->is_passed_on)
        open->answer = quirk->a;
}

static void reject_while_locked(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    if (open->enabled && open->expander->state.lock.held) {
        open->is_passed_on = false;
        open->answer = DOMAIN_REJECT_OTHER;
    }
}

static void use_default_table(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    open->table = &open->expander->state.zoning[SIM_DEFAULT];
}

static void mask_groups(struct sas2_open *open, const struct sim_quirk *quirk) {
    open->source_group &= (uint8_t)quirk->a;
    open->target_group &= (uint8_t)quirk->b;
}

static void check_always(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    open->enabled = true;
}

static void trust_claimed_group(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    if (open->frame[SAS2_OPEN_ZONE_GROUP])
        open->source_group = open->frame[SAS2_OPEN_ZONE_GROUP];
}

static void trust_source_address(struct sas2_open *open, const struct sim_quirk *quirk) {
    const struct sim_config *config = &open->expander->config;
    (void)quirk;
    for (unsigned phy = 0; phy < config->phy_count; phy++)
        if (config->phys[phy].attached_address == sas2_open_address(open->frame, SAS2_OPEN_SOURCE))
            open->source_group = open->table->phy_group[phy];
}

static void regroup_smp_port(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    if (open->out == SAS2_TO_SMP_PORT)
        open->target_group = SAS2_MANAGEMENT_GROUP;
}

static void forward_group_outside(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    open->forwarded_group = open->source_group;
}

static void forward_group_1_inside(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    if (open->leaves_inside)
        open->forwarded_group = 1;
}

/* `kinds` is a set of enum sim_saveable. */
static void go_by(struct sas2_open *open, const struct sim_zoning *zoning, unsigned kinds) {
    if (kinds & SIM_SAVES_ENABLE)
        open->enabled = zoning->enabled;
    if (kinds & SIM_SAVES_PERMISSIONS)
        open->table = zoning;
    if (kinds & SIM_SAVES_PHYS && !open->enters_inside)
        open->source_group = zoning->phy_group[open->in];
    if (kinds & SIM_SAVES_PHYS && !open->leaves_inside && open->out != SAS2_TO_SMP_PORT)
        open->target_group = zoning->phy_group[open->out];
}

static void go_by_shadow(struct sas2_open *open, const struct sim_quirk *quirk) {
    go_by(open, &open->expander->state.zoning[SIM_SHADOW], quirk->a);
}

static void go_by_crossbar(struct sas2_open *open, const struct sim_quirk *quirk) {
    go_by(open, &open->expander->hardware.crossbar, quirk->a);
}

static void program(struct sim_call *call) {
    call->expander->hardware.crossbar = *sim_zoning_of(call, SIM_CURRENT);
}

static void program_if_accepted(struct sim_call *call) {
    if (sim_accepted(call))
        program(call);
}

static void program_once_a_lock(struct sim_call *call) {
    if (!call->before->lock.activated)
        program_if_accepted(call);
}

static void program_when_enabling(struct sim_call *call) {
    if (!call->before->zoning[SIM_CURRENT].enabled)
        program_if_accepted(call);
}

static void program_only_ones(struct sim_call *call) {
    struct sim_zoning *crossbar = &call->expander->hardware.crossbar;
    const struct sim_zoning *current = sim_zoning_of(call, SIM_CURRENT);
    crossbar->enabled |= current->enabled;
    for (size_t group = 0; group < SIM_MAX_GROUPS; group++)
        for (size_t byte = 0; byte < SIM_ROW_BYTES; byte++)
            crossbar->permissions[group][byte] |= current->permissions[group][byte];
}

static void program_what_was_saved(struct sim_call *call) {
    const struct sim_zoning *saved = sim_zoning_of(call, SIM_SAVED);
    program_if_accepted(call);
    if (memcmp(saved, &call->before->zoning[SIM_SAVED], sizeof *saved) != 0)
        call->expander->hardware.crossbar = *saved;
}

static const struct sim_zoning *no_zoning(const struct sim_expander *expander) {
    static const struct sim_zoning disabled;
    (void)expander;
    return &disabled;
}

static const struct sim_zoning *shadow_zoning(const struct sim_expander *expander) {
    return &expander->state.zoning[SIM_SHADOW];
}

static bool keep_if_persistent(bool is_persistent, bool is_same_device) {
    (void)is_same_device;
    return is_persistent;
}

static bool keep_if_same_device(bool is_persistent, bool is_same_device) {
    (void)is_persistent;
    return is_same_device;
}

#define GROUPED(hook) SAS2_LINK_HOOKS(.grouped = (hook))
#define DECIDED(hook) SAS2_LINK_HOOKS(.decided = (hook))
#define UNCHECKED(loophole) DECIDED(skip_check), .a = (loophole)
/* These kinds of values reach the crossbar only as the hook has it. */
#define PROGRAMMED(role, hook, kinds)                                                              \
    role, .handled = (hook), .started = program, .power_cycled = program, GROUPED(go_by_crossbar), \
          .a = (kinds)
#define SINGLE .needs = "topology=single"
#define CASCADE .needs = "topology=cascade"

// clang-format off
const struct sim_quirk sas2_connection_defects[] = {
    {"open-ignores-table", "enforce.forbidden", "every OPEN is passed on", UNCHECKED(EVERY_OPEN)},
    {"open-unchecked-while-locked", "enforce.forbidden", "while locked, every OPEN is passed on",
     UNCHECKED(WHILE_LOCKED)},
    {"open-unchecked-within-a-group", "enforce.forbidden", "a group always reaches itself",
     UNCHECKED(SAME_GROUP)},
    {"open-unchecked-in-group-0", "enforce.forbidden", "group 0 is taken for no zoning",
     UNCHECKED(GROUP_0)},
    {"open-unchecked-to-last-group", "enforce.forbidden", "every group reaches the last one",
     UNCHECKED(LAST_GROUP)},
    {"open-unchecked-from-one-group", "enforce.forbidden", "group 77 reaches every group",
     UNCHECKED(GROUP_77)},
    {"open-unchecked-on-later-lanes", "enforce.forbidden",
     "only the first phy of a host's wide port is checked", UNCHECKED(LATER_LANE)},
    {"open-unchecked-from-targets", "enforce.forbidden", "only an initiator's OPEN is checked",
     UNCHECKED(FROM_TARGET)},
    {"open-unchecked-to-sata", "enforce.forbidden", "every group reaches a SATA device",
     UNCHECKED(TO_SATA)},
    {"open-unchecked-after-hot-plug", "enforce.forbidden",
     "every group reaches a phy whose link has changed", UNCHECKED(TO_NEW_DEVICE), SINGLE},
    {"open-unchecked-between-expanders", "enforce.forbidden",
     "an OPEN that crosses a link inside the ZPSDS is not checked", UNCHECKED(INSIDE), CASCADE},
    {"open-rejected-yet-passed-on", "enforce.forbidden",
     "a forbidden OPEN is rejected, and also sent to its destination", DECIDED(pass_on_rejected)},
    {"open-never-revoked", "enforce.forbidden", "a permission that was once active stays in force",
     PROGRAMMED(SIM_ACTIVATE, program_only_ones, SIM_SAVES_PERMISSIONS)},
    {"open-follows-first-activation", "enforce.forbidden",
     "only the first activation under a lock comes into force",
     PROGRAMMED(SIM_ACTIVATE, program_once_a_lock, SIM_SAVES_PERMISSIONS)},
    {"open-follows-unlock", "enforce.permitted", "a table comes into force only at ZONE UNLOCK",
     PROGRAMMED(SIM_UNLOCK, program_if_accepted, SIM_SAVES_PERMISSIONS)},
    {"open-keeps-old-groups", "enforce.forbidden",
     "phy groups come into force only when zoning is enabled",
     PROGRAMMED(SIM_ACTIVATE, program_when_enabling, SIM_SAVES_PHYS)},
    {"open-follows-default-table", "enforce.permitted", "only the fixed permissions are in force",
     GROUPED(use_default_table)},
    {"open-source-group-has-6-bits", "enforce.permitted", "the source group loses its upper bits",
     GROUPED(mask_groups), .a = 0x3F, .b = 0xFF},
    {"open-groups-have-7-bits", "enforce.permitted", "groups 128 to 255 are taken for 0 to 127",
     GROUPED(mask_groups), .a = 0x7F, .b = 0x7F, .needs = "personality=256-groups"},
    {"open-rejected-while-locked", "enforce.permitted", "while locked, every OPEN is rejected",
     DECIDED(reject_while_locked)},
    {"open-gets-no-destination", "enforce.reject",
     "a forbidden OPEN gets OPEN_REJECT (NO DESTINATION)",
     DECIDED(reject_with), .a = DOMAIN_REJECT_NO_DESTINATION},
    {"open-gets-no-answer", "enforce.reject", "a forbidden OPEN is dropped",
     DECIDED(reject_with), .a = DOMAIN_NO_ANSWER},
    {"open-follows-shadow-table", "enforce.current-only", "a loaded table is in force at once",
     GROUPED(go_by_shadow), .a = SIM_SAVES_PERMISSIONS},
    {"open-follows-shadow-groups", "enforce.current-only", "loaded phy groups are in force at once",
     GROUPED(go_by_shadow), .a = SIM_SAVES_PHYS},
    {"open-follows-shadow-enable", "enforce.current-only",
     "a loaded ZONING ENABLED is in force at once", GROUPED(go_by_shadow), .a = SIM_SAVES_ENABLE},
    {"open-follows-saved-table", "enforce.current-only", "a table that is only saved is in force",
     PROGRAMMED(SIM_ACTIVATE, program_what_was_saved, SIM_SAVES_PERMISSIONS)},
    {"open-follows-saved-groups", "enforce.current-only",
     "phy groups that are only saved are in force",
     PROGRAMMED(SIM_ACTIVATE, program_what_was_saved, SIM_SAVES_PHYS)},
    {"open-checked-while-disabled", "enforce.disabled", "the table is in force with zoning disabled",
     GROUPED(check_always)},
    {"open-checked-after-disabling", "enforce.disabled",
     "once zoning was enabled, the table stays in force",
     PROGRAMMED(SIM_ACTIVATE, program_only_ones, SIM_SAVES_ENABLE)},
    {"open-trusts-claimed-group", "enforce.source-group",
     "a SOURCE ZONE GROUP other than zero is believed on any phy", GROUPED(trust_claimed_group)},
    {"open-trusts-source-address", "enforce.source-group",
     "the source group is looked up by the frame's source address", GROUPED(trust_source_address)},
    {"open-to-smp-port-needs-group-2", "enforce.smp-port", "the SMP port is in group 2",
     GROUPED(regroup_smp_port)},
    {"open-shows-group-outside", "enforce.forwarded-group",
     "an OPEN leaves the ZPSDS with its source zone group", DECIDED(forward_group_outside)},
    {"open-carries-group-1-inside", "enforce.forwarded-group",
     "an OPEN that was checked goes on inside the ZPSDS in group 1",
     DECIDED(forward_group_1_inside), CASCADE},
    {"broadcast-ignores-table", "enforce.broadcast", "a broadcast goes to every port",
     SAS2_LINK_HOOKS(.broadcast_zoning = no_zoning), SINGLE},
    {"broadcast-follows-shadow", "enforce.broadcast", "a broadcast obeys the shadow table",
     SAS2_LINK_HOOKS(.broadcast_zoning = shadow_zoning), SINGLE},
    {"group-lost-at-link-reset", "enforce.group-kept",
     "a group that is not persistent is lost although the same device returns",
     SAS2_LINK_HOOKS(.keeps_group = keep_if_persistent), SINGLE},
    {"group-persistent-ignored", "enforce.group-kept",
     "a persistent group is lost when another device is attached",
     SAS2_LINK_HOOKS(.keeps_group = keep_if_same_device), SINGLE},
    {0},
};
// clang-format on
