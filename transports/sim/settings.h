/* What `sim:key=value,...` asks for. */
#ifndef TRANSPORTS_SIM_SETTINGS_H
#define TRANSPORTS_SIM_SETTINGS_H

#include "transports/sim/link_events.h"

struct sim_settings {
    struct sim_config expander; /* cabled, with its firmware and quirks */
    unsigned initiator_count;
    struct sim_origin initiators[TRANSPORT_MAX_INITIATORS];
    unsigned controls; /* enum transport_control; without TRANSPORT_WAIT, time is real */
    bool carries_crc;
    bool names_initiators, may_resend;
    unsigned doubled_every; /* the path delivers one write in so many twice; 0 for none */
    bool is_one_off;        /* the last quirk, a defect, shows on one occasion only */
    unsigned occasion;      /* from 1 */
    struct link_events link_events;
    bool takes_address_frames; /* also where it stands alone */
    bool hand_cabled;          /* settings or personalities chose its address, phys or zones */
};

/* Keys that the caller handles itself, such as those that name files. */
struct sim_extra_keys {
    const char *const *names; /* ends with NULL */
    bool (*take)(void *context, const char *key, const char *value, struct problem *problem);
    void *context;
};

/* `extra` may be NULL. Its `take` runs while `settings` is still unset. */
bool sim_settings_parse(struct sim_settings *settings, const char *profile, const char *text,
                        const struct sim_extra_keys *extra, struct problem *problem);

/* These two change the current and saved values that the expander starts with, as a load would.
 * A descriptor has 16 or 32 bytes, the highest group first. */
bool sim_settings_set_row(struct sim_settings *settings, unsigned group, const uint8_t *descriptor,
                          size_t bytes, struct problem *problem);
bool sim_settings_set_phy(struct sim_settings *settings, unsigned phy, unsigned flags,
                          unsigned group, struct problem *problem);

#endif
