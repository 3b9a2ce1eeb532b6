/* Personalities: what the rules leave free of settings, links, counters and routes. */
#include <string.h>

#include "transports/sim/enclosure.h"
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

#define ROUTED_ADDRESS UINT64_C(0x5000000e00000000)

enum {
    RESET_US = 700000,
};

static struct sim_phy_registers *registers_of(const struct sim_call *call, unsigned phy) {
    return &call->expander->hardware.phys[phy];
}

static void take_few_settings(struct sim_config *config, const struct sim_quirk *quirk) {
    config->general_updates &= (uint8_t)quirk->a;
}

static void refuse_any_setting(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 8) != 0, SIM_FAILED);
}

static void ignore_rates(struct sim_call *call) {
    if (call->function->role != SIM_PHY_CONTROL)
        return;
    sim_patch_request(call, 32, 0);
    sim_patch_request(call, 33, 0);
}

static void clear_programmed_rates(const struct sim_call *call, uint8_t *frame) {
    (void)call;
    frame[40] &= 0x0F;
    frame[41] &= 0x0F;
}

static void show_no_programmed_rates(struct sim_call *call) {
    sim_edit_discovered(call, clear_programmed_rates);
}

static void refuse_rates(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 32) || sim_get8(call, 33), SIM_FAILED);
}

static void hard_reset_forgets_rates(struct sim_call *call) {
    if (!sim_accepted(call) || sim_get8(call, 10) != SAS2_HARD_RESET)
        return;
    sas2_named_registers(call)->minimum_rate = SAS2_RATE_1G5;
    sas2_named_registers(call)->maximum_rate = call->expander->config.fastest_rate;
}

/* A host can do that only where the firmware has the functions for it. */
static void program_phys(struct sim_call *call) {
    struct sim_firmware *firmware = &call->expander->config.firmware;
    if (!sim_firmware_find(firmware, SIM_PHY_CONTROL) ||
        !sim_firmware_find(firmware, SIM_CONFIGURE_EVENTS))
        return;
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++) {
        struct sim_phy_registers *registers = registers_of(call, phy);
        registers->minimum_rate = SAS2_RATE_3G;
        registers->pathway_timeout = phy % 16;
        registers->power_conditions = phy % 16 & call->expander->config.power_conditions;
        registers->device_name = ROUTED_ADDRESS + 0x1000 + phy;
        registers->events[1] = (struct sim_event){0x2D, 9, 5000 + phy};
    }
}

/* The first scratch word is one more than the phy, and the second is when its link is back. */
static void finish_reset(struct sim_call *call) {
    if (!call->scratch[0] || call->expander->now_us < call->scratch[1])
        return;
    uint8_t phy = (uint8_t)(call->scratch[0] - 1);
    call->scratch[0] = 0;
    registers_of(call, phy)->is_resetting = false;
    sas2_announce_change(call->expander, phy);
}

static void begin_slow_reset(struct sim_call *call) {
    uint8_t phy = sim_get8(call, 9), operation = sim_get8(call, 10);
    bool resets = operation == SAS2_LINK_RESET || operation == SAS2_HARD_RESET;
    if (call->function->role != SIM_PHY_CONTROL || !sim_accepted(call) || !resets ||
        call->expander->config.phys[phy].attached_type == SIM_NO_DEVICE)
        return;
    call->scratch[1] = 0;
    finish_reset(call);
    registers_of(call, phy)->is_resetting = true;
    call->scratch[0] = phy + 1U;
    uint64_t chosen_us = UINT64_C(1000) * call->expander->config.reset_ms;
    call->scratch[1] = call->expander->now_us + (chosen_us ? chosen_us : RESET_US);
}

static void start_near_maximum(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++) {
        struct sim_phy_registers *registers = registers_of(call, phy);
        registers->errors[0] = registers->events[0].value = UINT32_MAX - 15;
        registers->errors[2] = UINT32_MAX;
    }
}

static void start_with_vendor_event(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        registers_of(call, phy)->events[3].source = 0xD0;
}

static void start_without_errors(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        memset(registers_of(call, phy)->errors, 0, sizeof registers_of(call, phy)->errors);
}

static void count_on_live_links(struct sim_call *call) {
    struct sim_phy_registers *registers = sas2_named_registers(call);
    if (sas2_link_of(call->expander, sim_get8(call, 9)).attached_type == SIM_NO_DEVICE)
        return;
    registers->errors[0] += registers->errors[0] < UINT32_MAX;
    for (size_t i = 0; i < registers->event_count; i++)
        if (sas2_is_peak(registers->events[i].source))
            registers->events[i].value = 40;
}

static void start_without_events(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        registers_of(call, phy)->event_count = 0;
}

/* Two counters, which know only the sources of the error log. */
static void start_with_two_events(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        registers_of(call, phy)->event_count = 2;
}

static void know_few_sources(struct sim_call *call) {
    if (call->function->role != SIM_CONFIGURE_EVENTS)
        return;
    for (size_t i = 0; i < sim_get8(call, 11); i++)
        sim_refuse_if(call, sim_get8(call, 15 + 8 * i) > SIM_ERROR_COUNTS, SIM_UNKNOWN_SOURCE);
    sim_refuse_if(call, sim_get8(call, 11) > 2, SIM_FAILED);
}

static void empty_list_clears(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 11) == 0 && !(sim_get8(call, 6) & 0x01))
        sas2_named_registers(call)->event_count = 0;
}

static void route_more_phys(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    config->route_indexes = 300;
    for (unsigned phy = config->phy_count, left = 3; phy-- > 0 && left > 0;)
        if (!config->phys[phy].vacant && config->phys[phy].attached_type == SIM_NO_DEVICE) {
            config->phys[phy].routing = SIM_TABLE;
            left--;
        }
}

/* As a host would have: a power cycle loses them. */
static void program_routes(struct sim_call *call) {
    const struct sim_config *config = &call->expander->config;
    for (unsigned phy = 0; phy < config->phy_count; phy++)
        for (uint16_t index = 0; config->phys[phy].routing == SIM_TABLE && index < 5; index++)
            sas2_set_route_entry(call->expander,
                                 (struct sim_route_entry){(uint8_t)phy, index, index == 3,
                                                          ROUTED_ADDRESS + 8 * phy + index});
}

static void affiliate(struct sim_call *call) {
    for (unsigned phy = 0; phy < call->expander->config.phy_count; phy++)
        registers_of(call, phy)->is_affiliated =
            call->expander->config.phys[phy].target_protocols & SIM_SATA;
}

static void answer_for_empty_phys(struct sim_call *call) {
    bool is_empty = sas2_link_of(call->expander, sim_get8(call, 9)).attached_type == SIM_NO_DEVICE;
    sim_waive_if(call, is_empty, SIM_NOT_SATA);
}

static void set_status_count(struct sim_config *config, const struct sim_quirk *quirk) {
    config->status_count = (uint8_t)quirk->a;
}

/* Its own initiator is on none of its phys. */
static void as_hba(struct sim_call *call) {
    struct sim_config *config = &call->expander->config;
    const struct sim_quirk *quirk = call->quirk;
    config->address = SIM_INITIATOR_ADDRESS(0);
    sim_firmware_remove(&config->firmware, SIM_REPORT_ERROR_LOG | SIM_REPORT_ROUTE | SIM_GPIO |
                                               SIM_CONFIGURE_ROUTE | SIM_PHY_TEST);
    sim_enclosure_clear(config, quirk->a);
    sim_enclosure_add_disks(config, 0, quirk->a / 2);
    config->route_indexes = 0;
    config->self_configuring = true;
}

static void hide_routing(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[10] = 0;
}

const struct sim_quirk sas2_phy_personalities[] = {
    {"few-settings", NULL, "CONFIGURE GENERAL ignores all but the nexus loss time",
     .configure = take_few_settings, .a = 0x04, .topics = SIM_TOPIC_SETTINGS},
    {"settings-refused", NULL, "CONFIGURE GENERAL gives 02h for any update bit",
     SIM_CONFIGURE_GENERAL, .checked = refuse_any_setting, .topics = SIM_TOPIC_SETTINGS},
    {"rates-not-programmable", NULL, "programmed rates read zero, and PHY CONTROL ignores them",
     .received = ignore_rates, .handled = show_no_programmed_rates, .topics = SIM_TOPIC_RATES},
    {"rates-refused", NULL, "PHY CONTROL gives 02h for any programmed rate", SIM_PHY_CONTROL,
     .checked = refuse_rates, .topics = SIM_TOPIC_RATES},
    {"hard-reset-forgets-rates", NULL, "a hard reset brings back the hardware's rates",
     SIM_PHY_CONTROL, .handled = hard_reset_forgets_rates},
    {"phys-programmed", NULL, "a host has set rates, timeouts, names and event sources",
     .started = program_phys, .topics = SIM_TOPIC_RATES | SIM_TOPIC_EVENTS},
    {"slow-resets", NULL, "a link comes back 0.7 s after the response to its reset",
     .received = finish_reset, .handled = begin_slow_reset},
    {"counts-near-maximum", NULL, "error and event counts start at or near FFFFFFFFh",
     .started = start_near_maximum, .topics = SIM_TOPIC_COUNTS},
    {"clean-links", NULL, "the error log starts at zero", .started = start_without_errors,
     .topics = SIM_TOPIC_COUNTS},
    {"noisy-links", NULL, "a live link counts errors and raises its peaks all the time",
     SIM_REPORT_ERROR_LOG | SIM_REPORT_EVENTS, .received = count_on_live_links},
    {"no-default-events", NULL, "phys start without event sources", .started = start_without_events,
     .power_cycled = start_without_events, .topics = SIM_TOPIC_EVENTS},
    {"unwritable-event-source", NULL, "phys start with a vendor's source that no request can set",
     .started = start_with_vendor_event, .power_cycled = start_with_vendor_event,
     .topics = SIM_TOPIC_EVENTS},
    {"two-events", NULL, "a phy has two counters, for the sources 01h to 04h only",
     .checked = know_few_sources, .started = start_with_two_events,
     .power_cycled = start_with_two_events, .topics = SIM_TOPIC_EVENTS},
    {"empty-list-clears-events", NULL,
     "CONFIGURE PHY EVENT without descriptors removes all sources", SIM_CONFIGURE_EVENTS,
     .handled = empty_list_clears},
    {"routes-programmed", NULL, "a host has written routes for three phys of 300 entries each",
     .configure = route_more_phys, .started = program_routes, .needs = "personality=no-route-list"},
    {"affiliated", NULL, "every SATA disk has an affiliation", .started = affiliate},
    {"sata-report-of-empty-phys", NULL, "REPORT PHY SATA is accepted for an empty phy",
     SIM_REPORT_SATA, .checked = answer_for_empty_phys},
    {"no-status", NULL, "self-configuration has nothing to report", .configure = set_status_count},
    {"hba-target", NULL, "the SMP target inside an HBA with 8 phys", SIM_REPORT_GENERAL,
     .handled = hide_routing, .started = as_hba, .a = 8, .needs = "personality=sas-1.1",
     .topics = SIM_TOPIC_CABLING, .untestable = true},
    {"hba-target-without-phys", NULL, "the SMP target inside an HBA, which reports no phys",
     SIM_REPORT_GENERAL, .handled = hide_routing, .started = as_hba, .needs = "personality=sas-1.1",
     .topics = SIM_TOPIC_CABLING, .untestable = true},
    {0},
};
