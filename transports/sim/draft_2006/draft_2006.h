/* The firmware of T10 06-203r6, 06-204r0 and 06-289r4, and the parts of it that quirks reuse. */
#ifndef TRANSPORTS_SIM_DRAFT_2006_DRAFT_2006_H
#define TRANSPORTS_SIM_DRAFT_2006_DRAFT_2006_H

#include "transports/sim/quirk.h"

enum {
    DRAFT_2006_GROUPS = 128,
    DRAFT_2006_FIRST_ROW = 16,
    DRAFT_2006_ROW_BYTES = 16,
    DRAFT_2006_FIRST_ROUTE = 12,
    DRAFT_2006_ROUTE_BYTES = 12,
};

void draft_2006_firmware(struct sim_firmware *firmware);

/* reports.c */
extern const struct sim_function draft_2006_report_permission, draft_2006_report_routes;

/* unlock.c */
extern const struct sim_function draft_2006_zone_unlock;
/* ZONE ACTIVATE, which notes the groups that it changes. */
void draft_2006_activate(struct sim_call *call);

/* Tells the port that this phy leads of the changes under a lock. */
typedef void draft_2006_herald(struct sim_expander *, uint8_t phy, const struct sim_lock *);
draft_2006_herald draft_2006_tell_by_access, draft_2006_tell_plainly;
bool draft_2006_reaches_group_3(const struct sim_expander *expander, uint8_t phy);
void draft_2006_unlock(struct sim_expander *expander, draft_2006_herald *tell);

/* Defects and personalities: tables of its own, and the names of those of sas2 that apply. */
extern const struct sim_quirk draft_2006_permission_defects[], draft_2006_route_defects[],
    draft_2006_unlock_defects[], draft_2006_personalities[];
extern const char *const draft_2006_borrowed_defects[], *const draft_2006_borrowed_personalities[];

/* Those that apply to draft-lock-release too. */
extern const struct sim_quirk drafts_lock_defects[], drafts_personalities[];
extern const char *const drafts_borrowed_defects[], *const drafts_borrowed_personalities[];

/* handled: for `a` microseconds after the routes change, the table is half built; byte 4 then
 * gets the bits `b`. */
sim_hook draft_2006_hook_rebuild_routes;
sim_hook drafts_hook_refuse_relock; /* checked */

#endif
