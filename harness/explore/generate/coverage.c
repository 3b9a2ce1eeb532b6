#include "harness/explore/generate/coverage.h"

#include "reports/member.h"

enum {
    ANY = -1
};

unsigned situation_number(struct situation situation) {
    return (situation.lock * ZONING_VIEW_COUNT + situation.zoning) * 2 + situation.presence;
}

struct situation situation_numbered(unsigned number) {
    return (struct situation){number / 2 / ZONING_VIEW_COUNT, number / 2 % ZONING_VIEW_COUNT,
                              number % 2};
}

void coverage_visit(struct coverage *coverage, unsigned situation, enum role role, enum flaw flaw) {
    uint32_t *visits = &coverage->visits[situation][role][flaw];
    *visits += *visits < UINT32_MAX;
    coverage->situation_visits[situation]++;
    coverage->reachable[situation] = true;
}

static struct coverage_count count(const struct coverage *coverage, int only_situation,
                                   int only_role, int only_flaw) {
    struct coverage_count total = {0};
    for (int situation = 0; situation < SITUATION_COUNT; situation++) {
        if (!coverage->reachable[situation] ||
            (only_situation != ANY && situation != only_situation))
            continue;
        for (int move = 0; move < ROLE_COUNT * FLAW_COUNT; move++) {
            int role = move / FLAW_COUNT, flaw = move % FLAW_COUNT;
            if (!coverage->possible[role][flaw] || (only_role != ANY && role != only_role) ||
                (only_flaw != ANY && flaw != only_flaw))
                continue;
            total.possible++;
            total.visited += coverage->visits[situation][role][flaw] > 0;
        }
    }
    return total;
}

struct coverage_count coverage_total(const struct coverage *coverage) {
    return count(coverage, ANY, ANY, ANY);
}

/* Takes over `name`. */
static void add_count(json_t *list, json_t *name, struct coverage_count counted) {
    if (counted.possible)
        json_array_append_new(list, json_pack("{sO si si}", "name", name, "visited",
                                              counted.visited, "possible", counted.possible));
    json_decref(name);
}

static json_t *situation_name(struct situation situation) {
    static const char *const locks[] = {"unlocked", "own lock", "own lock, loaded",
                                        "own lock, activated", "another's lock"};
    static const char *const zonings[] = {"zoning disabled", "access to group 2",
                                          "no access to group 2"};
    return member_format("%s; %s; %s", locks[situation.lock], zonings[situation.zoning],
                         situation.presence ? "presence" : "no presence");
}

json_t *coverage_describe(const struct coverage *coverage, const struct dialect *dialect) {
    struct coverage_count total = coverage_total(coverage);
    json_t *states = json_array(), *functions = json_array(), *faults = json_array();
    for (unsigned i = 0; i < SITUATION_COUNT; i++)
        add_count(states, situation_name(situation_numbered(i)), count(coverage, (int)i, ANY, ANY));
    for (int role = 0; role < ROLE_COUNT; role++) {
        char title[SMP_TITLE_SIZE];
        add_count(functions, json_string(dialect_role_title(dialect, role, title)),
                  count(coverage, ANY, role, ANY));
    }
    for (int flaw = 0; flaw < FLAW_COUNT; flaw++)
        add_count(faults, json_string(flaw_name(flaw)), count(coverage, ANY, ANY, flaw));
    return json_pack("{si si so so so}", "visited", total.visited, "possible", total.possible,
                     "states", states, "functions", functions, "faults", faults);
}
