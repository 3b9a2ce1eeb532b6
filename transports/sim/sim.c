#include "transports/sim/sim.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/sim/lone_exerciser.h"
#include "transports/sim/one_off.h"

struct sim {
    struct transport transport;
    struct sim_origin initiators[TRANSPORT_MAX_INITIATORS];
    uint64_t opened_us;
    unsigned doubled_every, writes;
    struct one_off *one_off;
    struct link_events link_events;
    struct sim_expander expander;
};

enum transport_status sim_deliver(const struct transport *transport, struct sim_expander *expander,
                                  const struct sim_origin *origin,
                                  struct transport_exchange *frames, struct problem *problem) {
    size_t length = frames->request_length;
    if (length > TRANSPORT_MAX_FRAME) {
        problem_set(problem, "the simulator cannot send %zu bytes", length);
        return TRANSPORT_UNSUPPORTED;
    }
    /* Without `carries_crc` this stands in for an HBA, which adds and strips the CRC. */
    const uint8_t *request = frames->request;
    uint8_t sealed[TRANSPORT_MAX_FRAME];
    if (!transport->carries_crc && length >= 4) {
        request = memcpy(sealed, request, length);
        sim_crc_append(sealed, length - 4);
    }
    frames->length_known = true;
    frames->response_length =
        sim_expander_request(expander, origin, request, length, frames->response);
    if (frames->response_length == 0)
        return TRANSPORT_NO_RESPONSE;
    if (!transport->carries_crc)
        memset(frames->response + frames->response_length - 4, 0, 4);
    return TRANSPORT_OK;
}

static enum transport_status deliver(struct sim *sim, struct transport_exchange *frames,
                                     struct problem *problem) {
    const struct sim_origin *origin = &sim->initiators[frames->initiator];
    if (sim->one_off)
        one_off_prepare(sim->one_off, &sim->expander, origin, frames->request,
                        frames->request_length);
    return sim_deliver(&sim->transport, &sim->expander, origin, frames, problem);
}

static void catch_up(struct sim *sim) {
    if (!(sim->transport.controls & TRANSPORT_WAIT))
        sim_expander_set_time(&sim->expander, clock_now_us() - sim->opened_us);
    link_events_advance(&sim->link_events, &sim->expander);
}

static enum transport_status exchange(struct transport *transport,
                                      struct transport_exchange *frames, struct problem *problem) {
    struct sim *sim = (struct sim *)transport;
    if (frames->initiator >= transport->initiator_count) {
        problem_set(problem, "the simulator has no initiator %u", frames->initiator);
        return TRANSPORT_UNSUPPORTED;
    }
    if (frames->expander && frames->expander != sim->expander.config.address) {
        problem_set(problem, "the simulator has no expander %016" PRIx64, frames->expander);
        return TRANSPORT_UNSUPPORTED;
    }
    catch_up(sim);
    bool is_write = frames->request_length > 1 && frames->request[1] >= 0x80;
    if (sim->doubled_every && is_write && ++sim->writes % sim->doubled_every == 0)
        deliver(sim, frames, problem);
    return deliver(sim, frames, problem);
}

static enum transport_status act(struct transport *transport, const struct domain_request *request,
                                 struct domain_reply *reply, struct problem *problem) {
    struct sim *sim = (struct sim *)transport;
    catch_up(sim);
    return lone_exerciser_act(&sim->expander, request, reply, problem);
}

static enum transport_status pass_time(struct transport *transport, uint32_t milliseconds,
                                       struct problem *problem) {
    (void)problem;
    struct sim_expander *expander = &((struct sim *)transport)->expander;
    sim_expander_set_time(expander, expander->now_us + (uint64_t)milliseconds * 1000);
    return TRANSPORT_OK;
}

static enum transport_status set_presence(struct transport *transport, bool asserted,
                                          struct problem *problem) {
    (void)problem;
    ((struct sim *)transport)->expander.presence = asserted;
    return TRANSPORT_OK;
}

static enum transport_status power_cycle(struct transport *transport, struct problem *problem) {
    (void)problem;
    sim_expander_power_cycle(&((struct sim *)transport)->expander);
    return TRANSPORT_OK;
}

static void close_sim(struct transport *transport) {
    struct one_off *one_off = ((struct sim *)transport)->one_off;
    char line[64];
    if (one_off && transport->log)
        transport->log(
            transport->log_context, line,
            (size_t)snprintf(line, sizeof line, ONE_OFF_TALLY_LOG "%u", one_off->occasions));
    free(one_off);
    free(transport);
}

static const struct transport_ops ops = {exchange, pass_time, set_presence, power_cycle, close_sim};
static const struct transport_domain exerciser = {DOMAIN_ADDRESS_FRAMES, act};

struct transport *sim_open(const struct sim_settings *settings) {
    struct sim *sim = memory_zeroed(1, sizeof *sim);
    sim->transport = (struct transport){
        .ops = &ops,
        .domain = settings->takes_address_frames ? &exerciser : NULL,
        .kind = "sim",
        .initiator_count = settings->initiator_count,
        .controls = settings->controls,
        .carries_crc = settings->carries_crc,
        .shows_length = true,
        .may_resend = settings->may_resend,
        .ephemeral = true,
    };
    for (unsigned i = 0; i < settings->initiator_count; i++) {
        sim->initiators[i] = settings->initiators[i];
        sim->transport.initiators[i] =
            settings->names_initiators ? settings->initiators[i].address : 0;
    }
    sim->doubled_every = settings->doubled_every;
    sim->link_events = settings->link_events;
    if (settings->is_one_off) {
        sim->one_off = memory_zeroed(1, sizeof *sim->one_off);
        sim->one_off->sound_quirks = settings->expander.quirk_count - 1;
        sim->one_off->occasion = settings->occasion;
    }
    sim->opened_us = clock_now_us();
    sim_expander_start(&sim->expander, &settings->expander);
    return &sim->transport;
}
