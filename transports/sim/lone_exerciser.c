#include "transports/sim/lone_exerciser.h"

#include <inttypes.h>
#include <string.h>

#include "transports/sim/sas2/connection.h"
#include "transports/sim/sas2/sas2.h"

static bool has_cable(const struct sim_config *config, unsigned phy) {
    return phy < config->phy_count && !config->phys[phy].vacant && !config->phys[phy].is_virtual;
}

static bool is_up(const struct sim_expander *expander, unsigned phy) {
    return sas2_link_of(expander, (uint8_t)phy).attached_type != SIM_NO_DEVICE;
}

static bool route(struct sas2_open *open) {
    const struct sim_expander *expander = open->expander;
    uint64_t destination = sas2_open_address(open->frame, SAS2_OPEN_DESTINATION);
    for (unsigned phy = 0; phy < expander->config.phy_count; phy++)
        if (is_up(expander, phy) && expander->config.phys[phy].attached_address == destination) {
            open->out = (int)phy;
            open->target_group = expander->state.zoning[SIM_CURRENT].phy_group[phy];
            return true;
        }
    open->out = SAS2_TO_SMP_PORT;
    open->target_group = SAS2_SMP_PORT_GROUP;
    return destination == expander->config.address;
}

static enum domain_answer receive_open(const struct sim_expander *expander,
                                       const struct domain_request *request,
                                       struct domain_reply *reply) {
    const struct sim_config *config = &expander->config;
    struct domain_sighting sent = {.expander = config->address, .is_frame = true};
    memcpy(sent.frame, request->frame, sizeof sent.frame);
    struct sas2_open open = {expander, sent.frame, request->phy};
    if (!route(&open))
        return DOMAIN_REJECT_NO_DESTINATION;
    if (sas2_open_address(open.frame, SAS2_OPEN_DESTINATION) ==
        config->phys[open.in].attached_address)
        return DOMAIN_REJECT_BAD_DESTINATION;
    sas2_decide_open(&open);
    /* The STP port of a SATA device lies within the expander. */
    if (open.is_passed_on && open.out != SAS2_TO_SMP_PORT &&
        has_cable(config, (unsigned)open.out) &&
        !(config->phys[open.out].target_protocols & SIM_SATA)) {
        sent.phy = (uint8_t)open.out;
        reply->sightings[reply->sighting_count++] = sent;
    }
    return open.answer;
}

static bool act(const struct sim_expander *expander, const struct domain_request *request,
                struct domain_reply *reply, struct problem *problem) {
    if (request->expander != expander->config.address)
        return problem_set(problem, "no expander has the address %016" PRIx64, request->expander);
    if (request->verb == DOMAIN_LIST_PHYS) {
        for (unsigned phy = 0; phy < DOMAIN_MAX_PHYS; phy++)
            reply->phys[phy] = has_cable(&expander->config, phy);
        return true;
    }
    if (!has_cable(&expander->config, request->phy) || !is_up(expander, request->phy))
        return problem_set(problem, "phy %u has no link to send on", request->phy);
    /* A primitive changes nothing here, and nobody watches where it goes. */
    if (request->verb == DOMAIN_SEND_FRAME && sas2_is_open(request->frame))
        for (unsigned copy = 0; copy < request->copies; copy++)
            reply->answer = receive_open(expander, request, reply);
    return true;
}

enum transport_status lone_exerciser_act(const struct sim_expander *expander,
                                         const struct domain_request *request,
                                         struct domain_reply *reply, struct problem *problem) {
    return act(expander, request, reply, problem) ? TRANSPORT_OK : TRANSPORT_UNSUPPORTED;
}
