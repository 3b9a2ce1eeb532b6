#include "harness/engine/cost.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/framing.h"
#include "harness/smp/decode.h"

#define UNLIMITED UINT64_MAX

static const struct {
    const char *name, *member;
    uint64_t default_budget;
} kinds[COST_KINDS] = {
    [COST_NONE] = {.default_budget = UNLIMITED},
    [COST_ACTIVATION] = {"activations", "activations", UNLIMITED},
    [COST_SAVE] = {"saves", "saves", 400},
    [COST_POWER_CYCLE] = {"power-cycles", "power_cycles", 50},
    [COST_RESET] = {"resets", "resets", 100},
};

enum cost_kind cost_of_request(const struct smp_profile *profile, const struct transport *transport,
                               const struct smp_frame *request) {
    if (transport->kernel[0] && !framing_is_sound(request->bytes, request->length, false))
        return COST_RESET;
    const struct smp_function *function =
        request->length >= SMP_MIN_FRAME
            ? smp_function_coded(profile, request->bytes[SMP_AT_FUNCTION])
            : NULL;
    if (!function || function->code < SMP_FIRST_WRITE_CODE)
        return COST_NONE;
    struct smp_view view = smp_view_frame(&function->request, request->bytes, request->length);
    uint64_t value = 0;
    if (smp_read_named(view, "save", &value) && value != SAVE_SHADOW)
        return COST_SAVE;
    if (smp_read_named(view, "phy_operation", &value) && value >= PHY_LINK_RESET &&
        value <= PHY_DISABLE)
        return COST_RESET;
    if (smp_read_named(view, "test_function", &value) && value != TEST_STOP)
        return COST_RESET;
    return function->role == ROLE_ACTIVATE ? COST_ACTIVATION : COST_NONE;
}

struct cost cost_default_budget(const struct transport *transport) {
    struct cost budget;
    for (enum cost_kind kind = 0; kind < COST_KINDS; kind++)
        budget.counts[kind] = transport->ephemeral ? UNLIMITED : kinds[kind].default_budget;
    return budget;
}

static bool parse_limit(const char *item, size_t length, struct cost *budget) {
    for (enum cost_kind kind = COST_SAVE; kind < COST_KINDS; kind++) {
        size_t named = strlen(kinds[kind].name);
        if (strncmp(item, kinds[kind].name, named) != 0 || item[named] != '=')
            continue;
        char *end = NULL;
        errno = 0;
        budget->counts[kind] = strtoull(item + named + 1, &end, 10);
        return isdigit((unsigned char)item[named + 1]) && end == item + length && !errno;
    }
    return false;
}

bool cost_parse_budget(const char *text, struct cost *budget, struct problem *problem) {
    for (const char *item = text;; item++) {
        size_t length = strcspn(item, ",");
        if (!parse_limit(item, length, budget))
            return problem_set(problem,
                               "--budget takes saves=N, power-cycles=N or resets=N, not '%.*s'",
                               (int)length, item);
        item += length;
        if (!*item)
            return true;
    }
}

const char *cost_name(enum cost_kind kind) {
    return kinds[kind].name;
}

const char *cost_member_name(enum cost_kind kind) {
    return kinds[kind].member;
}
