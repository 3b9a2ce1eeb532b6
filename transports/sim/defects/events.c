/* Defects: phy events. */
#include "transports/sim/defects/family.h"

static bool set_sources(const struct sim_call *call) {
    return sim_accepted(call) && sim_get8(call, 11) > 0;
}

static void cut_sources(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    for (size_t i = 0; set_sources(call) && i < registers->event_count; i++)
        registers->events[i].source &= 0x3F;
}

static void note_last_source(struct sim_call *call) {
    const struct sim_phy_registers *registers = sas2_named_registers(call);
    *call->scratch =
        registers->event_count ? registers->events[registers->event_count - 1].source : 0;
}

static void keep_last_source(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    if (set_sources(call))
        registers->events[registers->event_count - 1].source = (uint8_t)*call->scratch;
}

static void set_next_phy_too(struct sim_call *call) {
    uint8_t next = (uint8_t)(sim_get8(call, 9) + 1);
    if (set_sources(call) && next < call->expander->config.phy_count)
        call->expander->hardware.phys[next].events[0] = sas2_named_registers(call)->events[0];
}

static void cut_thresholds(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    for (size_t i = 0; set_sources(call) && i < registers->event_count; i++)
        registers->events[i].threshold &= 0xFFFFFF;
}

static void list_as_phy_zero(struct sim_call *call) {
    struct sim_list list = sim_list_of(call);
    for (size_t i = 0; sim_accepted(call) && i < *list.count; i++)
        list.first[i * list.descriptor_bytes + 2] = 0;
}

static void clear_every_peak(struct sim_call *call) {
    for (size_t phy = 0; sim_accepted(call) && sim_get8(call, 6) & 1 && phy < SIM_MAX_PHYS; phy++)
        for (size_t i = 0; i < SIM_MAX_EVENTS; i++) {
            struct sim_event *event = &call->expander->hardware.phys[phy].events[i];
            event->value = sas2_is_peak(event->source) ? 0 : event->value;
        }
}

static void check_first_source_only(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 15) <= SIM_ERROR_COUNTS, SIM_UNKNOWN_SOURCE);
}

static void clear_peaks_when_refusing(struct sim_call *call) {
    for (size_t i = 0; !sim_accepted(call) && sim_get8(call, 6) & 1 && i < SIM_MAX_EVENTS; i++) {
        struct sim_event *event = &sas2_named_registers(call)->events[i];
        event->value = sas2_is_peak(event->source) ? 0 : event->value;
    }
}

/* The whole list is one short, so its indexes agree with each other. */
static void leave_out_first_event(struct sim_call *call) {
    unsigned first = sim_get16(call, 6);
    if (!sim_accepted(call) || first == 0)
        return;
    sim_patch_request(call, 6, (first + 1) >> 8);
    sim_patch_request(call, 7, (first + 1) & 0xFF);
    call->function->act(call);
    sim_put16(call->response + 6, first);
    sim_put16(call->response + 8, sas2_event_total(call->expander) - 1);
}

const struct sim_quirk sas2_event_defects[] = {
    IN_EVENTS("clears-peaks-when-refusing", "refusal.no-effect",
              "clears the peaks before it looks at the sources",
              .handled = clear_peaks_when_refusing),
    IN_EVENT_LIST("starts-at-the-second", "list.indexes", "takes index 1 for its second descriptor",
                  .handled = leave_out_first_event),
    IN_EVENTS("source-6-bit", "events.sources", "keeps six bits of a source",
              .handled = cut_sources),
    IN_EVENTS("drops-last", "events.sources", "does not take its last descriptor",
              .checked = note_last_source, .handled = keep_last_source),
    IN_EVENTS("sets-next-phy", "events.sources", "sets the next phy's first source too",
              .handled = set_next_phy_too),
    IN_EVENTS("threshold-24-bit", "events.thresholds", "keeps 24 bits of a threshold",
              .handled = cut_thresholds),
    IN_EVENT_LIST("lacks-phy", "events.listed", "names phy 0 in each descriptor",
                  .handled = list_as_phy_zero),
    IN_EVENTS("keeps-peaks", "events.clear-peaks", "ignores CLEAR PEAKS", READS_ONLY(6, 0xFE)),
    IN_EVENTS("clears-every-peak", "events.clear-peaks", "clears the peaks of every phy",
              .handled = clear_every_peak),
    IN_EVENTS("takes-any-source", "events.unknown-source", "takes any source",
              WAIVES(SIM_UNKNOWN_SOURCE)),
    IN_EVENTS("checks-first-source", "events.unknown-source", "checks only its first source",
              .checked = check_first_source_only),
    IN_EVENTS("acts-despite-source", "events.unknown-source", "acts, and then gives 17h",
              ACTS_DESPITE(SIM_UNKNOWN_SOURCE)),
    IN_EVENTS("ignores-incomplete-list", "events.incomplete-list", "takes a count above its list",
              WAIVES(SIM_INCOMPLETE_LIST)),
    {0},
};
