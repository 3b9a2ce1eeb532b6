/* Personalities: what the framing rules leave free. */
#include <string.h>

#include "transports/base/memory.h"
#include "transports/sim/hooks.h"
#include "transports/sim/personalities/personalities.h"

static bool is_bare_refusal(const struct sim_call *call) {
    return !sim_accepted(call) && call->response_length == 4;
}

static void append_junk(struct sim_call *call) {
    if (is_bare_refusal(call))
        memset(sim_extend(call, 60), 0xDB, 60);
}

/* As if the buffer still held the answer about the sender's own phy. */
static void append_other_phy(struct sim_call *call) {
    if (!is_bare_refusal(call))
        return;
    sim_patch_request(call, 9, call->origin.phy);
    call->function->act(call);
}

static void set_refusal_length(struct sim_call *call) {
    if (!sim_accepted(call) && call->function->role != SIM_LOCK)
        call->response[3] = (uint8_t)call->quirk->a;
}

static void process_short_requests(struct sim_call *call) {
    sim_waive_if(call, sim_request_is_consistent(call), SIM_BAD_LENGTH);
}

static size_t list_dwords(const struct sim_call *call) {
    size_t count = sim_get8(call, 7);
    switch (call->function->role) {
    case SIM_ZONED_BROADCAST:
        return (count + 3) / 4;
    case SIM_LOAD_PHYS:
        return count * (sim_get8(call, 6) >> 2);
    case SIM_LOAD_PERMISSIONS:
        return count * sim_get8(call, 9);
    case SIM_CONFIGURE_EVENTS:
        return (size_t)2 * sim_get8(call, 11);
    default:
        return 0;
    }
}

static void refuse_long_requests(struct sim_call *call) {
    call->faults |= sim_fault_if(
        sim_get8(call, 3) > call->function->request_dwords + list_dwords(call), SIM_BAD_LENGTH);
}

static void refuse_reserved_bits(struct sim_call *call) {
    static const struct {
        unsigned roles;
        uint8_t first, last, bits;
    } reserved[] = {
        {SIM_REPORT_PERMISSIONS | SIM_REPORT_PASSWORD, 4, 4, 0xFC},
        {SIM_REPORT_PERMISSIONS, 5, 5, 0xFF},
        {SIM_REPORT_PASSWORD | SIM_REPORT_BROADCAST, 5, 7, 0xFF},
        {SIM_DISCOVER | SIM_DISCOVER_LIST | SIM_REPORT_ROUTES, 4, 7, 0xFF},
        {SIM_DISCOVER, 8, 8, 0xFE},
        {SIM_DISCOVER, 10, 11, 0xFF},
        {SIM_DISCOVER_LIST, 10, 11, 0x70},
        {SIM_ACTIVATE | SIM_PHY_CONTROL | SIM_PHY_TEST, 6, 8, 0xFF},
        {SIM_REPORT_PHY | SIM_REPORT_EVENTS, 8, 8, 0xFF},
        {SIM_LOAD_ENABLE | SIM_CONFIGURE_PASSWORD, 6, 6, 0xFC},
        {SIM_LOAD_ENABLE | SIM_CONFIGURE_PASSWORD | SIM_UNLOCK, 7, 7, 0xFF},
        {SIM_LOAD_ENABLE, 8, 8, 0xFC},
        {SIM_LOAD_ENABLE, 9, 11, 0xFF},
        {SIM_ZONED_BROADCAST, 6, 6, 0xF0},
        {SIM_UNLOCK, 6, 6, 0xFE},
        {SIM_LOAD_PHYS, 9, 9, 0xCB},
        {SIM_LOAD_PHYS, 10, 10, 0xFF},
        {SIM_LOAD_PERMISSIONS, 8, 8, 0x3C},
        {SIM_LOAD_PERMISSIONS, 10, 15, 0xFF},
    };
    if (call->function->role == SIM_CONFIGURE_GENERAL)
        sim_refuse_if(call, sim_get8(call, 8) & ~call->expander->config.general_updates,
                      call->quirk->a);
    for (size_t i = 0; i < COUNT_OF(reserved); i++)
        if (reserved[i].roles & call->function->role)
            for (size_t at = reserved[i].first; at <= reserved[i].last; at++)
                sim_refuse_if(call, sim_get8(call, at) & reserved[i].bits, call->quirk->a);
}

static void zero_allocation_gets_header(struct sim_call *call) {
    if (sim_get8(call, 2) == 0)
        call->response_length = 4;
}

static void refuse_zero_allocation(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 2) == 0, SIM_FAILED);
}

static void refuse_half_zero(struct sim_call *call) {
    call->faults |= sim_fault_if(!sim_get8(call, 2) && sim_get8(call, 3), SIM_BAD_LENGTH);
}

static void request_length_decides(struct sim_call *call) {
    if (sim_get8(call, 3) == 0)
        sim_patch_request(call, 2, 0);
    else if (sim_get8(call, 2) == 0)
        sim_patch_request(call, 2, 0xFF);
}

static void page_limit(struct sim_config *config, const struct sim_quirk *quirk) {
    config->page_limit = (uint8_t)quirk->a;
}

static void fit_whole_descriptors(struct sim_call *call) {
    if (!sim_accepted(call) || sim_get8(call, 2) == 0)
        return;
    struct sim_list list = sim_list_of(call);
    const uint8_t *end = call->response + 4 + (size_t)4 * sim_get8(call, 2);
    if (list.descriptor_bytes > 0)
        sim_list_shorten(call,
                         end > list.first ? (size_t)(end - list.first) / list.descriptor_bytes : 0);
}

static void name_first_described_phy(struct sim_call *call) {
    if (sim_accepted(call) && call->response[9] > 0)
        call->response[8] = call->response[call->response[11] ? 48 : 48 + 9];
}

static void clear_header(const struct sim_call *call, uint8_t *descriptor) {
    (void)call;
    descriptor[0] = descriptor[1] = descriptor[3] = 0;
}

static void bare_descriptors(struct sim_call *call) {
    sim_edit_discovered(call, clear_header);
}

static void list_nothing(struct sim_call *call) {
    if (!sim_accepted(call))
        return;
    sim_list_shorten(call, 0);
    call->response[10] = 0;
}

enum {
    SAS2_REPORTS = SIM_LIST_REPORTS | SIM_REPORT_PASSWORD
};

const struct sim_quirk sas2_framing_personalities[] = {
    {"junk-after-refusal", NULL, "a refusal carries 60 bytes of junk, and counts them",
     .handled = append_junk, .topics = SIM_TOPIC_REFUSALS},
    {"uncounted-junk", NULL, "a refusal carries junk, with RESPONSE LENGTH 00h",
     .handled = append_junk, .framed = set_refusal_length, .topics = SIM_TOPIC_REFUSALS},
    {"refusal-claims-a-body", NULL, "a refusal is only a header, with RESPONSE LENGTH 1Dh",
     .framed = set_refusal_length, .a = 0x1D, .topics = SIM_TOPIC_REFUSALS},
    {"vacant-shows-other-phy", NULL, "a refused DISCOVER carries the data of another phy",
     SIM_DISCOVER, .handled = append_other_phy, .topics = SIM_TOPIC_REFUSALS},
    {"short-requests-processed", NULL, "a self-consistent short request is padded with zeros",
     .checked = process_short_requests},
    {"long-requests-refused", NULL, "a self-consistent long request gets 03h",
     ~(SIM_UNSUPPORTED | SIM_GPIO), .checked = refuse_long_requests},
    {"reserved-bits-fail", NULL, "a reserved request bit gets 02h", .checked = refuse_reserved_bits,
     .a = SIM_FAILED, .topics = SIM_TOPIC_RESERVED_BITS},
    {"reserved-bits-invalid", NULL, "a reserved request bit gets 2Ah",
     .checked = refuse_reserved_bits, .a = SIM_INVALID_FIELD, .topics = SIM_TOPIC_RESERVED_BITS},
    {"zero-allocation-header", NULL, "allocation 00h on a SAS-2 function gets only the header",
     SAS2_REPORTS | SIM_LOCK, .framed = zero_allocation_gets_header,
     .topics = SIM_TOPIC_ZERO_ALLOCATION},
    {"zero-allocation-refused", NULL, "allocation 00h on a SAS-2 report gets 02h", SAS2_REPORTS,
     .checked = refuse_zero_allocation, .topics = SIM_TOPIC_ZERO_ALLOCATION},
    {"half-zero-refused", NULL, "a report about a phy gets 03h if just the allocation is zero",
     SIM_DISCOVER | SIM_REPORT_PHY, .checked = refuse_half_zero, .topics = SIM_TOPIC_HALF_ZERO},
    {"half-zero-by-request", NULL, "REQUEST LENGTH, not the allocation, selects the SAS-1.1 size",
     SIM_DISCOVER | SIM_REPORT_PHY, .received = request_length_decides,
     .topics = SIM_TOPIC_HALF_ZERO},
    {"pages-of-one", NULL, "a list response holds one descriptor", .configure = page_limit, .a = 1,
     .topics = SIM_TOPIC_PAGES},
    {"pages-of-seven", NULL, "a list response holds at most seven descriptors",
     .configure = page_limit, .a = 7, .topics = SIM_TOPIC_PAGES},
    {"list-names-first-found", NULL, "DISCOVER LIST gives as its first phy the first that it lists",
     SIM_DISCOVER_LIST, .handled = name_first_described_phy},
    {"bare-descriptors", NULL, "bytes 0, 1 and 3 of a long descriptor are zero", SIM_DISCOVER_LIST,
     .handled = bare_descriptors},
    {"no-broadcast-descriptors", NULL, "REPORT BROADCAST lists nothing, with descriptor length 0",
     SIM_REPORT_BROADCAST, .handled = list_nothing},
    {"whole-descriptors", NULL, "a small allocation shortens a list instead of cutting it",
     SIM_LIST_REPORTS, .handled = fit_whole_descriptors},
    {0},
};
