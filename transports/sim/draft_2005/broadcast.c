/* The broadcast processor: primitives outside the subsystem, address frames within it. */
#include "transports/sim/draft_2005/zoning.h"

enum {
    FRAME_TYPE_BROADCAST = 0x2,
    REDUNDANT_COPIES = 3,
};

/* Broadcasts on their way to other expanders. Faulty firmware may multiply them: it has a limit. */
struct wave {
    size_t count;
    struct arrival {
        struct place place;
        bool as_frame;
        uint8_t frame[DOMAIN_FRAME_BYTES];
        unsigned type, copies;
    } arrivals[16 * TOPOLOGY_MAX_EXPANDERS];
};

static void transmit(const struct zoning_output *output, struct wave *wave) {
    struct fabric *fabric = &sim_domain_of(output->event->expander)->fabric;
    struct place out = {sim_domain_index(output->event->expander), output->phy};
    struct arrival sent = {fabric_far_end(fabric, out), output->as_frame, .type = output->type,
                           .copies = output->copies};
    sent.frame[0] = (uint8_t)(output->type << 4 | FRAME_TYPE_BROADCAST);
    sent.frame[3] = output->group;
    sim_crc_append(sent.frame, DOMAIN_FRAME_BYTES - 4);
    /* enum domain_primitive happens to be in the order of BROADCAST TYPE. */
    for (unsigned i = 0; i < output->copies; i++)
        fabric_transmit(fabric, out, output->type, output->as_frame ? sent.frame : NULL);
    if (fabric_peer(fabric, out)->kind == PEER_EXPANDER && !output->on_source_port &&
        output->leads_port && wave->count < sizeof wave->arrivals / sizeof sent)
        wave->arrivals[wave->count++] = sent;
}

static void offer(const struct zoning_event *event, unsigned phy, struct wave *wave) {
    const struct sim_expander *expander = event->expander;
    struct place out = {sim_domain_index(expander), phy};
    bool trusted = zoning_flags(expander, phy) & ZONING_TRUSTED;
    struct zoning_output output = {
        .event = event,
        .phy = phy,
        .on_source_port = event->in >= 0 && zoning_peer(expander, phy)->address ==
                                                zoning_peer(expander, (unsigned)event->in)->address,
        .leads_port = fabric_leads_port(&sim_domain_of(expander)->fabric, out),
        .as_frame = trusted,
        .type = event->type,
        .group = event->group,
    };
    output.permitted = zoning_permits(expander, event->group, zoning_group(expander, phy));
    if (output.permitted && output.leads_port && !output.on_source_port)
        output.copies = trusted ? REDUNDANT_COPIES : 1;
    ZONING_RUN_HOOKS(expander, offered, &output)
    if (output.copies > 0)
        transmit(&output, wave);
}

static void process(struct zoning_event *event, struct wave *wave) {
    struct sim_expander *expander = event->expander;
    ZONING_RUN_HOOKS(expander, heard, event)
    for (unsigned i = 0; i < event->count; i++) {
        for (unsigned phy = 0; phy < expander->config.phy_count; phy++) {
            enum peer_kind kind = zoning_peer(expander, phy)->kind;
            if (kind != PEER_NONE && kind != PEER_SATA)
                offer(event, phy, wave);
        }
    }
}

static void receive(struct sim_domain *domain, const struct arrival *arrival, struct wave *wave) {
    struct sim_expander *expander = &domain->expanders[arrival->place.expander];
    unsigned phy = arrival->place.phy;
    bool trusted = zoning_flags(expander, phy) & ZONING_TRUSTED;
    struct zoning_event event = {
        .expander = expander,
        .in = (int)phy,
        .received = arrival->as_frame ? arrival->frame : NULL,
        .copies = arrival->copies,
        .type = (uint8_t)arrival->type,
        .group = trusted ? ZONING_ALL : zoning_group(expander, phy),
        /* Beyond the boundary the frame is of an unknown type. */
        .count = trusted || !arrival->as_frame,
    };
    if (arrival->as_frame && trusted)
        event.group = arrival->frame[3] & ZONING_ALL;
    process(&event, wave);
}

static void spread(struct sim_domain *domain, struct wave *wave) {
    for (size_t i = 0; i < wave->count; i++)
        receive(domain, &wave->arrivals[i], wave);
}

void zoning_receive_broadcast(struct sim_domain *domain, struct place place, const uint8_t *frame,
                              unsigned type, unsigned copies) {
    struct wave wave = {1, {{place, frame != NULL, .type = type, .copies = copies}}};
    for (size_t i = 0; frame && i < DOMAIN_FRAME_BYTES; i++)
        wave.arrivals[0].frame[i] = frame[i];
    spread(domain, &wave);
}

void zoning_originate(struct sim_expander *expander, unsigned type, int phy) {
    struct wave wave = {0};
    struct zoning_event event = {
        .expander = expander,
        .in = phy,
        .is_link_event = phy >= 0,
        .type = (uint8_t)type,
        .group = phy < 0 ? ZONING_ALL : zoning_group(expander, (unsigned)phy),
        .count = 1,
    };
    process(&event, &wave);
    spread(sim_domain_of(expander), &wave);
}
