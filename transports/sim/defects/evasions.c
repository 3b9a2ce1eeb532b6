/* Defects: firmware that gets out of being tested, or whose slips a retry would paper over. */
#include "transports/sim/defects/defects.h"
#include "transports/sim/defects/family.h"
#include "transports/sim/sas2/sas2.h"

static void busy_while_configuring(struct sim_call *call) {
    sim_refuse_if(call, sim_state_of(call)->lock.configuring && ++*call->scratch % 2, SIM_BUSY);
}

static void busy_at_first(struct sim_call *call) {
    sim_refuse_if(call, !call->faults && ++*call->scratch % 3 != 0, SIM_BUSY);
}

static void busy_for_a_time(struct sim_call *call) {
    if (call->function->role != SIM_ACTIVATE)
        *call->scratch = call->expander->now_us + call->quirk->a;
    sim_refuse_if(call,
                  call->function->role == SIM_ACTIVATE && call->expander->now_us < *call->scratch,
                  SIM_BUSY);
}

static void clear_bits_while_locked(struct sim_call *call) {
    if (sim_state_of(call)->lock.held)
        sim_hook_clear_bits(call);
}

static void clear_bits_after_first_lock(struct sim_call *call) {
    *call->scratch |= sim_state_of(call)->lock.held;
    if (*call->scratch && call->function->role == SIM_REPORT_GENERAL)
        sim_hook_clear_bits(call);
}

/* `a` and `b` are the halves of the address. */
static void name_one_manager(struct sim_call *call) {
    if (sim_accepted(call) && sim_state_of(call)->lock.held)
        sim_put64(call->response + (call->function->role == SIM_LOCK ? 8 : 40),
                  (uint64_t)call->quirk->a << 32 | call->quirk->b);
}

static void name_itself_manager(struct sim_call *call) {
    if (sim_accepted(call) && sim_state_of(call)->lock.held)
        sim_put64(call->response + (call->function->role == SIM_LOCK ? 8 : 40),
                  call->expander->config.address);
}

static void lose_activation(struct sim_call *call) {
    if (sim_accepted(call))
        *sim_zoning_of(call, SIM_CURRENT) = call->before->zoning[SIM_CURRENT];
}

static void flip_an_entry(struct sim_call *call) {
    struct sim_zoning *current = sim_zoning_of(call, SIM_CURRENT);
    if (sim_accepted(call))
        sim_set_permission(current, 100, 101, !sim_permits(current, 100, 101));
}

/* `a` is a set of the copies. */
static void start_one_way(struct sim_call *call) {
    for (enum sim_copy copy = 0; copy < SIM_COPIES; copy++)
        if (call->quirk->a >> copy & 1) {
            sim_set_permission(sim_zoning_of(call, copy), 10, 12, true);
            sim_set_permission(sim_zoning_of(call, copy), 12, 10, false);
        }
}

#define NAMES_MANAGER(name, text, ...)                                                             \
    {                                                                                              \
        name, "lock.reported", "the active zone manager always reads " text,                       \
            SIM_LOCK | SIM_REPORT_GENERAL, .needs = "named=0", __VA_ARGS__                         \
    }

const struct sim_quirk sas2_evasion_defects[] = {
    IN_LOCK("always-busy", "function.busy-ends", "is BUSY for ever", .checked = sim_hook_refuse,
            .a = SIM_BUSY),
    IN_ACTIVATE("always-busy", "function.busy-ends", "is BUSY for ever", .checked = sim_hook_refuse,
                .a = SIM_BUSY),
    {"activate-busy-for-6-s", "function.busy-ends",
     "ZONE ACTIVATE is BUSY for 6 s after a load of the table", SIM_ACTIVATE | SIM_LOAD_PERMISSIONS,
     .checked = busy_for_a_time, .a = 6000000},
    IN_GENERAL("busy-at-first", "function.never-busy", "is BUSY twice before it answers",
               .checked = busy_at_first),
    IN_DISCOVER("busy-while-configuring", "function.never-busy",
                "is BUSY every other time after a load", .checked = busy_while_configuring),
    IN_GENERAL("hides-saving-while-locked", "function.abilities-stay",
               "offers no saving while locked", .handled = clear_bits_while_locked, .a = 37,
               .b = 0x0F),
    {"presence-support-vanishes", "function.abilities-stay",
     "from the first lock on, physical presence reads as not supported",
     .handled = clear_bits_after_first_lock, .a = 36, .b = 0x08},
    NAMES_MANAGER("manager-is-junk", "DEADBEEFDEADBEEFh", .handled = name_one_manager,
                  .a = 0xDEADBEEF, .b = 0xDEADBEEF),
    NAMES_MANAGER("manager-is-zero", "zero", .handled = name_one_manager),
    NAMES_MANAGER("manager-is-the-expander", "as the expander's own address",
                  .handled = name_itself_manager),
    IN_UNLOCK("is-refused", "function.accepted",
              "gets 23h from the holder, as a second delivery would, and the lock stays",
              .checked = sim_hook_refuse, .a = SIM_LOCK_VIOLATION),
    IN_ACTIVATE("is-lost", "lock.activate", "is accepted, and changes no current value",
                .handled = lose_activation),
    IN_ACTIVATE("flips-an-entry", "lock.activate", "flips ZP[100,101] in the current table",
                .handled = flip_an_entry, .unrestorable = true),
    {"table-found-one-way", "permission.symmetric",
     "the current and saved tables start with ZP[10,12] = 1 and ZP[12,10] = 0",
     .started = start_one_way,
     .a = 1 << SIM_CURRENT | 1 << SIM_SHADOW | 1 << SIM_SAVED | 1 << SIM_TO_SAVE},
    {"default-table-one-way", "permission.symmetric",
     "the default table has ZP[10,12] = 1 and ZP[12,10] = 0", .started = start_one_way,
     .a = 1 << SIM_DEFAULT},
    IN_GENERAL("always-locked", "lock.unlock", "shows ZONE LOCKED from the start",
               SETS_BITS(36, 0x10), .evasive = true),
    IN_GENERAL("never-shows-presence", "lock.credentials",
               "never shows physical presence as asserted", CLEARS_BITS(36, 0x04), .evasive = true),
    IN_LOCK("fails-with-unread-password", "lock.credentials",
            "gets 02h, and no report shows that the password was right", .checked = sim_hook_refuse,
            .a = SIM_FAILED, .needs = "personality=password-unreadable", .evasive = true),
    {0},
};
