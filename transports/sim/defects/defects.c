#include "transports/sim/defects/defects.h"

#include "transports/sim/domain/sas2_domain.h"
#include "transports/sim/sas2/connection.h"

const struct sim_quirk *const sas2_defects[] = {
    sas2_request_defects,
    sas2_response_defects,
    sas2_refusal_defects,
    sas2_lock_defects,
    sas2_activation_defects,
    sas2_timer_defects,
    sas2_change_count_defects,
    sas2_permission_defects,
    sas2_phy_defects,
    sas2_saving_defects,
    sas2_access_defects,
    sas2_discover_defects,
    sas2_password_defects,
    sas2_priority_defects,
    sas2_oddity_defects,
    sas2_evasion_defects,
    sas2_phy_report_defects,
    sas2_link_defects,
    sas2_setting_defects,
    sas2_route_defects,
    sas2_event_defects,
    sas2_host_defects,
    sas2_domain_defects,
    sas2_connection_defects,
    NULL,
};

/* Each of these shows at once, in the response or in the current values, whenever it happens. */
const char *const sas2_one_offs[] = {
    "activate-is-lost",
    "activate-flips-an-entry",
    "unlock-open-to-strangers",
    "unlock-keeps-lock",
    "unlock-is-refused",
    "activate-needs-no-lock",
    "all-keeps-frame-type",
    "all-crc-big-endian",
    "table-report-lacks-locked",
    "general-hides-saving-while-locked",
    NULL,
};
