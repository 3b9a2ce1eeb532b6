#include "transports/sim/one_off.h"

#include <string.h>

#include "transports/sim/quirk.h"
#include "transports/transport.h"

bool one_off_is_possible(const struct sim_config *config, struct problem *problem) {
    const struct sim_quirk *last =
        config->quirk_count ? config->quirks[config->quirk_count - 1] : NULL;
    if (!last || !last->requirement)
        return problem_set(problem, "sim: once goes with a fault");
    return !(last->configure || last->started || last->expired || last->power_cycled ||
             last->link_hooks) ||
           problem_set(problem,
                       "sim: '%s' is not a slip in one request, so it cannot show just once",
                       last->name);
}

static bool concerns_defect(const struct one_off *one_off, const struct sim_config *config,
                            uint8_t code) {
    unsigned role = SIM_UNSUPPORTED, roles = config->quirks[one_off->sound_quirks]->roles;
    for (size_t i = 0; i < config->firmware.function_count; i++)
        role =
            config->firmware.functions[i].code == code ? config->firmware.functions[i].role : role;
    return !roles || (roles & role);
}

/* Values that wait to be saved or activated, and the timer, may never come to show. */
static bool shows_alike(const struct sim_state *a, const struct sim_state *b) {
    return memcmp(a->zoning, b->zoning, SIM_TO_SAVE * sizeof *a->zoning) == 0 &&
           memcmp(a->password, b->password, sizeof a->password) == 0 &&
           a->lock.held == b->lock.held && a->lock.manager == b->lock.manager;
}

static bool makes_a_difference(struct one_off *one_off, const struct sim_expander *expander,
                               const struct sim_origin *origin, const uint8_t *request,
                               size_t length) {
    uint8_t responses[2][TRANSPORT_MAX_FRAME];
    size_t lengths[2];
    for (size_t i = 0; i < 2; i++) {
        one_off->trials[i] = *expander;
        one_off->trials[i].config.quirk_count = one_off->sound_quirks + i;
        lengths[i] =
            sim_expander_request(&one_off->trials[i], origin, request, length, responses[i]);
    }
    return lengths[0] != lengths[1] || memcmp(responses[0], responses[1], lengths[0]) != 0 ||
           !shows_alike(&one_off->trials[0].state, &one_off->trials[1].state);
}

void one_off_prepare(struct one_off *one_off, struct sim_expander *expander,
                     const struct sim_origin *origin, const uint8_t *request, size_t length) {
    bool is_over = one_off->occasion && one_off->occasions == one_off->occasion;
    bool shows = !is_over && length >= 4 &&
                 concerns_defect(one_off, &expander->config, request[1]) &&
                 makes_a_difference(one_off, expander, origin, request, length) &&
                 ++one_off->occasions == one_off->occasion;
    expander->config.quirk_count = one_off->sound_quirks + shows;
}
