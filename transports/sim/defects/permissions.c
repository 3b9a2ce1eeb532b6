/* Defects: writing and reporting the permission table. */
#include <string.h>

#include "transports/sim/defects/family.h"

/* Ways to get a write wrong, for `a`. In `b`, bit n makes the fixed group n writable. */
enum slip {
    NO_COLUMN = 1 << 0,
    NO_ROW = 1 << 1,
    NO_DIAGONAL = 1 << 2,
    COLUMN_ONLY_SETS = 1 << 3,
    COLUMN_ONLY_ABOVE = 1 << 4,
    DESCENDING = 1 << 5,
    BITS_REVERSED = 1 << 6,
    ONLY_SETS = 1 << 7,
    FROM_CURRENT = 1 << 8,
    NO_LAST_GROUP = 1 << 9,
    FIRST_16_ROWS = 1 << 10,
    NO_UPPER_GROUPS = 1 << 11,
    MANAGEMENT_FIXED = 1 << 12,
    FIXED_AS_SOURCE = 1 << 13,
    FIXED_AS_TARGET = 1 << 14,
};

static bool is_skipped(const struct sim_call *call, unsigned source, unsigned target) {
    uint32_t slips = call->quirk->a;
    unsigned last = call->expander->config.group_count - 1;
    if (sas2_group_is_fixed(source) && !(slips & FIXED_AS_SOURCE && call->quirk->b >> source & 1))
        return true;
    if (sas2_group_is_fixed(target) && !(slips & FIXED_AS_TARGET && call->quirk->b >> target & 1))
        return true;
    return (slips & NO_DIAGONAL && source == target) ||
           (slips & NO_LAST_GROUP && (source == last || target == last)) ||
           (slips & NO_UPPER_GROUPS && source >= 128) ||
           (slips & MANAGEMENT_FIXED && source < 4 && target < 4);
}

static void write_entry(uint32_t slips, struct sim_zoning *zoning, uint8_t source, uint8_t target,
                        bool permitted) {
    if (slips & ONLY_SETS && !permitted)
        return;
    if (!(slips & NO_ROW))
        sim_set_permission(zoning, source, target, permitted);
    if (!(slips & NO_COLUMN) && !(slips & COLUMN_ONLY_SETS && !permitted) &&
        !(slips & COLUMN_ONLY_ABOVE && target < source))
        sim_set_permission(zoning, target, source, permitted);
}

static void write_badly(const struct sim_call *call, struct sim_zoning *loaded,
                        const struct sim_zoning *before) {
    uint32_t slips = call->quirk->a;
    size_t bytes = sim_get8(call, 8) & 0x40 ? 32 : 16;
    unsigned count = sim_get8(call, 7);
    if (slips & FIRST_16_ROWS && count > 16)
        count = 16;
    sim_copy_kinds(loaded, slips & FROM_CURRENT ? sim_zoning_of(call, SIM_CURRENT) : before,
                   SIM_SAVES_PERMISSIONS);
    for (unsigned step = 0; step < count; step++) {
        unsigned index = slips & DESCENDING ? count - 1 - step : step;
        uint8_t source = (uint8_t)(sim_get8(call, 6) + index);
        for (unsigned target = 0; target < 8 * bytes; target++) {
            uint8_t byte = sim_get8(call, 16 + (index + 1) * bytes - 1 - target / 8);
            unsigned bit = slips & BITS_REVERSED ? 7 - target % 8 : target % 8;
            if (!is_skipped(call, source, target))
                write_entry(slips, loaded, source, (uint8_t)target, byte >> bit & 1);
        }
    }
}

static void rewrite(struct sim_call *call) {
    sim_edit_loaded(call, write_badly);
}

static unsigned end_group(const struct sim_call *call) {
    return sim_get8(call, 6) + sim_get8(call, 7);
}

/* `a` is the fixed group. */
static void refuse_fixed_row(struct sim_call *call) {
    sim_refuse_if(call, sim_get8(call, 6) <= call->quirk->a && call->quirk->a < end_group(call),
                  SIM_GROUP_OUT_OF_RANGE);
}

static void refuse_last_group(struct sim_call *call) {
    sim_refuse_if(call, end_group(call) == call->expander->config.group_count,
                  SIM_GROUP_OUT_OF_RANGE);
}

static void refuse_full_frame(struct sim_call *call) {
    sim_refuse_if(call, call->request_length > 1000, SIM_BAD_LENGTH);
}

static void allow_one_row_missing(struct sim_call *call) {
    size_t bytes = (size_t)4 * sim_get8(call, 9);
    sim_waive_if(call, 16 + sim_get8(call, 7) * bytes <= call->request_length + bytes,
                 SIM_INCOMPLETE_LIST);
}

static void size_list_in_8_bits(struct sim_call *call) {
    size_t bytes = (size_t)4 * sim_get8(call, 9) * sim_get8(call, 7) & 0xFF;
    sim_waive_if(call, 16 + bytes <= call->request_length, SIM_INCOMPLETE_LIST);
}

static void check_only_first_group(struct sim_call *call) {
    sim_waive_if(call, sim_get8(call, 6) < call->expander->config.group_count,
                 SIM_GROUP_OUT_OF_RANGE);
}

static void allow_one_group_more(struct sim_call *call) {
    sim_waive_if(call, end_group(call) == call->expander->config.group_count + 1,
                 SIM_GROUP_OUT_OF_RANGE);
}

static void add_in_8_bits(struct sim_call *call) {
    sim_waive_if(call, end_group(call) > UINT8_MAX, SIM_GROUP_OUT_OF_RANGE);
}

static void append_rows(struct sim_call *call, unsigned count) {
    size_t bytes = call->expander->config.group_count / 8;
    uint8_t *frame = call->response;
    for (; frame[15] < count && call->response_length + bytes <= 1024; frame[15]++)
        sas2_read_descriptor(sim_zoning_of(call, frame[6] & 3), (uint8_t)(frame[14] + frame[15]),
                             sim_extend(call, bytes), bytes);
}

static void report_past_the_end(struct sim_call *call) {
    if (sim_accepted(call))
        append_rows(call, sim_get8(call, 7));
}

static void report_one_more(struct sim_call *call) {
    if (sim_accepted(call) && end_group(call) < call->expander->config.group_count)
        append_rows(call, sim_get8(call, 7) + 1U);
}

/* `a` is the bits of the first group that it uses to find the rows. */
static void report_wrong_rows(struct sim_call *call) {
    if (!sim_accepted(call))
        return;
    struct sim_list list = sim_list_of(call);
    for (unsigned i = 0; i < *list.count; i++)
        sas2_read_descriptor(sim_zoning_of(call, call->response[6] & 3),
                             (uint8_t)((sim_get8(call, 6) & call->quirk->a) + i),
                             list.first + i * list.descriptor_bytes, list.descriptor_bytes);
}

/* The factory's table has the entry for groups `a` and `b` the wrong way round. */
static void spoil_defaults(struct sim_config *config, const struct sim_quirk *quirk) {
    bool permitted = !sim_permits(&config->defaults, (uint8_t)quirk->a, (uint8_t)quirk->b);
    sim_set_permission(&config->defaults, (uint8_t)quirk->a, (uint8_t)quirk->b, permitted);
}

#define WRITES(slips) .handled = rewrite, .a = (slips)
#define WRITES_FIXED(slips, groups) WRITES(slips), .b = (groups)

const struct sim_quirk sas2_permission_defects[] = {
    IN_TABLE("writes-row-0", "permission.fixed-groups", "takes a descriptor for group 0",
             WRITES_FIXED(FIXED_AS_SOURCE, 0x01)),
    IN_TABLE("writes-row-1", "permission.fixed-groups", "takes a descriptor for group 1",
             WRITES_FIXED(FIXED_AS_SOURCE, 0x02)),
    IN_TABLE("writes-column-0", "permission.fixed-groups", "takes a descriptor's bit 0",
             WRITES_FIXED(FIXED_AS_TARGET, 0x01)),
    IN_TABLE("writes-column-1", "permission.fixed-groups", "takes a descriptor's bit 1",
             WRITES_FIXED(FIXED_AS_TARGET, 0x02)),
    IN_TABLE("refuses-row-1", "permission.fixed-groups", "gives 25h if group 1 is written",
             .checked = refuse_fixed_row, .a = 1),
    IN_TABLE("writes-reserved-rows", "permission.reserved-groups",
             "takes descriptors for groups 4 to 7", WRITES_FIXED(FIXED_AS_SOURCE, 0xF0)),
    IN_TABLE("writes-reserved-columns", "permission.reserved-groups",
             "takes a descriptor's bits 4 to 7", WRITES_FIXED(FIXED_AS_TARGET, 0xF0)),
    IN_TABLE("writes-group-4", "permission.reserved-groups", "treats group 4 as ordinary",
             WRITES_FIXED(FIXED_AS_SOURCE | FIXED_AS_TARGET, 0x10)),
    IN_TABLE("writes-group-7", "permission.reserved-groups", "treats group 7 as ordinary",
             WRITES_FIXED(FIXED_AS_SOURCE | FIXED_AS_TARGET, 0x80)),
    IN_TABLE("refuses-row-5", "permission.reserved-groups", "gives 25h if group 5 is written",
             .checked = refuse_fixed_row, .a = 5),
    IN_TABLE("fixes-management-groups", "permission.management-groups",
             "ignores entries among groups 2 and 3", WRITES(MANAGEMENT_FIXED)),

    IN_TABLE("skips-column", "permission.row-and-column", "sets the row and not the column",
             WRITES(NO_COLUMN)),
    IN_TABLE("skips-row", "permission.row-and-column", "sets the column and not the row",
             WRITES(NO_ROW)),
    IN_TABLE("skips-diagonal", "permission.row-and-column", "ignores a group's access to itself",
             WRITES(NO_DIAGONAL)),
    IN_TABLE("never-clears-column", "permission.row-and-column", "copies only ones to the column",
             WRITES(COLUMN_ONLY_SETS)),
    IN_TABLE("half-column", "permission.row-and-column", "sets the column only in later rows",
             WRITES(COLUMN_ONLY_ABOVE)),
    IN_TABLE("descending", "permission.row-and-column", "applies the last descriptor first",
             WRITES(DESCENDING)),
    IN_TABLE("bits-reversed", "permission.row-and-column", "reads each byte from the wrong end",
             WRITES(BITS_REVERSED), .unrestorable = true),
    IN_TABLE("never-clears", "permission.row-and-column", "only adds permissions",
             WRITES(ONLY_SETS), .unrestorable = true),
    IN_TABLE("forgets-earlier-loads", "permission.row-and-column",
             "starts each load from the current table", WRITES(FROM_CURRENT), .unrestorable = true),

    IN_TABLE_REPORT("lacks-type", "permission.report", "does not echo the report type",
                    CLEARS_BITS(6, 0x03)),
    IN_TABLE_REPORT("lacks-first-group", "permission.report", "does not echo the first group",
                    CLEARS_BYTES(14, 1)),
    IN_TABLE_REPORT("one-row-more", "permission.report", "gives a row more than asked",
                    .handled = report_one_more),
    IN_TABLE_REPORT("runs-past-end", "permission.report", "gives rows past the last group",
                    .handled = report_past_the_end),
    IN_TABLE_REPORT("starts-at-zero", "permission.report",
                    "gives the rows from group 0 on every page", .handled = report_wrong_rows,
                    .unrestorable = true),
    IN_TABLE_REPORT("aligns-first-group", "permission.report", "gives the rows from an even group",
                    .handled = report_wrong_rows, .a = 0xFE, .unrestorable = true),
    IN_TABLE_REPORT("says-256-groups", "permission.report", "claims 256 groups of a table of 128",
                    SETS_BITS(7, 0x40)),
    IN_TABLE_REPORT("says-128-groups", "permission.report", "claims 128 groups of a table of 256",
                    CLEARS_BITS(7, 0x40), WITH_256_GROUPS),

    IN_TABLE("ignores-last-group", "permission.every-group", "never stores the last group",
             WRITES(NO_LAST_GROUP)),
    IN_TABLE("ignores-upper-groups", "permission.every-group",
             "drops descriptors for groups from 128 up", WRITES(NO_UPPER_GROUPS), WITH_256_GROUPS),
    IN_TABLE("stops-after-16-rows", "permission.every-group",
             "applies the first 256 bytes of a list", WRITES(FIRST_16_ROWS)),
    IN_TABLE("refuses-last-group", "permission.every-group", "gives 25h for the last group",
             .checked = refuse_last_group),
    IN_TABLE("refuses-full-frame", "permission.every-group", "gives 03h for a full frame",
             .checked = refuse_full_frame),

    IN_TABLE("ignores-missing-rows", "permission.incomplete-list", "trusts the descriptor count",
             WAIVES(SIM_INCOMPLETE_LIST)),
    IN_TABLE("allows-one-row-missing", "permission.incomplete-list",
             "lets one descriptor be missing", .checked = allow_one_row_missing),
    IN_TABLE("list-size-8-bit", "permission.incomplete-list", "works out the list's size in 8 bits",
             .checked = size_list_in_8_bits),
    IN_TABLE("incomplete-gets-03h", "permission.incomplete-list", "gives 03h for 06h",
             ANSWERS(SIM_INCOMPLETE_LIST, SIM_BAD_LENGTH)),

    IN_TABLE("ignores-range", "permission.write-range", "takes rows past the last group",
             WAIVES(SIM_GROUP_OUT_OF_RANGE)),
    IN_TABLE("checks-first-group-only", "permission.write-range",
             "checks only where a write starts", .checked = check_only_first_group),
    IN_TABLE("range-off-by-one", "permission.write-range", "takes one row past the last group",
             .checked = allow_one_group_more),
    IN_TABLE("range-8-bit", "permission.write-range", "adds first group and count in 8 bits",
             .checked = add_in_8_bits, WITH_256_GROUPS),
    IN_TABLE("range-gets-28h", "permission.write-range-code", "gives 28h for 25h",
             ANSWERS(SIM_GROUP_OUT_OF_RANGE, SIM_NO_SUCH_SOURCE_GROUP)),
    IN_TABLE_REPORT("ignores-range", "permission.report-range",
                    "gives rows from past the last group", WAIVES(SIM_NO_SUCH_SOURCE_GROUP),
                    .handled = report_past_the_end),
    IN_TABLE_REPORT("range-gets-nothing", "permission.report-range-code",
                    "gives an empty list for 28h", WAIVES(SIM_NO_SUCH_SOURCE_GROUP)),
    IN_TABLE_REPORT("range-gets-25h", "permission.report-range-code", "gives 25h for 28h",
                    ANSWERS(SIM_NO_SUCH_SOURCE_GROUP, SIM_GROUP_OUT_OF_RANGE)),

    {"default-group-1-short", "permission.fixed-groups",
     "by default, group 1 does not reach the last group", .configure = spoil_defaults, .a = 1,
     .b = 127},
    {"default-group-4-open", "permission.reserved-groups", "by default, group 4 reaches itself",
     .configure = spoil_defaults, .a = 4, .b = 4},
    {0},
};
