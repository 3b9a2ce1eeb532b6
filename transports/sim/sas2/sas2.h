/* The conforming SAS-2 firmware, and the parts of it that other firmware and quirks reuse. */
#ifndef TRANSPORTS_SIM_SAS2_SAS2_H
#define TRANSPORTS_SIM_SAS2_SAS2_H

#include "transports/sim/expander.h"

enum {
    SAS2_WRITABLE_PHY_FLAGS = 0x34,
    SAS2_MANAGEMENT_GROUP = 2,
    SAS2_BROADCAST_GROUP = 3,
    SAS2_LIMIT_UNIT_US = 100000,
};

enum sas2_save {
    SAS2_SHADOW_ONLY,
    SAS2_SAVED_ONLY,
    SAS2_SAVE_IF_ABLE,
    SAS2_SHADOW_AND_SAVED
};

void sas2_firmware(struct sim_firmware *firmware);

/* frame.c */
sim_faults sas2_check_frame(const struct sim_call *call);
void sas2_frame_response(struct sim_call *call);
bool sas2_answers_as_sas11(const struct sim_call *call);
/* How many more descriptors of this size the response may hold, if `asked` are wanted. */
unsigned sas2_page_size(const struct sim_call *call, unsigned asked, size_t descriptor_bytes);

/* access.c */
uint8_t sas2_source_group(const struct sim_call *call);
/* Zoning is enabled, and the table gives the sender this group. */
bool sas2_has_access(const struct sim_call *call, uint8_t group);
/* Zoning is enabled, and the table does not. */
bool sas2_is_denied(const struct sim_call *call, uint8_t group);
bool sas2_phy_is_denied(const struct sim_call *call, uint8_t phy);

/* change_count.c */
sim_faults sas2_check_change_count(const struct sim_call *call);
/* Moves the change count and originates Broadcast (Change). `phy` is -1 if no link changed. */
void sas2_announce_change(struct sim_expander *expander, int phy);

/* saving.c: `kind` is one of enum sim_saveable */
sim_faults sas2_check_save(const struct sim_call *call, unsigned save, unsigned kind);
bool sas2_writes_volatile(unsigned save);
bool sas2_writes_saved(const struct sim_call *call, unsigned save, unsigned kind);
void sas2_power_on(struct sim_expander *expander);

/* lock.c */
extern const struct sim_function sas2_zone_lock, sas2_zone_activate, sas2_zone_unlock;
sim_faults sas2_check_holder(const struct sim_call *call);
void sas2_restart_timer(struct sim_expander *expander);
void sas2_activate(struct sim_expander *expander);
void sas2_release(struct sim_expander *expander);
void sas2_receive_broadcast(struct sim_expander *expander, unsigned type);

/* load.c */
extern const struct sim_function sas2_enable_disable_zoning, sas2_configure_phys,
    sas2_configure_permissions;
bool sas2_group_is_fixed(unsigned group);
/* Sets row and column from a descriptor, which has its highest group first. */
void sas2_write_descriptor(struct sim_zoning *zoning, uint8_t source, const uint8_t *descriptor,
                           size_t bytes);

/* password.c */
extern const struct sim_function sas2_report_password, sas2_configure_password;
bool sas2_password_is_disabled(const uint8_t *password);
/* The password at byte 8 of the request is right, or presence is asserted. */
bool sas2_is_authenticated(const struct sim_call *call);

/* reports.c */
extern const struct sim_function sas2_report_general, sas2_report_manufacturer,
    sas2_report_permissions, sas2_report_broadcast, sas2_report_routes;
void sas2_read_descriptor(const struct sim_zoning *zoning, uint8_t source, uint8_t *descriptor,
                          size_t bytes);

/* discover.c */
extern const struct sim_function sas2_discover, sas2_discover_list;
/* For a request that names its phy in byte 9 and has IGNORE ZONE GROUP in byte 8. */
sim_faults sas2_check_phy(const struct sim_call *call);

/* phy_reports.c */
extern const struct sim_function sas2_report_phy_error_log, sas2_report_phy_sata,
    sas2_report_route_information;

/* control.c */
extern const struct sim_function sas2_configure_general, sas2_zoned_broadcast, sas2_phy_control;

#endif
