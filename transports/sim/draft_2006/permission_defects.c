/* Defects: REPORT ZONE PERMISSION. */
#include <string.h>

#include "transports/sim/defects/family.h"
#include "transports/sim/draft_2006/draft_2006.h"

static uint8_t *row_at(const struct sim_call *call, size_t index) {
    return call->response + DRAFT_2006_FIRST_ROW + index * DRAFT_2006_ROW_BYTES;
}

static unsigned row_count(const struct sim_call *call) {
    return sim_accepted(call) ? call->response[15] : 0;
}

static void fill_rows(struct sim_call *call, enum sim_copy copy, unsigned first) {
    for (unsigned i = 0; i < row_count(call); i++)
        sas2_read_descriptor(sim_zoning_of(call, copy), (uint8_t)(first + i), row_at(call, i),
                             DRAFT_2006_ROW_BYTES);
}

static enum sim_copy copy_asked(const struct sim_call *call) {
    return sim_get8(call, 4) & 1 ? SIM_SHADOW : SIM_CURRENT;
}

static void always_copy(struct sim_call *call) {
    fill_rows(call, call->quirk->a, sim_get8(call, 6));
}

static void active_after_activation(struct sim_call *call) {
    if (sim_state_of(call)->lock.activated)
        fill_rows(call, SIM_CURRENT, sim_get8(call, 6));
}

static void shadow_for_holder_only(struct sim_call *call) {
    if (sas2_check_holder(call))
        fill_rows(call, SIM_CURRENT, sim_get8(call, 6));
}

static void mask_start(struct sim_call *call) {
    if (sim_get8(call, 6) > call->quirk->a)
        fill_rows(call, copy_asked(call), sim_get8(call, 6) & call->quirk->a);
}

static void add_row(struct sim_call *call) {
    unsigned next = sim_get8(call, 6) + call->response[15]++;
    sas2_read_descriptor(sim_zoning_of(call, copy_asked(call)), next % DRAFT_2006_GROUPS,
                         sim_extend(call, DRAFT_2006_ROW_BYTES), DRAFT_2006_ROW_BYTES);
}

static bool has_room(const struct sim_call *call) {
    return sim_accepted(call) && row_count(call) < 63;
}

static void wrap_round(struct sim_call *call) {
    while (has_room(call) && row_count(call) < sim_get8(call, 7))
        add_row(call);
}

/* `a` is the highest maximum that it exceeds. */
static void one_too_many(struct sim_call *call) {
    if (has_room(call) && sim_get8(call, 7) <= call->quirk->a &&
        sim_get8(call, 6) + row_count(call) < DRAFT_2006_GROUPS)
        add_row(call);
}

static void overfill(struct sim_call *call) {
    if (row_count(call) == 63 && sim_get8(call, 7) > 63 && sim_get8(call, 6) < 64)
        add_row(call);
}

static void echo_count(struct sim_call *call) {
    if (sim_accepted(call))
        call->response[15] = sim_get8(call, 7) & 0x7F;
}

static void list_at_byte_8(struct sim_call *call) {
    if (row_count(call) == 0)
        return;
    call->response_length -= 8;
    memmove(call->response + 8, row_at(call, 0), call->response_length - 8);
}

static void reverse_bytes(struct sim_call *call) {
    for (unsigned i = 0; i < row_count(call); i++) {
        uint8_t *low = row_at(call, i) + call->quirk->a, *high = row_at(call, i) + call->quirk->b;
        for (; low < high; low++, high--) {
            uint8_t byte = *low;
            *low = *high;
            *high = byte;
        }
    }
}

static void clear_in_rows(struct sim_call *call) {
    for (unsigned i = 0; i < row_count(call); i++)
        row_at(call, i)[call->quirk->a] &= ~call->quirk->b;
}

static void column_0_is_writable(struct sim_call *call) {
    if (sim_accepted(call) && sim_get8(call, 7) > 0 && sim_get8(call, 6) != 1)
        sim_set_permission(sim_zoning_of(call, SIM_SHADOW), sim_get8(call, 6), 0,
                           sim_get8(call, 31) & 1);
}

static void keep_first_count(struct sim_call *call) {
    if (!*call->scratch)
        *call->scratch = sim_state_of(call)->change_count;
    if (sim_accepted(call))
        sim_put16(call->response + 4, (unsigned)*call->scratch);
}

static void locked_for_holder_only(struct sim_call *call) {
    if (sim_accepted(call) && sas2_check_holder(call))
        call->response[6] &= 0x7F;
}

static void allow_start(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 6) == call->quirk->a, SIM_NO_SUCH_SOURCE_GROUP);
}

static void refuse_start(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 6) == call->quirk->a, SIM_NO_SUCH_SOURCE_GROUP);
}

static void refuse_overrun(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 6) + sim_get8(call, 7) > DRAFT_2006_GROUPS,
                  SIM_NO_SUCH_SOURCE_GROUP);
}

#define IN_REPORT(...)                                                                             \
    IN_FUNCTIONS("permission-", "REPORT ZONE PERMISSION", SIM_REPORT_PERMISSIONS, __VA_ARGS__)

const struct sim_quirk draft_2006_permission_defects[] = {
    IN_REPORT("missing", "permission.supported", "is not implemented",
              .configure = sim_configure_remove),
    IN_REPORT("list-at-byte-8", "permission.response-frame", "starts its list at byte 8",
              .handled = list_at_byte_8),
    IN_REPORT("oversize", "framing.response-size", "puts 64 rows in a frame", .handled = overfill),
    IN_REPORT("echoes-count", "framing.list-length", "gives the count that was asked for",
              .handled = echo_count),

    IN_REPORT("always-shadow", "permission.active-values", "gives shadow rows as the active ones",
              .handled = always_copy, .a = SIM_SHADOW),
    IN_REPORT("always-active", "permission.shadow-values", "gives active rows as the shadow ones",
              .handled = always_copy, .a = SIM_CURRENT),
    IN_REPORT("shadow-ends-at-activation", "permission.shadow-values",
              "gives only active rows after an activation", .handled = active_after_activation),
    IN_REPORT("shadow-for-holder-only", "permission.shadow-values",
              "gives others the active rows as the shadow ones", .handled = shadow_for_holder_only),

    IN_REPORT("ignores-start", "permission.report", "lists from group 0 whatever the start",
              .handled = mask_start),
    IN_REPORT("start-6-bit", "permission.report", "lists from six bits of the start",
              .handled = mask_start, .a = 0x3F),
    IN_REPORT("wraps-round", "permission.report", "goes on with group 0 after the last",
              .handled = wrap_round),
    IN_REPORT("refuses-overrun", "permission.report", "refuses a maximum that runs past the end",
              .checked = refuse_overrun),
    IN_REPORT("refuses-last-group", "permission.report", "takes group 127 to be past the end",
              .checked = refuse_start, .a = 127),
    IN_REPORT("one-too-many", "permission.most-descriptors", "gives a row more than the maximum",
              .handled = one_too_many, .a = UINT8_MAX),
    IN_REPORT("zero-gives-one", "permission.most-descriptors", "gives a row for a maximum of 0",
              .handled = one_too_many),

    IN_REPORT("lacks-shadow-bit", "permission.echo", "never sets REPORT SHADOW",
              CLEARS_BITS(6, 0x01)),
    IN_REPORT("lacks-start", "permission.echo", "gives 0 as the starting index",
              CLEARS_BYTES(14, 1)),
    IN_REPORT("lacks-change-count", "permission.change-count", "gives 0 as the change count",
              CLEARS_BYTES(4, 2)),
    IN_REPORT("change-count-8-bit", "permission.change-count", "gives the count's low byte",
              CLEARS_BYTES(4, 1), .needs = "personality=count-high"),
    IN_REPORT("change-count-sticks", "permission.change-count", "keeps its first change count",
              .handled = keep_first_count),
    IN_REPORT("lacks-locked", "permission.zone-locked", "never sets ZONE LOCKED",
              CLEARS_BITS(6, 0x80)),
    IN_REPORT("always-locked", "permission.zone-locked", "always sets ZONE LOCKED",
              SETS_BITS(6, 0x80)),
    IN_REPORT("locked-for-holder-only", "permission.zone-locked",
              "sets ZONE LOCKED only for the holder", .handled = locked_for_holder_only),

    IN_REPORT("swaps-bytes", "permission.descriptor", "swaps the two highest bytes of a row",
              .handled = reverse_bytes, .b = 1),
    IN_REPORT("lacks-column-127", "permission.descriptor", "never sets ZP[s,127]",
              .handled = clear_in_rows, .b = 0x80),
    IN_REPORT("lowest-group-first", "permission.fixed-groups", "sends each row backwards",
              .handled = reverse_bytes, .b = 15),
    IN_REPORT("lacks-column-1", "permission.fixed-groups", "never sets ZP[s,1]",
              .handled = clear_in_rows, .a = 15, .b = 0x02),
    IN_TABLE("writes-column-0", "permission.fixed-groups", "can set ZP[s,0]",
             .handled = column_0_is_writable),

    IN_REPORT("takes-any-start", "permission.report-range", "accepts a start past the table",
              WAIVES(SIM_NO_SUCH_SOURCE_GROUP)),
    IN_REPORT("takes-start-128", "permission.report-range", "accepts a start of 128",
              .checked = allow_start, .a = 128),
    IN_REPORT("takes-start-255", "permission.report-range", "accepts a start of 255",
              .checked = allow_start, .a = 255),
    IN_REPORT("bad-start-fails", "permission.report-range-code",
              "gives 02h for a start past the table",
              ANSWERS(SIM_NO_SUCH_SOURCE_GROUP, SIM_FAILED)),
    IN_REPORT("start-before-length", "permission.length-first",
              "checks the start before the length",
              RANKS(SIM_NO_SUCH_SOURCE_GROUP, SIM_BAD_LENGTH)),
    {0},
};
