/* Defects: the SAVE field, power cycles and default values. */
#include <string.h>

#include "transports/sim/defects/family.h"

static unsigned save_of(const struct sim_call *call) {
    return sim_get8(call, sim_save_offset(call)) & 3;
}

/* Reads SAVE `a` as `b`. */
static void misread_save(struct sim_call *call) {
    size_t at = sim_save_offset(call);
    if (save_of(call) == call->quirk->a)
        sim_patch_request(call, at, (sim_get8(call, at) & 0xFC) | call->quirk->b);
}

static void save_whole_shadow(struct sim_call *call) {
    if (sim_accepted(call) && save_of(call) >= SAS2_SAVE_IF_ABLE)
        *sim_zoning_of(call, SIM_TO_SAVE) = *sim_zoning_of(call, SIM_SHADOW);
}

static void allow_save(struct sim_call *call) {
    sim_waive_if(call, save_of(call) == call->quirk->a, SIM_CANNOT_SAVE);
}

static void refuse_save_if_able(struct sim_call *call) {
    sim_refuse_if(call, save_of(call) == SAS2_SAVE_IF_ABLE, SIM_CANNOT_SAVE);
}

static void make_current(struct sim_call *call, const struct sim_state *from, enum sim_copy copy) {
    struct sim_state *state = sim_state_of(call);
    sim_copy_kinds(&state->zoning[SIM_CURRENT], &from->zoning[copy], call->quirk->a);
    state->zoning[SIM_SHADOW] = state->zoning[SIM_CURRENT];
    if (call->quirk->a & SIM_SAVES_PASSWORD)
        memcpy(state->password[SIM_CURRENT], from->password[copy], SIM_PASSWORD_BYTES);
}

static void boot_from_defaults(struct sim_call *call) {
    make_current(call, call->before, SIM_DEFAULT);
}

static void boot_from_current(struct sim_call *call) {
    make_current(call, call->before, SIM_CURRENT);
}

static void keep_lock(struct sim_call *call) {
    sim_state_of(call)->lock = call->before->lock;
}

static void save_into_defaults(struct sim_call *call) {
    struct sim_state *state = sim_state_of(call);
    if (sim_accepted(call))
        sim_copy_kinds(&state->zoning[SIM_DEFAULT], &state->zoning[SIM_SAVED], call->quirk->a);
}

static void save_default_password(struct sim_call *call) {
    struct sim_state *state = sim_state_of(call);
    memcpy(state->password[SIM_DEFAULT], state->password[SIM_SAVED], SIM_PASSWORD_BYTES);
}

static void defaults_follow_current(struct sim_call *call) {
    sim_copy_kinds(sim_zoning_of(call, SIM_DEFAULT), sim_zoning_of(call, SIM_CURRENT),
                   call->quirk->a);
}

#define READS_SAVE(sent, read) .checked = misread_save, .a = (sent), .b = (read)

enum {
    SAVING = SIM_LOADS | SIM_CONFIGURE_PASSWORD
};

const struct sim_quirk sas2_saving_defects[] = {
    IN_EACH_SAVING("save-0-saves", "save.targets", "saves for SAVE 0", READS_SAVE(0, 3)),
    IN_EACH_SAVING("save-1-writes-both", "save.targets", "writes the volatile value for SAVE 1",
                   READS_SAVE(1, 3)),
    IN_EACH_SAVING("save-2-does-not-save", "save.targets", "does not save for SAVE 2",
                   READS_SAVE(2, 0)),
    IN_EACH_SAVING("save-3-only-saves", "save.targets", "only saves for SAVE 3", READS_SAVE(3, 1)),
    IN_ALL_LOADS("save-1-ignored", "save.targets", "takes SAVE 1 as SAVE 0", READS_SAVE(1, 0),
                 .unrestorable = true),
    IN_ALL_LOADS("save-3-does-not-save", "save.targets", "does not save for SAVE 3",
                 READS_SAVE(3, 0)),
    IN_ALL_LOADS("save-whole-shadow", "save.targets",
                 "saves all shadow values, and not just its own", .handled = save_whole_shadow),

    IN_ALL_AND(IN_EACH_SAVING, "pretends-to-save", "save.unsupported",
               "takes SAVE 1 and 3 and cannot save", WAIVES(SIM_CANNOT_SAVE), WITHOUT_SAVING),
    {"unsupported-save-1-accepted", "save.unsupported",
     "SAVE 1 is accepted where nothing can be saved", SAVING, .checked = allow_save, .a = 1,
     WITHOUT_SAVING},
    {"unsupported-save-3-accepted", "save.unsupported",
     "SAVE 3 is accepted where nothing can be saved", SAVING, .checked = allow_save, .a = 3,
     WITHOUT_SAVING},
    IN_EACH_SAVING("refuses-save-2", "save.unsupported", "gives 27h for SAVE 2",
                   .checked = refuse_save_if_able, WITHOUT_SAVING),
    IN_ALL("cannot-save-fails", "save.unsupported", "gives 02h for 27h",
           ANSWERS(SIM_CANNOT_SAVE, SIM_FAILED), WITHOUT_SAVING),
    IN_PHYS("checks-table-saving", "save.unsupported", "goes by whether the table can be saved",
            WAIVES(SIM_CANNOT_SAVE), .needs = "personality=saves-table-only"),

    FOR_ALL_AND_EACH_KIND("boot-defaults", "save.power-cycle",
                          "a power cycle takes the defaults for",
                          .power_cycled = boot_from_defaults),
    {"boot-defaults-password", "save.power-cycle", "a power cycle takes the default password",
     .power_cycled = boot_from_defaults, .a = SIM_SAVES_PASSWORD},
    FOR_ALL_AND_EACH_KIND("boot-keeps", "save.power-cycle",
                          "a power cycle keeps the current copy of",
                          .power_cycled = boot_from_current),
    {"boot-keeps-password", "save.power-cycle", "a power cycle keeps the current password",
     .power_cycled = boot_from_current, .a = SIM_SAVES_PASSWORD},
    {"boot-keeps-unsaveable", "save.power-cycle",
     "where nothing can be saved, a power cycle resets nothing", .power_cycled = boot_from_current,
     .a = SIM_SAVES_ALL, WITHOUT_SAVING},
    {"boot-keeps-lock", "save.power-cycle-unlocks", "the lock outlasts a power cycle",
     .power_cycled = keep_lock},

    FOR_EACH_KIND("default-is-saved", "save.defaults-fixed",
                  "the default follows the saved copy of", SIM_ACTIVATE,
                  .handled = save_into_defaults),
    FOR_EACH_KIND("default-is-current", "save.defaults-fixed",
                  "the default follows the current copy of", SIM_ACTIVATE,
                  .handled = defaults_follow_current, .power_cycled = defaults_follow_current),
    {"default-is-saved-password", "save.defaults-fixed",
     "the default password follows the saved one", SIM_CONFIGURE_PASSWORD,
     .handled = save_default_password},
    {0},
};
