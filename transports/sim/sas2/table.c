/* The functions and result codes of SAS-2. */
#include "transports/base/memory.h"
#include "transports/sim/sas2/sas2.h"

static const struct sim_function *const functions[] = {
    &sas2_report_general,        &sas2_report_manufacturer,   &sas2_report_permissions,
    &sas2_report_password,       &sas2_report_broadcast,      &sas2_discover,
    &sas2_report_phy_error_log,  &sas2_report_phy_sata,       &sas2_report_route_information,
    &sas2_discover_list,         &sas2_report_routes,         &sas2_configure_general,
    &sas2_enable_disable_zoning, &sas2_zoned_broadcast,       &sas2_zone_lock,
    &sas2_zone_activate,         &sas2_zone_unlock,           &sas2_configure_password,
    &sas2_configure_phys,        &sas2_configure_permissions, &sas2_phy_control,
};

void sas2_firmware(struct sim_firmware *firmware) {
    *firmware = (struct sim_firmware){
        .codes =
            {
                [SIM_ACCEPTED] = 0x00,
                [SIM_UNKNOWN_FUNCTION] = 0x01,
                [SIM_FAILED] = 0x02,
                [SIM_BAD_LENGTH] = 0x03,
                [SIM_BAD_CHANGE_COUNT] = 0x04,
                [SIM_BUSY] = 0x05,
                [SIM_INCOMPLETE_LIST] = 0x06,
                [SIM_NO_SUCH_PHY] = 0x10,
                [SIM_NO_SUCH_INDEX] = 0x11,
                [SIM_NOT_SATA] = 0x12,
                [SIM_UNKNOWN_OPERATION] = 0x13,
                [SIM_PHY_VACANT] = 0x16,
                [SIM_UNKNOWN_DESCRIPTOR] = 0x18,
                [SIM_UNKNOWN_FILTER] = 0x19,
                [SIM_ZONE_VIOLATION] = 0x20,
                [SIM_NO_RIGHTS] = 0x21,
                [SIM_UNKNOWN_ENABLE_VALUE] = 0x22,
                [SIM_LOCK_VIOLATION] = 0x23,
                [SIM_NOT_ACTIVATED] = 0x24,
                [SIM_GROUP_OUT_OF_RANGE] = 0x25,
                [SIM_NO_PRESENCE] = 0x26,
                [SIM_CANNOT_SAVE] = 0x27,
                [SIM_NO_SUCH_SOURCE_GROUP] = 0x28,
                [SIM_CANNOT_DISABLE_PASSWORD] = 0x29,
                [SIM_INVALID_FIELD] = 0x2A,
            },
        .check_frame = sas2_check_frame,
        .frame_response = sas2_frame_response,
        .power_on = sas2_power_on,
        .timer_expired = sas2_release,
        .receive_broadcast = sas2_receive_broadcast,
    };
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        sim_firmware_add(firmware, functions[i]);
}
