/* Phy tests. No report shows one, so a test counts as running until a stop has been accepted. */
#include "harness/engine/custody/zoning/parts/part.h"

static void compare(const struct comparison *comparison) {
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++)
        if (comparison->zoning->testing_phys[phy])
            part_differs(comparison, PART_TESTS, "phy %u may be sending a test pattern", phy);
}

static void write_part(struct writer *writer) {
    struct zoning *zoning = writer->dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        if (!zoning->testing_phys[phy])
            continue;
        struct query query;
        query_start_role(&query, &writer->dut->channel, 0, ROLE_PHY_TEST);
        query_set(&query, "phy", phy);
        query_set(&query, "test_function", TEST_STOP);
        writer_send_from_any(writer, &query);
        /* Nothing says how a stop is answered while no test runs. */
        zoning->testing_phys[phy] = query.result < 0 || query_got(&query, "SMP_ZONE_VIOLATION") ||
                                    query_got(&query, "PHY_VACANT") || query_got(&query, "BUSY") ||
                                    query_got(&query, "PHY_TEST_FUNCTION_IN_PROGRESS");
        if (query.result == SMP_ACCEPTED)
            links_bring_back(writer, phy);
    }
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        if (zoning->testing_phys[phy])
            json_object_set_new(part_phy_entry(journal, phy), "testing", json_true());
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        zoning->testing_phys[phy] =
            json_is_true(json_object_get(part_phy_entry(journal, phy), "testing"));
    return true;
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    unsigned phy = (unsigned)view_value(request->view, "phy");
    if (view_value(request->view, "test_function") >= TEST_FIRST_VENDORS)
        return problem_set(refusal, "smpcheck cannot put back what a vendor's phy test changes");
    return phy >= found->general.phys || !found->phys[phy].has_expander ||
           problem_set(refusal, "phy %u leads to an expander, and perhaps to an initiator", phy);
}

/* Firmware that should refuse a start may make it all the same. */
static void note(struct dut *dut, const struct zoning_request *request) {
    struct zoning *zoning = dut->state;
    unsigned phy = (unsigned)view_value(request->view, "phy");
    uint64_t function = TEST_SEND_PATTERN;
    smp_read_named(request->view, "test_function", &function);
    if (request->role != ROLE_PHY_TEST || function == TEST_STOP ||
        !zoning->found.phys[phy].is_shown)
        return;
    dut->journal_is_stale |= !zoning->testing_phys[phy];
    zoning->testing_phys[phy] = true;
    zoning->due.current.parts |= PART_TESTS;
}

const struct part part_tests = {PART_TESTS, "phy tests", NULL,  compare,     write_part,
                                store,      load,        admit, .note = note};
