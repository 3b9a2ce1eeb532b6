/* Personalities: what an OPEN is answered where the rules leave that free. */
#include "transports/sim/sas2/connection.h"

static void reject_while_locked(struct sas2_open *open, const struct sim_quirk *quirk) {
    if (!open->is_passed_on && open->expander->state.lock.held)
        open->answer = quirk->a;
}

static void retry_while_configuring(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    if (!open->is_passed_on && open->expander->state.lock.configuring)
        open->answer = DOMAIN_REJECT_OTHER;
}

static void let_device_reject(struct sas2_open *open, const struct sim_quirk *quirk) {
    (void)quirk;
    if (open->answer == DOMAIN_OPEN_ACCEPT && open->out != SAS2_TO_SMP_PORT)
        open->answer = DOMAIN_REJECT_OTHER;
}

const struct sim_quirk sas2_connection_personalities[] = {
    {"retry-while-locked", NULL, "while locked, a forbidden OPEN gets OPEN_REJECT (RETRY)",
     SAS2_LINK_HOOKS(.decided = reject_while_locked), .a = DOMAIN_REJECT_OTHER},
    {"retry-while-configuring", NULL,
     "from the first load to the unlock, a forbidden OPEN gets OPEN_REJECT (RETRY)",
     SAS2_LINK_HOOKS(.decided = retry_while_configuring)},
    {"no-destination-while-locked", NULL,
     "while locked, a forbidden OPEN gets OPEN_REJECT (NO DESTINATION)",
     SAS2_LINK_HOOKS(.decided = reject_while_locked), .a = DOMAIN_REJECT_NO_DESTINATION},
    {"devices-reject-opens", NULL, "the attached devices reject each OPEN that is passed to them",
     SAS2_LINK_HOOKS(.decided = let_device_reject)},
    {0},
};
