/* The defects of the sas2 firmware, in a table for each topic. */
#ifndef TRANSPORTS_SIM_DEFECTS_DEFECTS_H
#define TRANSPORTS_SIM_DEFECTS_DEFECTS_H

#include "transports/sim/quirk.h"

extern const struct sim_quirk sas2_request_defects[], sas2_response_defects[],
    sas2_refusal_defects[], sas2_lock_defects[], sas2_activation_defects[], sas2_timer_defects[],
    sas2_change_count_defects[], sas2_permission_defects[], sas2_phy_defects[],
    sas2_saving_defects[], sas2_access_defects[], sas2_discover_defects[], sas2_password_defects[],
    sas2_priority_defects[], sas2_oddity_defects[], sas2_evasion_defects[],
    sas2_phy_report_defects[], sas2_link_defects[], sas2_setting_defects[], sas2_route_defects[],
    sas2_event_defects[], sas2_host_defects[];

extern const struct sim_quirk *const sas2_defects[];
extern const char *const sas2_one_offs[];

#endif
