/* The text of the settings, read but not yet turned into an expander. */
#ifndef TRANSPORTS_SIM_OPTIONS_H
#define TRANSPORTS_SIM_OPTIONS_H

#include "transports/sim/quirk.h"
#include "transports/sim/settings.h"

struct sim_given_bytes {
    bool given;
    uint8_t bytes[SIM_PASSWORD_BYTES];
};

struct sim_options {
    const char *profile;
    const struct sim_extra_keys *extra;
    const struct sim_quirk *quirks[SIM_MAX_QUIRKS];
    size_t quirk_count;
    bool mixed;
    uint64_t seed, address;
    unsigned phy_count; /* 0 unless given */
    unsigned initiator_count, controls;
    bool carries_crc, zoning, names_initiators, may_resend;
    unsigned doubled_every, reset_ms;
    struct link_events link_events;
    bool is_one_off;
    unsigned occasion;
    struct sim_given_bytes password, vendor, product, revision;
};

bool sim_options_read(struct sim_options *options, const char *text, struct problem *problem);

bool sim_options_include(const struct sim_options *options, const struct sim_quirk *quirk);

/* Adds the quirk and what it needs, unless it excludes one that is there. */
bool sim_options_add(struct sim_options *options, const struct sim_quirk *quirk,
                     struct problem *problem);

#endif
