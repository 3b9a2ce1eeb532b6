/* In the guest: prints each port that DISCOVER reports and Linux should make a device for, as
 * linux.sh prints those of sysfs. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/guest/libsas/survey.h"

static const char *const NAMES[ATTACHED_UNREADABLE + 1] = {
    [ATTACHED_SSP] = "ssp", [ATTACHED_SATA] = "sata", [ATTACHED_EXPANDER] = "expander"};

/* A SATA disk has one phy, so a second with its address is another disk. */
static bool same_port(const struct surveyed_expander *expander, unsigned a, unsigned b) {
    const struct surveyed_phy *phys = expander->phys;
    return a == b || (phys[a].address == phys[b].address && phys[a].kind == phys[b].kind &&
                      phys[a].kind != ATTACHED_SATA);
}

static void print_port(const struct surveyed_expander *expander, unsigned first, const char *head) {
    for (unsigned id = 0; id < first; id++)
        if (same_port(expander, first, id))
            return;
    printf("%s%016" PRIx64 " phy %u", head, expander->address, first);
    for (unsigned id = first + 1; id < expander->phy_count; id++)
        if (same_port(expander, first, id))
            printf(",%u", id);
    printf(": %s %016" PRIx64 "\n", NAMES[expander->phys[first].kind],
           expander->phys[first].address);
}

static void print_expander(const struct surveyed_expander *expander, uint64_t initiator,
                           bool reaches_others) {
    for (unsigned id = 0; id < expander->phy_count; id++) {
        const struct surveyed_phy *phy = &expander->phys[id];
        bool is_expander = phy->kind == ATTACHED_EXPANDER;
        bool leads_back = phy->address == initiator || phy->address == expander->address ||
                          (is_expander && phy->address == expander->parent);
        if (phy->kind == ATTACHED_UNREADABLE)
            printf("%016" PRIx64 " phy %u: DISCOVER fails\n", expander->address, id);
        else if (NAMES[phy->kind] && !leads_back)
            print_port(expander, id, is_expander && !reaches_others ? "# " : "");
    }
}

int main(int count, char **arguments) {
    static struct survey survey;
    if (count != 3) {
        fputs("usage: guest_list SOCKET INITIATOR\n", stderr);
        return 2;
    }
    struct wire wire = {wire_connect(arguments[1]),
                        .initiator = (unsigned)strtoul(arguments[2], NULL, 10)};
    if (wire.initiator >= wire.device->initiator_count)
        wire_give_up("the device has no such initiator");
    survey_take(&wire, &survey);
    if (survey.port.width == 0) {
        puts("REPORT GENERAL and DISCOVER do not give the expander's address");
        return 0;
    }
    printf("host: expander %016" PRIx64 ", %u wide\n", (uint64_t)survey.port.expander,
           survey.port.width);
    for (unsigned i = 0; i < survey.count; i++)
        print_expander(&survey.expanders[i], survey.port.address,
                       domain_capabilities(wire.device) & DOMAIN_EXPANDERS);
    return 0;
}
