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

enum sas2_rate {
    SAS2_RATE_DISABLED = 0x1,
    SAS2_RATE_1G5 = 0x8,
    SAS2_RATE_3G = 0x9,
    SAS2_RATE_6G = 0xA,
};

enum sas2_operation {
    SAS2_LINK_RESET = 1,
    SAS2_HARD_RESET = 2,
    SAS2_DISABLE = 3,
    SAS2_CLEAR_ERROR_LOG = 5,
    SAS2_CLEAR_AFFILIATION = 6,
    SAS2_SELECT_PORT = 7,
    SAS2_CLEAR_NEXUS_LOSS = 8,
    SAS2_SET_DEVICE_NAME = 9,
};

enum sas2_reason {
    SAS2_REASON_POWER_ON = 1,
    SAS2_REASON_HARD_RESET = 2,
    SAS2_REASON_LINK_RESET = 3,
    SAS2_REASON_TEST_STOPPED = 8,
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
/* The same for one that has no IGNORE ZONE GROUP. */
sim_faults sas2_check_visible_phy(const struct sim_call *call);

/* links.c */
/* The phy as its link stands: nothing is attached to one that is disabled or under test. */
struct sim_phy sas2_link_of(const struct sim_expander *expander, uint8_t id);
uint8_t sas2_rate_of(const struct sim_expander *expander, uint8_t id);
void sas2_reset_link(struct sim_expander *expander, uint8_t id, uint8_t reason);
void sas2_reset_hardware(struct sim_expander *expander);

/* phy_reports.c */
extern const struct sim_function sas2_report_phy_error_log, sas2_report_phy_sata;
/* A response with the change count, and the phy of byte 9. */
uint8_t *sas2_respond_for_phy(struct sim_call *call, size_t dwords);

/* phy_control.c */
extern const struct sim_function sas2_phy_control, sas2_phy_test;
/* What every write that names a phy in byte 9 checks. */
sim_faults sas2_check_phy_write(const struct sim_call *call);

/* routes.c */
extern const struct sim_function sas2_report_route_information, sas2_configure_route_information;
struct sim_route_entry sas2_route_entry(const struct sim_expander *expander, uint8_t phy,
                                        uint16_t index);
void sas2_set_route_entry(struct sim_expander *expander, struct sim_route_entry entry);

/* events.c */
extern const struct sim_function sas2_report_phy_event, sas2_report_phy_event_list,
    sas2_configure_phy_event, sas2_report_self_configuration;
unsigned sas2_event_total(const struct sim_expander *expander);

/* gpio.c */
extern const struct sim_function sas2_read_gpio, sas2_read_gpio_enhanced, sas2_write_gpio,
    sas2_write_gpio_enhanced;

/* control.c */
extern const struct sim_function sas2_configure_general, sas2_zoned_broadcast;
void sas2_reset_general(struct sim_expander *expander);
void sas2_put_general(const struct sim_expander *expander, uint8_t *frame);

static inline bool sas2_is_peak(uint8_t source) {
    return source >= 0x2B && source <= 0x2E;
}

static inline struct sim_phy_registers *sas2_named_registers(const struct sim_call *call) {
    return &call->expander->hardware.phys[sim_get8(call, 9)];
}

#endif
