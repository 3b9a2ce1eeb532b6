/* Personalities: saved values, short descriptors and the password. */
#include <string.h>

#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

static void saves_only(struct sim_config *config, const struct sim_quirk *quirk) {
    config->saves = quirk->a;
}

static void save_at_once(struct sim_call *call) {
    *sim_zoning_of(call, SIM_SAVED) = *sim_zoning_of(call, SIM_TO_SAVE);
}

static bool asks_for_unsaveable(const struct sim_call *call) {
    unsigned kind =
        call->function->role == SIM_REPORT_PASSWORD ? SIM_SAVES_PASSWORD : SIM_SAVES_PERMISSIONS;
    return (sim_get8(call, 4) & 3) == SIM_SAVED && !(call->expander->config.saves & kind);
}

static void refuse_saved_report(struct sim_call *call) {
    sim_refuse_if(call, asks_for_unsaveable(call), SIM_CANNOT_SAVE);
}

static void report_current_as_saved(struct sim_call *call) {
    if (!sim_accepted(call) || !asks_for_unsaveable(call))
        return;
    sim_patch_request(call, 4, SIM_CURRENT);
    call->function->act(call);
    call->response[6] |= SIM_SAVED;
}

static bool has_narrow_rows(const struct sim_call *call) {
    return !(sim_get8(call, 8) & 0x40);
}

static void refuse_narrow_rows(struct sim_call *call) {
    sim_refuse_if(call, has_narrow_rows(call), SIM_FAILED);
}

static void clear_upper_columns(const struct sim_call *call, struct sim_zoning *loaded,
                                const struct sim_zoning *before) {
    (void)before;
    for (unsigned i = 0; has_narrow_rows(call) && i < sim_get8(call, 7); i++) {
        uint8_t row[SIM_ROW_BYTES] = {0};
        sim_get_bytes(call, 16 + (size_t)16 * i, row + 16, 16);
        sas2_write_descriptor(loaded, (uint8_t)(sim_get8(call, 6) + i), row, sizeof row);
    }
}

static void widen_rows(struct sim_call *call) {
    sim_edit_loaded(call, clear_upper_columns);
}

static void zero_matches_all(struct sim_call *call) {
    static const uint8_t zero[SIM_PASSWORD_BYTES];
    sim_waive_if(call, memcmp(sim_state_of(call)->password[SIM_CURRENT], zero, sizeof zero) == 0,
                 SIM_NO_RIGHTS);
}

static void read_needs_presence(struct sim_call *call) {
    sim_waive_if(call, true, SIM_NO_RIGHTS);
    sim_refuse_if(call, !call->expander->presence, SIM_NO_PRESENCE);
}

static void read_needs_rights(struct sim_call *call) {
    sim_refuse_if(call, !call->expander->presence && !sas2_has_access(call, SAS2_MANAGEMENT_GROUP),
                  SIM_NO_RIGHTS);
}

static void cannot_disable(struct sim_call *call) {
    uint8_t wanted[SIM_PASSWORD_BYTES];
    sim_get_bytes(call, 40, wanted, sizeof wanted);
    call->faults |= sim_fault_if(sas2_password_is_disabled(wanted), SIM_CANNOT_DISABLE_PASSWORD);
}

static void cannot_disable_at_all(struct sim_call *call) {
    cannot_disable(call);
    sim_waive_if(call, true, SIM_NO_PRESENCE);
}

#define SAVES(name, description, kinds)                                                            \
    { name, NULL, description, .configure = saves_only, .a = (kinds), .topics = SIM_TOPIC_SAVING }

const struct sim_quirk sas2_storage_personalities[] = {
    SAVES("no-saving", "nothing can be saved", 0),
    SAVES("saves-table-only", "only the permission table can be saved", SIM_SAVES_PERMISSIONS),
    SAVES("saves-phys-only", "only zone phy information can be saved", SIM_SAVES_PHYS),
    SAVES("saves-enable-only", "only ZONING ENABLED can be saved", SIM_SAVES_ENABLE),
    SAVES("saves-password-only", "only the password can be saved", SIM_SAVES_PASSWORD),
    SAVES("saves-all-but-password", "everything but the password can be saved",
          SIM_SAVES_ALL & ~SIM_SAVES_PASSWORD),
    {"saves-at-load", NULL, "saved values are written by the load, not by the activation",
     SIM_LOADS, .handled = save_at_once},
    {"saved-report-refused", NULL, "nothing can be saved, and a report of saved values gets 27h",
     SIM_REPORT_PERMISSIONS | SIM_REPORT_PASSWORD, .checked = refuse_saved_report,
     .needs = "personality=no-saving", .topics = SIM_TOPIC_SAVED_REPORT},
    {"saved-report-current", NULL, "nothing can be saved, and a saved report shows current values",
     SIM_REPORT_PERMISSIONS | SIM_REPORT_PASSWORD, .handled = report_current_as_saved,
     .needs = "personality=no-saving", .topics = SIM_TOPIC_SAVED_REPORT},

    {"narrow-rows-refused", NULL, "256 zone groups; 16-byte descriptors are refused",
     SIM_LOAD_PERMISSIONS, .checked = refuse_narrow_rows, .needs = "personality=256-groups",
     .topics = SIM_TOPIC_NARROW_ROWS},
    {"narrow-rows-widened", NULL, "256 zone groups; 16-byte descriptors clear the upper columns",
     SIM_LOAD_PERMISSIONS, .handled = widen_rows, .needs = "personality=256-groups",
     .topics = SIM_TOPIC_NARROW_ROWS},

    {"zero-password-open", NULL, "while the password is all zero, any password matches",
     SIM_LOCK | SIM_CONFIGURE_PASSWORD, .checked = zero_matches_all},
    {"password-read-with-presence", NULL, "reading the password needs presence, else 26h",
     SIM_REPORT_PASSWORD, .checked = read_needs_presence, .topics = SIM_TOPIC_PASSWORD_READERS},
    {"password-read-with-rights", NULL, "reading it needs presence or group 2, with zoning off too",
     SIM_REPORT_PASSWORD, .checked = read_needs_rights, .topics = SIM_TOPIC_PASSWORD_READERS},
    {"password-unreadable", NULL, "nobody may read the password", SIM_REPORT_PASSWORD,
     .checked = sim_hook_refuse, .a = SIM_NO_RIGHTS, .topics = SIM_TOPIC_PASSWORD_READERS},
    {"password-read-fails", NULL, "a request to read the password gets 02h, where 21h is not due",
     SIM_REPORT_PASSWORD, .checked = sim_hook_refuse, .a = SIM_FAILED,
     .topics = SIM_TOPIC_PASSWORD_READERS},
    {"password-stays-enabled", NULL, "disabling the password gets 26h, and with presence 29h",
     SIM_CONFIGURE_PASSWORD, .checked = cannot_disable, .topics = SIM_TOPIC_PASSWORD_DISABLING},
    {"password-disable-unsupported", NULL, "disabling the password always gets 29h",
     SIM_CONFIGURE_PASSWORD, .checked = cannot_disable_at_all,
     .topics = SIM_TOPIC_PASSWORD_DISABLING},
    {0},
};
