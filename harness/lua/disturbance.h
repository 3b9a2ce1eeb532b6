/* What a link event does to an attempt at a case. The case went by a survey that no longer held, so
 * its findings about phys are set aside: they stay in the record, and the case runs again. */
#ifndef HARNESS_LUA_DISTURBANCE_H
#define HARNESS_LUA_DISTURBANCE_H

#include "harness/engine/device/link_watch.h"

enum {
    DISTURBANCE_MOST_ATTEMPTS = 8
};

/* Whether the attempt has a finding that a link event could explain. */
bool disturbance_is_possible(const struct smp_profile *profile, const json_t *attempt);

/* If the news could explain how the attempt went, moves those findings to its "set_aside". */
bool disturbance_weigh(const struct smp_profile *profile, json_t *attempt, struct link_news news);

/* For a case whose last DISTURBANCE_MOST_ATTEMPTS were all disturbed. What each of them found, with
 * the same devices attached throughout, is the expander's doing. Else the case could not be run. */
void disturbance_give_up(json_t *attempts, bool changed_attachment, unsigned phy);

/* Closes the watch, and tells in the record what it saw and which cases ran again. */
void disturbance_report(struct link_watch *watch, json_t *record);

#endif
