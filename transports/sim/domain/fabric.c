#include "transports/sim/domain/fabric.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void fabric_start(struct fabric *fabric, struct topology *topology,
                  const struct fabric_firmware *firmware) {
    fabric->topology = topology;
    fabric->firmware = firmware;
    fabric->transport = (struct transport){
        .kind = "sim",
        .initiator_count = topology->initiator_count,
        .shows_length = true,
        .ephemeral = true,
    };
    memcpy(fabric->transport.initiators, topology->initiators, sizeof topology->initiators);
    for (unsigned i = 0; i < topology->expander_count; i++)
        for (unsigned phy = 0; phy < topology->expanders[i].phy_count; phy++)
            fabric->peers[i][phy] = topology->expanders[i].phys[phy].peer;
}

void fabric_stop(struct fabric *fabric) {
    free(fabric->broadcasts);
    free(fabric->topology);
}

const struct peer *fabric_peer(const struct fabric *fabric, struct place place) {
    return &fabric->peers[place.expander][place.phy];
}

int fabric_port(const struct fabric *fabric, unsigned expander, uint64_t address) {
    const struct peer *peers = fabric->peers[expander];
    for (unsigned phy = 0; phy < fabric->topology->expanders[expander].phy_count; phy++)
        if (peers[phy].kind != PEER_NONE && peers[phy].address == address)
            return (int)phy;
    return -1;
}

bool fabric_leads_port(const struct fabric *fabric, struct place place) {
    const struct peer *peer = fabric_peer(fabric, place);
    return peer->kind != PEER_NONE &&
           fabric_port(fabric, place.expander, peer->address) == (int)place.phy;
}

bool fabric_is_routed(const struct fabric *fabric, struct place place) {
    const struct topology_phy *cabled =
        &fabric->topology->expanders[place.expander].phys[place.phy];
    return fabric_leads_port(fabric, place) && (cabled->routing != ROUTING_SUBTRACTIVE ||
                                                fabric_peer(fabric, place)->kind != PEER_EXPANDER);
}

struct place fabric_far_end(const struct fabric *fabric, struct place place) {
    const struct peer *peer = fabric_peer(fabric, place);
    return (struct place){peer->expander, peer->phy};
}

bool fabric_locate(const struct fabric *fabric, const struct transport_exchange *exchange,
                   struct place *entry, unsigned *expander, struct problem *problem) {
    const struct topology *topology = fabric->topology;
    *expander = 0;
    while (exchange->expander && topology->expanders[*expander].address != exchange->expander)
        if (++*expander == topology->expander_count)
            return problem_set(problem, "no expander has the address %016" PRIx64,
                               exchange->expander);
    if (exchange->initiator >= topology->initiator_count)
        return problem_set(problem, "there is no initiator %u", exchange->initiator);
    for (unsigned i = 0; i < topology->expander_count; i++) {
        int phy = fabric_port(fabric, i, topology->initiators[exchange->initiator]);
        if (phy >= 0) {
            *entry = (struct place){i, (unsigned)phy};
            return true;
        }
    }
    return problem_set(problem, "initiator %u is detached", exchange->initiator);
}

static bool leads_to_expander(const struct fabric *fabric, struct place place) {
    return fabric_peer(fabric, place)->kind == PEER_EXPANDER && fabric_leads_port(fabric, place);
}

/* Breadth first. Cables form a tree, and the exerciser adds no expander, so none is met twice. */
static size_t expanders_beyond(const struct fabric *fabric, struct place place,
                               unsigned found[TOPOLOGY_MAX_EXPANDERS]) {
    if (fabric_peer(fabric, place)->kind != PEER_EXPANDER)
        return 0;
    bool seen[TOPOLOGY_MAX_EXPANDERS] = {0};
    size_t count = 1;
    found[0] = fabric_peer(fabric, place)->expander;
    seen[place.expander] = seen[found[0]] = true;
    for (size_t i = 0; i < count; i++) {
        for (unsigned phy = 0; phy < fabric->topology->expanders[found[i]].phy_count; phy++) {
            const struct peer *peer = &fabric->peers[found[i]][phy];
            if (peer->kind == PEER_EXPANDER && !seen[peer->expander]) {
                seen[peer->expander] = true;
                found[count++] = peer->expander;
            }
        }
    }
    return count;
}

int fabric_toward(const struct fabric *fabric, unsigned from, unsigned to) {
    for (unsigned phy = 0; phy < fabric->topology->expanders[from].phy_count; phy++) {
        struct place place = {from, phy};
        unsigned found[TOPOLOGY_MAX_EXPANDERS];
        size_t count =
            leads_to_expander(fabric, place) ? expanders_beyond(fabric, place, found) : 0;
        for (size_t i = 0; i < count; i++)
            if (found[i] == to)
                return (int)phy;
    }
    return -1;
}

size_t fabric_beyond(const struct fabric *fabric, struct place place,
                     struct place places[FABRIC_MAX_PLACES]) {
    unsigned found[TOPOLOGY_MAX_EXPANDERS];
    size_t expanders = expanders_beyond(fabric, place, found);
    size_t count = 0;
    for (size_t i = 0; i < expanders; i++)
        for (unsigned phy = 0; phy < fabric->topology->expanders[found[i]].phy_count; phy++)
            places[count++] = (struct place){found[i], phy};
    return count;
}
