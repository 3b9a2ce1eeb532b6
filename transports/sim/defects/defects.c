#include "transports/sim/defects/defects.h"

#include "transports/sim/domain/sas2_domain.h"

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
    sas2_domain_defects,
    NULL,
};
