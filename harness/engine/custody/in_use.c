#include "harness/engine/custody/in_use.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/device/read.h"
#include "transports/bsg/disks.h"

enum {
    DEVICES_NAMED = 3,
    LOOK_EVERY_US = 1000000,
    /* udev opens each disk that zoning lets return, to see what is on it. */
    PASSING_USE_PAUSE_US = 100000,
    PASSING_USE_PAUSES = 30,
};

struct uses {
    size_t count, lasting;
    char named[512];
    struct bsg_disk_use unchecked; /* the first of which no use was found, nor ruled out */
};

static bool may_have_disks(const struct dut *dut) {
    return !dut->channel.session->transport->ephemeral && dut->identity.address;
}

/* A device that was ever attached stays on the list: zoning or a reset may only be hiding it. */
static void read_attached(struct dut *dut) {
    struct bsg_reach *reach = &dut->reach;
    struct channel channel = dut->channel;
    reach->has_unknown_devices = !dut->identity.phys;
    for (unsigned id = 0; id < dut->identity.phys; id++) {
        struct zoning_phy phy;
        bool is_told = zoning_read_phy(&channel, id, &phy) || phy.is_shown;
        reach->has_unknown_devices |= !is_told || phy.has_expander;
        if (phy.attached)
            bsg_reach_add(reach, phy.attached);
    }
}

/* Asking the expander costs exchanges, so it is done only when the kernel's devices have changed.
 */
static void update_reach(struct dut *dut) {
    uint64_t end_devices = bsg_digest_end_devices();
    if (end_devices != dut->known_end_devices)
        read_attached(dut);
    dut->known_end_devices = end_devices;
}

static struct uses find_uses(struct dut *dut) {
    struct uses uses = {0};
    size_t count = 0;
    struct bsg_disk_use *list = bsg_disks_in_use(&dut->reach, &count);
    for (const struct bsg_disk_use *use = list; use < list + count; use++) {
        size_t used = strlen(uses.named);
        if (use->kind == BSG_USE_UNCHECKED) {
            uses.unchecked = *uses.unchecked.device ? uses.unchecked : *use;
            continue;
        }
        uses.lasting += use->kind == BSG_USE_LASTING;
        if (uses.count++ < DEVICES_NAMED)
            snprintf(uses.named + used, sizeof uses.named - used, "%s%s %s%s", used ? ", " : "",
                     use->device, use->how, use->why);
        else if (uses.count == DEVICES_NAMED + 1)
            snprintf(uses.named + used, sizeof uses.named - used, ", and more");
    }
    free(list);
    dut->looked_at_disks_us = clock_now_us();
    return uses;
}

bool in_use_allows_start(struct dut *dut, unsigned consent, struct problem *problem) {
    const struct transport *transport = dut->channel.session->transport;
    if (!may_have_disks(dut))
        return true;
    dut->reach.expander = dut->identity.address;
    dut->reach.enclosure = dut->identity.enclosure;
    dut->reach.cycles_power =
        (transport->controls & TRANSPORT_POWER_CYCLE) && (consent & CONSENT_DISRUPT);
    update_reach(dut);
    struct uses uses = find_uses(dut);
    if (uses.count == 0 && *uses.unchecked.device)
        dut_notify(dut, "a disk behind the expander may be in use: %s %s", uses.unchecked.device,
                   uses.unchecked.how);
    if (uses.count == 0)
        return true;

    problem_set(problem,
                "block devices behind expander %016" PRIx64 " are in use, and a write can cut them "
                "off: %s; release them, or insist with --force-in-use",
                dut->identity.address, uses.named);
    if (dut->options->force_in_use)
        dut_notify(dut, "going on although block devices are in use: %s", uses.named);
    return dut->options->force_in_use;
}

/* In the middle of a case there is no time to wait and see, so only a lasting use counts there. */
bool in_use_look_again(struct dut *dut, bool is_first_write, struct problem *problem) {
    if (!may_have_disks(dut) || dut->options->force_in_use ||
        (!is_first_write && clock_now_us() - dut->looked_at_disks_us < LOOK_EVERY_US))
        return true;
    if (is_first_write)
        update_reach(dut);
    struct uses uses = find_uses(dut);
    for (unsigned i = 0; is_first_write && uses.count && !uses.lasting && i < PASSING_USE_PAUSES;
         i++) {
        clock_sleep_us(PASSING_USE_PAUSE_US);
        uses = find_uses(dut);
    }
    return (is_first_write ? uses.count : uses.lasting) == 0 ||
           problem_set(problem,
                       "the run stopped, because devices behind expander %016" PRIx64 " came into "
                       "use: %s; release them, and keep udev from assembling or mounting them",
                       dut->identity.address, uses.named);
}
