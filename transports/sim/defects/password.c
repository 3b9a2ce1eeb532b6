/* Defects: the zone manager password. */
#include <string.h>

#include "transports/sim/defects/family.h"

struct password {
    uint8_t bytes[SIM_PASSWORD_BYTES];
};

static struct password given_password(const struct sim_call *call) {
    struct password given;
    sim_get_bytes(call, 8, given.bytes, sizeof given.bytes);
    return given;
}

static const uint8_t *stored_password(const struct sim_call *call) {
    return sim_state_of(call)->password[SIM_CURRENT];
}

static bool gives(const struct sim_call *call, const void *password) {
    struct password given = given_password(call);
    return memcmp(given.bytes, password, sizeof given.bytes) == 0;
}

static void group_2_suffices(struct sim_call *call) {
    sim_waive_if(call, sas2_has_access(call, SAS2_MANAGEMENT_GROUP), SIM_NO_RIGHTS);
}

static void group_3_suffices(struct sim_call *call) {
    sim_waive_if(call, sas2_has_access(call, SAS2_BROADCAST_GROUP), SIM_NO_RIGHTS);
}

static void lock_suffices(struct sim_call *call) {
    sim_waive_if(call, !sas2_check_holder(call), SIM_NO_RIGHTS);
}

static void presence_does_not_suffice(struct sim_call *call) {
    call->faults |= sim_fault_if(!gives(call, stored_password(call)), SIM_NO_RIGHTS);
}

static void needs_lock(struct sim_call *call) {
    sim_refuse_if(call, sas2_check_holder(call), SIM_LOCK_VIOLATION);
}

static void remember_old(struct sim_call *call) {
    if (call->function->role == SIM_CONFIGURE_PASSWORD && sim_accepted(call))
        memcpy(call->scratch, call->before->password[SIM_CURRENT], SIM_PASSWORD_BYTES);
}

static void old_still_works(struct sim_call *call) {
    sim_waive_if(call, gives(call, call->scratch), SIM_NO_RIGHTS);
}

static void compare_with_saved(struct sim_call *call) {
    bool matches = gives(call, sim_state_of(call)->password[SIM_SAVED]);
    sim_waive_if(call, matches, SIM_NO_RIGHTS);
    sim_refuse_if(call,
                  !matches && !call->expander->presence &&
                      !sas2_has_access(call, SAS2_MANAGEMENT_GROUP),
                  SIM_NO_RIGHTS);
}

/* Compares `b` bytes from byte `a`. */
static void compare_part(struct sim_call *call) {
    struct password given = given_password(call);
    size_t first = call->quirk->a;
    sim_waive_if(call,
                 !sas2_password_is_disabled(stored_password(call)) &&
                     memcmp(given.bytes + first, stored_password(call) + first, call->quirk->b) ==
                         0,
                 SIM_NO_RIGHTS);
}

static void compare_as_strings(struct sim_call *call) {
    struct password given = given_password(call);
    sim_waive_if(call,
                 !sas2_password_is_disabled(stored_password(call)) &&
                     strncmp((const char *)given.bytes, (const char *)stored_password(call),
                             sizeof given.bytes) == 0,
                 SIM_NO_RIGHTS);
}

static void compare_7_bits(struct sim_call *call) {
    unsigned difference = sas2_password_is_disabled(stored_password(call));
    for (size_t i = 0; i < SIM_PASSWORD_BYTES; i++)
        difference |= (sim_get8(call, 8 + i) ^ stored_password(call)[i]) & 0x7F;
    sim_waive_if(call, !difference, SIM_NO_RIGHTS);
}

static void compare_disabled_too(struct sim_call *call) {
    sim_waive_if(call, gives(call, stored_password(call)), SIM_NO_RIGHTS);
}

static void disabled_means_open(struct sim_call *call) {
    sim_waive_if(call, sas2_password_is_disabled(stored_password(call)), SIM_NO_RIGHTS);
}

static void saved_only_needs_no_presence(struct sim_call *call) {
    sim_waive_if(call, (sim_get8(call, 6) & 3) == SAS2_SAVED_ONLY, SIM_NO_PRESENCE);
}

static void guard_current_only(struct sim_call *call) {
    sim_waive_if(call, (sim_get8(call, 4) & 3) != SIM_CURRENT, SIM_NO_RIGHTS);
}

static void needs_group_2(struct sim_call *call) {
    sim_refuse_if(call, sas2_is_denied(call, SAS2_MANAGEMENT_GROUP), SIM_ZONE_VIOLATION);
}

#define IN_EACH_CHECKING(...) IN_LOCK(__VA_ARGS__), IN_PASSWORD(__VA_ARGS__)
#define COMPARES(first, count) .checked = compare_part, .a = (first), .b = (count)

enum {
    CHECKING = SIM_LOCK | SIM_CONFIGURE_PASSWORD
};

const struct sim_quirk sas2_password_defects[] = {
    IN_PASSWORD("unguarded", "password.change-rights", "does not check the old password",
                WAIVES(SIM_NO_RIGHTS)),
    IN_PASSWORD("open-to-group-2", "password.change-rights", "takes access to group 2 as a right",
                .checked = group_2_suffices),
    IN_PASSWORD("open-to-holder", "password.change-rights", "takes the lock as a right",
                .checked = lock_suffices),
    IN_PASSWORD("ignores-presence", "password.change-rights", "does not count physical presence",
                .checked = presence_does_not_suffice),
    IN_PASSWORD("no-rights-fails", "password.change-rights-code", "gives 02h for 21h",
                ANSWERS(SIM_NO_RIGHTS, SIM_FAILED)),
    IN_PASSWORD("needs-lock", "password.no-lock-needed", "gets 23h without the lock",
                .checked = needs_lock),

    {"old-password-works", "password.takes-effect", "the last password still works after a change",
     CHECKING, .checked = old_still_works, .handled = remember_old},
    IN_LOCK("checks-saved-password", "lock.credentials", "compares with the saved password",
            .checked = compare_with_saved),

    {"password-31-bytes", "password.all-bytes", "the last byte of a password is never compared",
     CHECKING, COMPARES(0, 31)},
    IN_EACH_CHECKING("compares-31-bytes", "password.all-bytes", "ignores the password's last byte",
                     COMPARES(0, 31)),
    IN_EACH_CHECKING("skips-first-byte", "password.all-bytes", "ignores the password's first byte",
                     COMPARES(1, 31)),
    IN_EACH_CHECKING("compares-8-bytes", "password.all-bytes",
                     "compares sizeof(pointer) bytes of the password", COMPARES(0, 8)),
    IN_EACH_CHECKING("compares-strings", "password.all-bytes", "compares the password up to a NUL",
                     .checked = compare_as_strings),
    {"password-7-bit", "password.all-bytes", "the top bit of each password byte is ignored",
     CHECKING, .checked = compare_7_bits},

    IN_PASSWORD("disables-without-presence", "password.disable",
                "disables the password without presence", WAIVES(SIM_NO_PRESENCE)),
    IN_PASSWORD("disables-saved-without-presence", "password.disable",
                "disables the saved password without presence",
                .checked = saved_only_needs_no_presence),
    IN_PASSWORD("no-presence-gets-21h", "password.disable-code", "gives 21h for 26h",
                ANSWERS(SIM_NO_PRESENCE, SIM_NO_RIGHTS)),
    IN_EACH_CHECKING("matches-disabled", "password.disabled-never-matches",
                     "takes all FFh for a disabled password", .checked = compare_disabled_too),
    {"disabled-password-open", "password.takes-effect", "a disabled password matches everything",
     CHECKING, .checked = disabled_means_open},

    IN_PASSWORD_REPORT("unguarded", "password.report-rights", "tells anyone",
                       WAIVES(SIM_NO_RIGHTS)),
    IN_PASSWORD_REPORT("open-to-group-3", "password.report-rights",
                       "takes access to group 3 as a right", .checked = group_3_suffices),
    IN_PASSWORD_REPORT("open-to-holder", "password.report-rights", "takes the lock as a right",
                       .checked = lock_suffices),
    IN_PASSWORD_REPORT("guards-current-only", "password.report-rights",
                       "tells anyone the saved password", .checked = guard_current_only),
    IN_PASSWORD_REPORT("denied-gets-20h", "password.report-rights", "gives 20h for 21h",
                       ANSWERS(SIM_NO_RIGHTS, SIM_ZONE_VIOLATION)),

    IN_PASSWORD("needs-group-2", "password.change-rights",
                "wants access to group 2 as well as the password", .checked = needs_group_2),
    IN_PASSWORD("disables-despite-26h", "refusal.no-effect",
                "disables the password, and then gives 26h", ACTS_DESPITE(SIM_NO_PRESENCE),
                WITHOUT_SAVING),
    {0},
};
