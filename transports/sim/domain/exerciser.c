/* The verbs of transports/domain.h, on any phy of a simulated domain. */
#include <inttypes.h>
#include <string.h>

#include "transports/base/memory.h"
#include "transports/sim/domain/fabric.h"

enum {
    MOST_BROADCASTS = 16384
};

struct domain_sighting fabric_sighting(const struct fabric *fabric, struct place place,
                                       const uint8_t *frame) {
    struct domain_sighting sighting = {
        .expander = fabric->topology->expanders[place.expander].address,
        .phy = (uint8_t)place.phy,
        .is_frame = frame != NULL,
    };
    if (frame)
        memcpy(sighting.frame, frame, DOMAIN_FRAME_BYTES);
    return sighting;
}

void fabric_transmit(struct fabric *fabric, struct place place, enum domain_primitive primitive,
                     const uint8_t *frame) {
    if (!fabric->broadcasts)
        return;
    if (fabric->broadcasts_kept == MOST_BROADCASTS) {
        fabric->broadcasts_lost = true;
        return;
    }
    struct domain_sighting *sighting = &fabric->broadcasts[fabric->broadcasts_kept++];
    *sighting = fabric_sighting(fabric, place, frame);
    sighting->primitive = primitive;
}

static void watch(struct fabric *fabric) {
    if (!fabric->broadcasts)
        fabric->broadcasts = memory_zeroed(MOST_BROADCASTS, sizeof *fabric->broadcasts);
    fabric->broadcasts_kept = fabric->broadcasts_read = 0;
    fabric->broadcasts_lost = false;
}

static bool read_broadcasts(struct fabric *fabric, struct domain_reply *reply,
                            struct problem *problem) {
    if (!fabric->broadcasts || fabric->broadcasts_lost)
        return problem_set(problem, "broadcasts were not kept: watch again");
    while (fabric->broadcasts_read < fabric->broadcasts_kept &&
           reply->sighting_count < DOMAIN_MAX_SIGHTINGS)
        reply->sightings[reply->sighting_count++] = fabric->broadcasts[fabric->broadcasts_read++];
    if (fabric->broadcasts_read == fabric->broadcasts_kept)
        watch(fabric);
    return true;
}

static struct peer *peer_at(struct fabric *fabric, struct place place) {
    return &fabric->peers[place.expander][place.phy];
}

static struct peer cabled_at(const struct fabric *fabric, struct place place) {
    return fabric->topology->expanders[place.expander].phys[place.phy].peer;
}

static void take_down(struct fabric *fabric, struct place place) {
    enum peer_kind kind = peer_at(fabric, place)->kind;
    struct place far = fabric_far_end(fabric, place);
    if (kind == PEER_NONE)
        return;
    *peer_at(fabric, place) = (struct peer){0};
    if (kind == PEER_EXPANDER) {
        *peer_at(fabric, far) = (struct peer){0};
        fabric->firmware->link_changed(fabric, far);
    }
    fabric->firmware->link_changed(fabric, place);
}

static void bring_up(struct fabric *fabric, struct place place, struct peer peer) {
    struct place far = {peer.expander, peer.phy};
    if (peer.kind == PEER_NONE)
        return;
    if (peer.kind == PEER_EXPANDER)
        take_down(fabric, far);
    *peer_at(fabric, place) = peer;
    if (peer.kind == PEER_EXPANDER) {
        *peer_at(fabric, far) = cabled_at(fabric, far);
        fabric->firmware->link_changed(fabric, far);
    }
    fabric->firmware->link_changed(fabric, place);
}

static void reset_link(struct fabric *fabric, struct place place) {
    struct peer peer = *peer_at(fabric, place);
    take_down(fabric, place);
    bring_up(fabric, place, peer);
}

static void reconnect(struct fabric *fabric, struct place place) {
    struct peer cabled = cabled_at(fabric, place);
    const struct peer *now = peer_at(fabric, place);
    if (now->kind == cabled.kind && now->address == cabled.address)
        return;
    take_down(fabric, place);
    bring_up(fabric, place, cabled);
}

static void restore_links(struct fabric *fabric) {
    for (unsigned i = 0; i < fabric->topology->expander_count; i++)
        for (unsigned phy = 0; phy < fabric->topology->expanders[i].phy_count; phy++)
            reconnect(fabric, (struct place){i, phy});
}

static int expander_at(const struct topology *topology, uint64_t address) {
    for (unsigned i = 0; i < topology->expander_count; i++)
        if (topology->expanders[i].address == address)
            return (int)i;
    return -1;
}

static bool attach(struct fabric *fabric, struct place place, const struct domain_request *request,
                   struct problem *problem) {
    static const enum peer_kind KINDS[DOMAIN_DEVICE_COUNT] = {
        [DOMAIN_SAS_TARGET] = PEER_TARGET,
        [DOMAIN_SAS_HOST] = PEER_HOST,
        [DOMAIN_SATA_DEVICE] = PEER_SATA,
    };
    if (peer_at(fabric, place)->kind != PEER_NONE)
        return problem_set(problem, "phy %u has a device: detach it first", place.phy);
    if (request->address == 0 || expander_at(fabric->topology, request->address) >= 0)
        return problem_set(problem, "an end device cannot have the address %016" PRIx64,
                           request->address);
    bring_up(fabric, place, (struct peer){request->address, KINDS[request->device]});
    return true;
}

static bool act_on_phy(struct fabric *fabric, struct place place,
                       const struct domain_request *request, struct domain_reply *reply,
                       struct problem *problem) {
    if (request->verb == DOMAIN_ATTACH)
        return attach(fabric, place, request, problem);
    if (request->verb == DOMAIN_DETACH)
        take_down(fabric, place);
    else if (request->verb == DOMAIN_RECONNECT)
        reconnect(fabric, place);
    else if (peer_at(fabric, place)->kind == PEER_NONE)
        return problem_set(problem, "the link of phy %u is down", place.phy);
    else if (request->verb == DOMAIN_RESET_LINK)
        reset_link(fabric, place);
    else if (request->verb == DOMAIN_SEND_FRAME)
        fabric->firmware->receive_frame(fabric, place, request, reply);
    else
        fabric->firmware->receive_primitive(fabric, place, request->primitive);
    return true;
}

static bool act_on_expander(struct fabric *fabric, const struct domain_request *request,
                            struct domain_reply *reply, struct problem *problem) {
    int index = expander_at(fabric->topology, request->expander);
    if (index < 0)
        return problem_set(problem, "no expander has the address %016" PRIx64, request->expander);
    unsigned phy_count = fabric->topology->expanders[index].phy_count;
    if (request->verb == DOMAIN_LIST_PHYS) {
        for (unsigned phy = 0; phy < phy_count; phy++)
            reply->phys[phy] = true;
        return true;
    }
    if (request->phy >= phy_count)
        return problem_set(problem, "that expander has no phy %u", request->phy);
    return act_on_phy(fabric, (struct place){(unsigned)index, request->phy}, request, reply,
                      problem);
}

enum transport_status fabric_act(struct fabric *fabric, const struct domain_request *request,
                                 struct domain_reply *reply, struct problem *problem) {
    bool done = true;
    if (request->verb == DOMAIN_WATCH)
        watch(fabric);
    else if (request->verb == DOMAIN_RESTORE_LINKS)
        restore_links(fabric);
    else if (request->verb == DOMAIN_READ_BROADCASTS)
        done = read_broadcasts(fabric, reply, problem);
    else
        done = act_on_expander(fabric, request, reply, problem);
    return done ? TRANSPORT_OK : TRANSPORT_UNSUPPORTED;
}
