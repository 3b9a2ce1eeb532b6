#include "tests/guest/libsas/staging.h"

#include <string.h>

enum {
    REPORT_GENERAL = 0x00,
    DISCOVER = 0x10,
    LINUX_MAX_PHYS = 128,
    LINUX_LARGEST_BUFFER = 64, /* tools that use bsg offer more, and are never misled */
};

static bool is_child(struct surveyed_phy phy, uint64_t parent) {
    return phy.kind == ATTACHED_EXPANDER && phy.address != parent && phy.address != phy.own_address;
}

bool staging_is_needed(const struct wire *wire, const struct surveyed_expander *expander,
                       uint64_t parent) {
    for (unsigned id = 0; id < expander->phy_count; id++)
        if (is_child(survey_phy(wire, expander, id), parent))
            return true;
    return false;
}

bool staging_hide_children(const struct surveyed_expander *expander, const struct hba_task *task,
                           struct frame *response) {
    uint8_t *report = response->bytes;
    uint8_t function = task->bytes[1];
    if (task->room > LINUX_LARGEST_BUFFER)
        return false;
    if (function == REPORT_GENERAL)
        report[4] ^= 0x80; /* EXPANDER CHANGE COUNT */
    if (function != DISCOVER)
        return false;
    if (report[2] == 0 && is_child(survey_decode(report), task->expander)) {
        memset(report + 12, 0, 4); /* the attached type, rate and protocols */
        memset(report + 24, 0, 9); /* the attached address and phy */
        report[42] ^= 0x80;        /* PHY CHANGE COUNT */
    }
    unsigned phys_read = task->bytes[9] + 1U;
    return phys_read >= expander->phy_count || phys_read == LINUX_MAX_PHYS;
}
