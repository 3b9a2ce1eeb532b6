/* The defects and personalities that only this firmware has. */
#include "transports/sim/defects/family.h"
#include "transports/sim/draft_2006/draft_2006.h"
#include "transports/sim/draft_lock_release/draft_lock_release.h"

static void note_the_loser(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION)
        sim_state_of(call)->lock.manager = call->origin.address;
}

static void want_a_dword(struct sim_config *config, const struct sim_quirk *quirk) {
    sim_firmware_find(&config->firmware, quirk->roles)->request_dwords = 1;
}

#define IN_RELEASE(...) IN_FUNCTIONS("release-", "ZONE LOCK RELEASE", SIM_UNLOCK, __VA_ARGS__)

const struct sim_quirk draft_lock_release_defects[] = {
    IN_RELEASE("missing", "lock.unlock", "is not implemented", .configure = sim_configure_remove,
               .unrestorable = true),
    IN_RELEASE("wants-a-dword", "lock.unlock", "refuses an 8-byte frame", .configure = want_a_dword,
               .unrestorable = true),
    IN_LOCK("steals", "lock.exclusive", "takes the lock from its holder",
            WAIVES(SIM_LOCK_VIOLATION)),
    IN_LOCK("refusal-registers", "refusal.no-effect", "registers the address that it refuses",
            .handled = note_the_loser),
    IN_LOCK("taken-fails", "lock.exclusive-code", "gives 02h while another holds the lock",
            ANSWERS(SIM_LOCK_VIOLATION, SIM_FAILED)),
    {"permission-lists-nothing", "permission.report", "REPORT ZONE PERMISSION gives no rows",
     SIM_REPORT_PERMISSIONS, READS_ONLY(7, 0)},
    {"permission-miscounts", "framing.list-length",
     "REPORT ZONE PERMISSION sets a stray bit in its count", SIM_REPORT_PERMISSIONS,
     SETS_BITS(15, 0x40)},
    {0},
};

static void start_timer(struct sim_call *call) {
    if (sim_accepted(call)) {
        sim_state_of(call)->lock.limit = (uint16_t)call->quirk->a;
        sas2_restart_timer(call->expander);
    }
}

const struct sim_quirk draft_lock_release_personalities[] = {
    {"locks-once", NULL, "the holder gets ZONE LOCK VIOLATION when it locks again", SIM_LOCK,
     .checked = drafts_hook_refuse_relock},
    {"lock-timer", NULL, "the lock expires after ten idle seconds", SIM_LOCK,
     .handled = start_timer, .a = 100},
    {"anyone-may-lock", NULL, "ZONE LOCK needs no access to group 2", SIM_LOCK,
     WAIVES(SIM_NO_RIGHTS)},
    {0},
};
