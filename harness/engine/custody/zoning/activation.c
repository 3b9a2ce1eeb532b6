#include "harness/engine/custody/zoning/activation.h"

#include <stdlib.h>

#include "transports/base/memory.h"

enum {
    /* Ten seconds. A case that sets less is timing the lock, which slow reads would spoil. */
    SHORTEST_UNHURRIED_LIMIT = 100
};

void activation_note_accepted(struct zoning *zoning) {
    zoning->unread_rows = zoning->access.groups;
}

void activation_witness(struct dut *dut, const struct exchange *exchange) {
    struct zoning *zoning = dut->state;
    const struct smp_function *function =
        smp_function_coded(dut->channel.session->profile, exchange->request.bytes[SMP_AT_FUNCTION]);
    if (!function || function->role != ROLE_REPORT_PERMISSIONS ||
        exchange_result(exchange) != SMP_ACCEPTED)
        return;
    struct smp_view page =
        smp_view_frame(&function->response, exchange->response.bytes, exchange->response.length);
    uint64_t groups = zoning->access.groups, first = view_value(page, "first_group");
    uint64_t end = first + view_value(page, "descriptor_count"),
             read = groups - zoning->unread_rows;
    bool is_current = !view_value(page, "report_type") && !view_value(page, "report_shadow");
    if (is_current && first <= read && end > read)
        zoning->unread_rows = end < groups ? (unsigned)(groups - end) : 0;
}

void activation_read_back(struct dut *dut) {
    struct zoning *zoning = dut->state;
    unsigned limit = zoning->lock.limit;
    if (!zoning->unread_rows || (limit > 0 && limit < SHORTEST_UNHURRIED_LIMIT))
        return;
    zoning->unread_rows = 0;
    struct zoning_state *state = memory_zeroed(1, sizeof *state);
    zoning_read_table(&dut->channel, zoning->access, VALUES_CURRENT, state->tables);
    if (zoning->list_agrees[PHY_LIST_SHORT])
        zoning_list_phys(&dut->channel, PHY_LIST_SHORT, zoning->found.general.phys, state->phys);
    zoning_read_general(&dut->channel, &state->general);
    free(state);
}
