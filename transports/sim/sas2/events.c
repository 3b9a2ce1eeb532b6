/* Phy events, and the other numbered list: self-configuration status. */
#include "transports/base/memory.h"
#include "transports/sim/sas2/sas2.h"

enum {
    EVENT_BYTES = 12,
    STATUS_BYTES = 16,
    SOURCE_BYTES = 8,
};

static bool is_assigned(uint8_t source) {
    static const uint8_t ranges[][2] = {{0x00, 0x08}, {0x20, 0x2F}, {0x40, 0x45},
                                        {0x50, 0x52}, {0x60, 0x61}, {0x63, 0x63}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (source >= ranges[i][0] && source <= ranges[i][1])
            return true;
    return false;
}

static uint8_t *append_event(struct sim_call *call, const struct sim_event *event) {
    uint8_t *descriptor = sim_extend(call, EVENT_BYTES);
    descriptor[3] = event->source;
    sim_put32(descriptor + 4, event->value);
    sim_put32(descriptor + 8, event->threshold);
    call->response[15]++;
    return descriptor;
}

static void report_events(struct sim_call *call) {
    const struct sim_phy_registers *registers = sas2_named_registers(call);
    sas2_respond_for_phy(call, 3)[14] = EVENT_BYTES / 4;
    for (size_t i = 0; i < registers->event_count; i++)
        append_event(call, &registers->events[i]);
}

const struct sim_function sas2_report_phy_event = {
    0x14,
    SIM_REPORT_EVENTS,
    2,
    sas2_check_visible_phy,
    report_events,
    .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT},
};

static unsigned events_of(const struct sim_expander *expander, unsigned phy) {
    return expander->config.phys[phy].vacant ? 0 : expander->hardware.phys[phy].event_count;
}

unsigned sas2_event_total(const struct sim_expander *expander) {
    unsigned total = 0;
    for (unsigned phy = 0; phy < expander->config.phy_count; phy++)
        total += events_of(expander, phy);
    return total;
}

/* The list is the events of each phy in turn. */
static void report_event_list(struct sim_call *call) {
    const struct sim_expander *expander = call->expander;
    unsigned first = sim_get16(call, 6), index = 0;
    uint8_t *frame = sim_respond(call, 3);
    sim_put16(frame + 4, expander->state.change_count);
    sim_put16(frame + 6, first);
    sim_put16(frame + 8, sas2_event_total(expander));
    frame[10] = EVENT_BYTES / 4;
    unsigned most = sas2_page_size(call, first == 0 ? 0 : UINT8_MAX, EVENT_BYTES);
    for (unsigned phy = 0; phy < expander->config.phy_count; phy++)
        for (size_t i = 0; i < events_of(expander, phy) && frame[15] < most; i++)
            if (++index >= first)
                append_event(call, &expander->hardware.phys[phy].events[i])[2] = (uint8_t)phy;
}

const struct sim_function sas2_report_phy_event_list = {
    0x21, SIM_REPORT_EVENT_LIST, 1, NULL, report_event_list,
};

static size_t source_offset(size_t number) {
    return 12 + SOURCE_BYTES * number;
}

static sim_faults check_configure(const struct sim_call *call) {
    size_t count = sim_get8(call, 11);
    bool is_incomplete = source_offset(count) > call->request_length;
    sim_faults faults =
        sas2_check_phy_write(call) | sim_fault_if(is_incomplete, SIM_INCOMPLETE_LIST);
    for (size_t i = 0; i < count; i++)
        faults |=
            sim_fault_if(!is_assigned(sim_get8(call, source_offset(i) + 3)), SIM_UNKNOWN_SOURCE);
    return faults ? faults : sim_fault_if(count > SIM_MAX_EVENTS, SIM_FAILED);
}

/* A list replaces the phy's sources. An empty one leaves them alone. */
static void configure(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    size_t count = sim_get8(call, 11);
    if (count > 0)
        registers->event_count = count < SIM_MAX_EVENTS ? (uint8_t)count : SIM_MAX_EVENTS;
    for (size_t i = 0; i < registers->event_count; i++) {
        struct sim_event *event = &registers->events[i];
        if (count > 0)
            *event = (struct sim_event){.source = sim_get8(call, source_offset(i) + 3)};
        if (count > 0 && sas2_is_peak(event->source))
            event->threshold = sim_get32(call, source_offset(i) + 4);
        if (sim_get8(call, 6) & 0x01 && sas2_is_peak(event->source))
            event->value = 0;
    }
}

const struct sim_function sas2_configure_phy_event = {
    0x93,      SIM_CONFIGURE_EVENTS,
    2,         check_configure,
    configure, .order = {SIM_NO_SUCH_PHY, SIM_PHY_VACANT, SIM_ZONE_VIOLATION, SIM_INCOMPLETE_LIST},
};

/* Each tells of a connection to a made-up neighbour that timed out. */
static void report_status(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    unsigned first = sim_get16(call, 6);
    uint8_t *frame = sim_respond(call, 4);
    sim_put16(frame + 4, call->expander->state.change_count);
    sim_put16(frame + 6, first);
    sim_put16(frame + 8, config->status_count);
    sim_put16(frame + 10, config->status_count);
    frame[12] = STATUS_BYTES / 4;
    unsigned most = sas2_page_size(call, first == 0 ? 0 : UINT8_MAX, STATUS_BYTES);
    for (unsigned index = first; index <= config->status_count && frame[19] < most; index++) {
        uint8_t *descriptor = sim_extend(call, STATUS_BYTES);
        descriptor[0] = 0x40;
        descriptor[1] = index == config->status_count;
        descriptor[3] = (uint8_t)(index % config->phy_count);
        sim_put64(descriptor + 8, config->address + 0x100 + index);
        frame[19]++;
    }
}

const struct sim_function sas2_report_self_configuration = {
    0x03, SIM_REPORT_SELF_CONFIGURATION, 1, NULL, report_status,
};
