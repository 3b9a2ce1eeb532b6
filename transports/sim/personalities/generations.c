/* Personalities: an expander of each generation, with the report fields that it had. The positions
 * are those of illumos (SAS-2), FreeBSD (SPL) and smp_utils (the rest). */
#include "transports/base/memory.h"
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

enum generation {
    SAS_2,
    SPL,
    SPL_2,
    SPL_3,
    SPL_4,
    SPL_5
};

enum {
    SAS_2_DISCOVER_DWORDS = 26,
    RATE_12G = 0xB,
    RATE_22G = 0xC,
};

struct addition {
    enum generation since;
    uint8_t byte, bits;
};

static const struct addition to_general[] = {
    {SPL_3, 11, 0x01}, /* initiates SSP close */
    {SPL_4, 11, 0x02}, /* extended fairness */
    {SPL_5, 56, 0x40}, /* external port */
};

static const struct addition to_discover[] = {
    {SPL, 108, 0xFF},  /* no device slot number */
    {SPL, 109, 0xFF},  /* and no group */
    {SPL, 117, 0x40},  /* STP buffer size */
    {SPL_2, 48, 0x10}, /* power capable */
    {SPL_3, 49, 0x10}, /* power disable control capable */
    {SPL_4, 118, 8},   /* buffered phy burst size */
};

static void add(const struct sim_call *call, uint8_t *frame, const struct addition *additions,
                size_t count) {
    for (size_t i = 0; i < count; i++)
        if (call->quirk->a >= additions[i].since)
            frame[additions[i].byte] |= additions[i].bits;
}

static uint8_t fastest_rate(enum generation generation) {
    return generation >= SPL_4 ? RATE_22G : generation == SPL_3 ? RATE_12G : SAS2_RATE_6G;
}

static void describe_phy(const struct sim_call *call, uint8_t *frame) {
    add(call, frame, to_discover, COUNT_OF(to_discover));
    if (call->quirk->a < SPL_2)
        frame[104] &= (uint8_t)~0x01; /* shadow zoning enabled */
}

static void report_as_generation(struct sim_call *call) {
    sim_edit_discovered(call, describe_phy);
    if (sim_accepted(call) && call->function->role == SIM_REPORT_GENERAL)
        add(call, call->response, to_general, COUNT_OF(to_general));
}

static void build_as_generation(struct sim_config *config, const struct sim_quirk *quirk) {
    static const uint8_t general_updates[] = {0x1F, 0x1F, 0x3F, 0x7F, 0xFF, 0xFF};
    config->general_updates &= general_updates[quirk->a];
    config->fastest_rate = fastest_rate(quirk->a);
    if (quirk->a == SAS_2) {
        config->discover_dwords = SAS_2_DISCOVER_DWORDS;
        config->power_conditions = 0;
    }
}

#define GENERATION(generation)                                                                     \
    .handled = report_as_generation, .configure = build_as_generation, .a = (generation),          \
    .topics = SIM_TOPIC_DISCOVER_SIZE

const struct sim_quirk sas2_generation_personalities[] = {
    {"sas-2", NULL, "a SAS-2 expander: DISCOVER ends at byte 107, without SHADOW ZONING ENABLED",
     GENERATION(SAS_2), .needs = "personality=no-end-device-filter"},
    {"spl", NULL, "a SAS-2.1 expander: phy power conditions, but no SHADOW ZONING ENABLED",
     GENERATION(SPL), .needs = "personality=no-end-device-filter"},
    {"spl-2", NULL, "an SPL-2 expander, the first with SHADOW ZONING ENABLED", GENERATION(SPL_2)},
    {"spl-3", NULL, "an SPL-3 expander of 12 Gb/s, with power disable", GENERATION(SPL_3)},
    {"spl-4", NULL, "an SPL-4 expander of 22.5 Gb/s, with buffered phys", GENERATION(SPL_4)},
    {"spl-5", NULL, "an SPL-5 expander, with an external port", GENERATION(SPL_5)},
    {0},
};
