#include <stdlib.h>
#include <string.h>

#include "harness/lua/data_file.h"
#include "tests/support/unit.h"
#include "transports/base/memory.h"
#include "transports/sim/domain/topology.h"

/* Lines 1 to 5. */
#define START                                                                                      \
    "format(1)\n"                                                                                  \
    "expander 'a' { address = '5000000a00000001', phys = 8, zones = 16 }\n"                        \
    "expander 'b' { address = '5000000a00000002', phys = 8, legacy = true }\n"                     \
    "link { from = 'a', from_phy = 4, to = 'b', to_phy = 0, width = 2, group = 3 }\n"              \
    "initiator { address = '5000000b00000001', expander = 'a', phy = 0 }\n"
#define DEVICE(fields) "device { address = '5000000c00000001', " fields " }"
#define THIRD "expander 'c' { address = '5000000a00000003', phys = 8 }\n"

static struct topology *build(const char *text, struct problem *problem) {
    json_t *declarations = data_file_parse("t.lua", text, strlen(text), topology_keywords, problem);
    struct topology *topology =
        declarations ? topology_build("t.lua", declarations, problem) : NULL;
    json_decref(declarations);
    return topology;
}

START_TEST(a_wide_link_is_cabled_at_both_ends) {
    struct problem problem;
    struct topology *topology = build(START "permit { 3, 14 }", &problem);
    ck_assert_msg(topology, "%s", problem.text);
    const struct topology_phy *upper = &topology->expanders[0].phys[5];
    const struct topology_phy *lower = &topology->expanders[1].phys[1];
    ck_assert(upper->routing == ROUTING_TABLE && upper->peer.phy == 1 && upper->group == 3);
    ck_assert(lower->routing == ROUTING_SUBTRACTIVE && lower->peer.phy == 5 && !lower->inside);
    ck_assert_int_eq(topology->expanders[0].phys[6].peer.kind, PEER_NONE);
    ck_assert(topology->permitted[3][14] && topology->permitted[14][3]);
    free(topology);
}
END_TEST

static const char *const SPELLINGS[] = {"'5000000cabcdef01'", "'0x5000000CABCDEF01'",
                                        "' 0X5000000cABCdef01 '", "0x5000000CabcDEF01"};

START_TEST(an_address_may_be_spelled_in_several_ways) {
    struct problem problem;
    char *text =
        memory_format(START "device { address = %s, expander = 'a', phy = 1 }", SPELLINGS[_i]);
    struct topology *topology = build(text, &problem);
    ck_assert_msg(topology, "%s", problem.text);
    ck_assert_uint_eq(topology->expanders[0].phys[1].peer.address, 0x5000000cabcdef01);
    free(topology);
    free(text);
}
END_TEST

static const struct {
    const char *text, *message;
} MISTAKES[] = {
    {"", "t.lua:1: a topology starts with format(1)"},
    {"format(2)", "t.lua:1: format 2 is newer"},
    {"format(1)\n" THIRD, "t.lua:2: a topology needs an expander and an initiator"},
    {START "format(1)", "t.lua:6: format is given twice"},
    {START "expander { address = '5000000a00000003' }", "t.lua:6: an expander needs a name"},
    {START "expander 'a' { address = '5000000a00000003' }", "t.lua:6: line 2 already has"},
    {START "expander 'c' { address = '5000000b00000001' }",
     "t.lua:5: the address 5000000b00000001"},
    {START "expander 'c' { address = 5000000100000003 }", "t.lua:6: 'address' must be a SAS"},
    {START "expander 'c' { address = '5000000a0003' }", "t.lua:6: 'address' must be a SAS"},
    {START "expander 'c' { address = '5000000a00000003', phys = 129 }", "from 1 to 128"},
    {START "expander 'c' { address = '5000000a00000003', legacy = 1 }", "true or false"},
    {START THIRD, "t.lua:6: no link joins 'c' to 'a'"},
    {START "link { from = 'b', from_phy = 4, to = 'a', to_phy = 7 }", "t.lua:6: this link would"},
    {START THIRD "link { from = 'c', from_phy = 4, to = 'b', to_phy = 7 }", "t.lua:7: 'b' already"},
    {START "expander 'c' { address = '5000000a00000003', phys = 128 }\n"
           "link { from = 'b', from_phy = 4, to = 'c', to_phy = 0 }",
     "t.lua:2: 'a' needs route_indexes = 136"},
    {START DEVICE("expander = 'a'"), "t.lua:6: device lacks 'phy'"},
    {START DEVICE("expander = 'a', phy = 1, grup = 1"), "no field 'grup'; did you mean 'group'?"},
    {START DEVICE("expander = 'z', phy = 1"), "no expander is named 'z'"},
    {START DEVICE("expander = 'a', phy = 3, width = 2"), "phy 4 of 'a' is already cabled"},
    {START DEVICE("expander = 'a', phy = 7, width = 2"), "phy 8 of 'a' does not exist"},
    {START DEVICE("expander = 'a', phy = 1.5"), "'phy' must be a whole number"},
    {START DEVICE("expander = 'a', phy = 1, group = 15"), "has 16 zones, and so no group 15"},
    {START DEVICE("expander = 'b', phy = 3, group = 1"), "its phys cannot be zoned"},
    {START DEVICE("expander = 'a', phy = 1, kind = 'tape'"), "target, host or sata, not 'tape'"},
    {START DEVICE("expander = 'a', phy = 1, kind = 'sata', width = 2"), "from 1 to 1"},
    {START "permit { 1 }", "t.lua:6: permit takes two groups"},
    {START "permit { 1, 127 }", "t.lua:6: permit takes two groups"},
    {START "permit { 1, 20 }", "so no group 20"},
};

START_TEST(a_mistake_is_refused_with_line_and_cause) {
    struct problem problem;
    ck_assert_ptr_null(build(MISTAKES[_i].text, &problem));
    ck_assert_msg(strstr(problem.text, MISTAKES[_i].message), "%s", problem.text);
}
END_TEST

void unit_tests(TCase *tests) {
    tcase_add_test(tests, a_wide_link_is_cabled_at_both_ends);
    tcase_add_loop_test(tests, an_address_may_be_spelled_in_several_ways, 0, COUNT_OF(SPELLINGS));
    tcase_add_loop_test(tests, a_mistake_is_refused_with_line_and_cause, 0, COUNT_OF(MISTAKES));
}
