/* Expanders that differ from the plain one and still conform, in a table for each topic. */
#ifndef TRANSPORTS_SIM_PERSONALITIES_PERSONALITIES_H
#define TRANSPORTS_SIM_PERSONALITIES_PERSONALITIES_H

#include "transports/sim/quirk.h"

/* Questions to which one expander can give only one answer. */
enum sim_topic {
    SIM_TOPIC_CABLING = 1 << 0,
    SIM_TOPIC_ZONES = 1 << 1,
    SIM_TOPIC_SAVING = 1 << 2,
    SIM_TOPIC_SAVED_REPORT = 1 << 3,
    SIM_TOPIC_NARROW_ROWS = 1 << 4,
    SIM_TOPIC_FIRST_COUNT = 1 << 5,
    SIM_TOPIC_BUSY = 1 << 6,
    SIM_TOPIC_TIMER = 1 << 7,
    SIM_TOPIC_IDLE_SHADOW = 1 << 8,
    SIM_TOPIC_FOREIGN_LOCK = 1 << 9,
    SIM_TOPIC_DISCOVER_SIZE = 1 << 10,
    SIM_TOPIC_GENERAL_SIZE = 1 << 11,
    SIM_TOPIC_PAGES = 1 << 12,
    SIM_TOPIC_REFUSALS = 1 << 13,
    SIM_TOPIC_RESERVED_BITS = 1 << 14,
    SIM_TOPIC_ZERO_ALLOCATION = 1 << 15,
    SIM_TOPIC_HALF_ZERO = 1 << 16,
    SIM_TOPIC_PASSWORD_READERS = 1 << 17,
    SIM_TOPIC_PASSWORD_DISABLING = 1 << 18,
    SIM_TOPIC_SETTINGS = 1 << 19,
    SIM_TOPIC_RATES = 1 << 20,
    SIM_TOPIC_EVENTS = 1 << 21,
    SIM_TOPIC_COUNTS = 1 << 22,
};

extern const struct sim_quirk sas2_hardware_personalities[], sas2_zoned_personalities[],
    sas2_locking_personalities[], sas2_storage_personalities[], sas2_revision_personalities[],
    sas2_generation_personalities[], sas2_phy_personalities[], sas2_framing_personalities[];

extern const struct sim_quirk *const sas2_personalities[];

#endif
