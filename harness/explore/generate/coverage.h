/* Which (state, function, fault) combinations an exploration has visited. */
#ifndef HARNESS_EXPLORE_GENERATE_COVERAGE_H
#define HARNESS_EXPLORE_GENERATE_COVERAGE_H

#include <jansson.h>

#include "harness/explore/generate/moves.h"

/* The device as a sender meets it. */
enum lock_view {
    VIEW_UNLOCKED,
    VIEW_OWN_LOCK,
    VIEW_OWN_LOCK_LOADED,
    VIEW_OWN_LOCK_ACTIVATED,
    VIEW_OTHERS_LOCK,
    VIEW_COUNT,
};

enum zoning_view {
    ZONING_OFF,
    ZONING_WITH_ACCESS, /* to group 2 */
    ZONING_WITHOUT_ACCESS,
    ZONING_VIEW_COUNT,
};

struct situation {
    enum lock_view lock;
    enum zoning_view zoning;
    bool presence;
};

enum {
    SITUATION_COUNT = VIEW_COUNT * ZONING_VIEW_COUNT * 2,
};

struct coverage {
    bool reachable[SITUATION_COUNT];
    bool possible[ROLE_COUNT][FLAW_COUNT];
    uint32_t visits[SITUATION_COUNT][ROLE_COUNT][FLAW_COUNT];
    uint64_t situation_visits[SITUATION_COUNT];
};

unsigned situation_number(struct situation situation);
struct situation situation_numbered(unsigned number);

void coverage_visit(struct coverage *coverage, unsigned situation, enum role role, enum flaw flaw);

struct coverage_count {
    unsigned visited, possible;
};

struct coverage_count coverage_total(const struct coverage *coverage);

/* The totals, and the counts by state, by function and by fault, as a new reference. */
json_t *coverage_describe(const struct coverage *coverage, const struct dialect *dialect);

#endif
