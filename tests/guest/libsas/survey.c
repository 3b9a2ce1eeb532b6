#include "tests/guest/libsas/survey.h"

#include <endian.h>
#include <string.h>

enum {
    NO_SUCH_PHY = 0x10,
    PHY_VACANT = 0x16,
    END_DEVICE = 1,
    EXPANDER_DEVICE = 2,
    SATA_DEVICE = 0x01,
    STP = 0x04,
    SSP = 0x08,
    SPINUP_HOLD = 0x3,
    SLOWEST_RATE = 0x8,
    RATE_6G = 0xA,
};

/* For a device that neither names its initiator nor shows one on a phy. */
static const uint64_t STAND_IN_INITIATOR = UINT64_C(0x5000000b0000ffff);

static uint64_t address_at(const uint8_t *bytes) {
    uint64_t address;
    memcpy(&address, bytes, sizeof address);
    return be64toh(address);
}

/* The function result, or -1. */
static int ask(const struct wire *wire, uint64_t expander, const uint8_t *request, size_t length,
               struct frame *response) {
    bool answered = wire_smp(wire, expander, request, length, response) == TRANSPORT_OK &&
                    response->bytes[0] == 0x41 && response->bytes[1] == request[1];
    return answered ? response->bytes[2] : -1;
}

bool survey_general(const struct wire *wire, struct surveyed_expander *expander) {
    static const uint8_t SHORT_FORM[8] = {0x40, 0x00};
    static const uint8_t LONG_FORM[8] = {0x40, 0x00, 0x11};
    struct frame report;
    if (ask(wire, expander->address, SHORT_FORM, sizeof SHORT_FORM, &report) != 0 &&
        ask(wire, expander->address, LONG_FORM, sizeof LONG_FORM, &report) != 0)
        return false;
    expander->change_count = (uint16_t)(report.bytes[4] << 8 | report.bytes[5]);
    expander->has_long_form = report.bytes[8] & 0x80;
    expander->phy_count = report.bytes[9];
    return true;
}

static enum attached kind_of(const uint8_t *report) {
    unsigned type = report[12] >> 4 & 7;
    unsigned rate = report[13] & 0x0F;
    if (type > END_DEVICE)
        return ATTACHED_EXPANDER;
    /* A SATA disk has no type until it has sent its first FIS. */
    if (report[15] & SATA_DEVICE && (type || rate >= SLOWEST_RATE || rate == SPINUP_HOLD))
        return ATTACHED_SATA;
    if (!type)
        return ATTACHED_NOTHING;
    if (report[15] & (STP | SSP))
        return report[15] & STP ? ATTACHED_SATA : ATTACHED_SSP;
    return report[14] & 0x0E ? ATTACHED_INITIATOR : ATTACHED_OTHER;
}

struct surveyed_phy survey_decode(const uint8_t *report) {
    enum attached kind = kind_of(report);
    return (struct surveyed_phy){kind, kind ? address_at(report + 24) : 0, address_at(report + 16),
                                 report[13] & 0x0F};
}

static struct surveyed_phy discover(const struct wire *wire,
                                    const struct surveyed_expander *expander, unsigned id,
                                    bool ignores_zoning) {
    uint8_t request[16] = {0x40, 0x10, [9] = (uint8_t)id};
    if (expander->has_long_form) {
        request[2] = 0x1D;
        request[3] = 0x02;
        request[8] = ignores_zoning;
    }
    struct frame report;
    int result = ask(wire, expander->address, request, sizeof request, &report);
    if (result == NO_SUCH_PHY || result == PHY_VACANT)
        return (struct surveyed_phy){ATTACHED_NOTHING};
    return result == 0 ? survey_decode(report.bytes) : (struct surveyed_phy){ATTACHED_UNREADABLE};
}

struct surveyed_phy survey_phy(const struct wire *wire, const struct surveyed_expander *expander,
                               unsigned id) {
    return discover(wire, expander, id, false);
}

static void add_expander(struct survey *survey, uint64_t address, uint64_t parent) {
    for (unsigned i = 0; i < survey->count; i++)
        if (survey->expanders[i].address == address)
            return;
    if (survey->count == SURVEY_MAX_EXPANDERS)
        wire_give_up("the domain has more expanders than the guest can list");
    survey->expanders[survey->count++] = (struct surveyed_expander){address, parent};
}

static void walk(struct wire *wire, struct survey *survey, uint64_t first, bool ignores_zoning) {
    survey->count = 0;
    add_expander(survey, first, 0);
    for (unsigned i = 0; i < survey->count; i++) {
        struct surveyed_expander *expander = &survey->expanders[i];
        expander->is_read = survey_general(wire, expander);
        for (unsigned id = 0; expander->is_read && id < expander->phy_count; id++) {
            struct surveyed_phy phy = discover(wire, expander, id, ignores_zoning);
            if (ignores_zoning && phy.kind == ATTACHED_UNREADABLE)
                phy = survey_phy(wire, expander, id);
            expander->phys[id] = phy;
            if (!wire->target)
                wire->target = expander->address = phy.own_address;
            if (phy.kind == ATTACHED_EXPANDER && phy.address)
                add_expander(survey, phy.address, expander->address);
        }
    }
}

/* Without an address to look for, the first initiator on any phy will do. */
static struct hba_port find_port(const struct survey *survey, uint64_t address) {
    struct hba_port port = {.address = address, .device_type = EXPANDER_DEVICE};
    for (unsigned i = 0; i < survey->count && port.width == 0; i++) {
        const struct surveyed_expander *expander = &survey->expanders[i];
        for (unsigned id = 0; id < expander->phy_count && port.width < HBA_MAX_PHYS; id++) {
            const struct surveyed_phy *phy = &expander->phys[id];
            if (!port.address && phy->kind == ATTACHED_INITIATOR)
                port.address = phy->address;
            if (!port.address || phy->address != port.address)
                continue;
            port.expander = expander->address;
            port.rate = phy->rate;
            port.expander_phys[port.width++] = (uint8_t)id;
        }
    }
    return port;
}

void survey_take(struct wire *wire, struct survey *survey) {
    walk(wire, survey, wire->target, true); /* zoning can hide its own phys from an initiator */
    struct hba_port *port = &survey->port;
    *port = find_port(survey, wire->device->initiators[wire->initiator]);
    if (port->width == 0 && wire->target)
        *port = (struct hba_port){port->address ? port->address : STAND_IN_INITIATOR,
                                  wire->target,
                                  EXPANDER_DEVICE,
                                  RATE_6G,
                                  1,
                                  {DOMAIN_MAX_PHYS}};
    if (port->width > 0)
        walk(wire, survey, port->expander, false);
}
