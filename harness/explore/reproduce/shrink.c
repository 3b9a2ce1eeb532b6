#include "harness/explore/reproduce/shrink.h"

#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

enum {
    LONGEST_FOR_PAIRS = 16,
    MOST_ROUNDS = 4,
    USUAL_LIMIT = 600,
};

struct shrinker {
    struct sequence *best;
    struct sequence candidate;
    const struct dialect *dialect;
    shrink_trial *trial;
    void *context;
    bool improved;
};

static void take(struct shrinker *shrinker, size_t first, size_t end) {
    for (size_t i = first; i < end && i < shrinker->best->count; i++)
        step_copy(&shrinker->candidate.steps[shrinker->candidate.count++],
                  &shrinker->best->steps[i]);
}

static bool try_candidate(struct shrinker *shrinker) {
    size_t needed =
        shrinker->candidate.count ? shrinker->trial(shrinker->context, &shrinker->candidate) : 0;
    for (size_t i = 0; i < needed; i++)
        step_copy(&shrinker->best->steps[i], &shrinker->candidate.steps[i]);
    if (needed)
        shrinker->best->count = needed;
    shrinker->candidate.count = 0;
    shrinker->improved |= needed > 0;
    return needed > 0;
}

static bool try_without(struct shrinker *shrinker, size_t first, size_t end) {
    take(shrinker, 0, first);
    take(shrinker, end, SIZE_MAX);
    return try_candidate(shrinker);
}

/* The cause is seldom far before the effect. */
static bool keep_an_ending(struct shrinker *shrinker) {
    size_t count = shrinker->best->count;
    for (size_t kept = 1; kept < count; kept *= 2)
        if (try_without(shrinker, 0, count - kept))
            return true;
    return try_without(shrinker, 0, 0);
}

static void drop_reads(struct shrinker *shrinker) {
    for (size_t i = 0; i < shrinker->best->count; i++)
        if (!step_is_read(&shrinker->best->steps[i], shrinker->dialect) ||
            i + 2 >= shrinker->best->count)
            take(shrinker, i, i + 1);
    try_candidate(shrinker);
}

static void drop_chunks(struct shrinker *shrinker) {
    for (size_t size = (shrinker->best->count + 1) / 2; size > 0;
         size = size > 3 ? size / 2 : size - 1)
        for (size_t first = 0; first + 1 < shrinker->best->count;) {
            size_t last = shrinker->best->count - 1;
            if (!try_without(shrinker, first, first + size < last ? first + size : last))
                first += size > 3 ? size : 1;
        }
}

/* A lock and its unlock can go only together. */
static void drop_pairs(struct shrinker *shrinker) {
    for (size_t a = 0; a < shrinker->best->count && shrinker->best->count <= LONGEST_FOR_PAIRS; a++)
        for (size_t b = a + 2; b + 1 < shrinker->best->count; b++) {
            take(shrinker, 0, a);
            take(shrinker, a + 1, b);
            take(shrinker, b + 1, SIZE_MAX);
            try_candidate(shrinker);
        }
}

/* Makes every step come from the first initiator, or swaps the first two. */
static void rename_initiators(struct shrinker *shrinker, bool swap) {
    bool changed = false;
    take(shrinker, 0, SIZE_MAX);
    swap &= shrinker->best->steps[0].initiator == 1;
    for (size_t i = 0; i < shrinker->candidate.count; i++) {
        struct step *step = &shrinker->candidate.steps[i];
        unsigned initiator = swap && step->kind == STEP_REQUEST && step->initiator == 0;
        changed |= initiator != step->initiator;
        step->initiator = initiator;
    }
    if (changed)
        try_candidate(shrinker);
    shrinker->candidate.count = 0;
}

static bool fill_list(struct step *step, uint8_t byte) {
    size_t bytes = step->descriptors * step->stride;
    bool plain = (step->list[0] == 0 || step->list[0] == UINT8_MAX) &&
                 memcmp(step->list, step->list + 1, bytes - 1) == 0;
    memset(step->list, byte, bytes);
    return !plain;
}

static bool drop_descriptors(struct step *step, size_t first, size_t count) {
    if (count == 0 || count >= step->descriptors)
        return false;
    uint8_t *from = step->list + (first + count) * step->stride;
    memmove(step->list + first * step->stride, from,
            (step->descriptors - first - count) * step->stride);
    step->descriptors -= count;
    if (first == 0 && step->role == ROLE_LOAD_PERMISSIONS)
        step_set(step, FIELD_first_group, step_get(step, FIELD_first_group) + (unsigned)count);
    return true;
}

static bool simplify_field(struct step *step, size_t index) {
    if (index >= step->field_count)
        return false;
    struct step_field *field = &step->fields[index];
    unsigned plain = field->field == FIELD_inactivity_limit
                         ? USUAL_LIMIT
                         : field->field == FIELD_most_descriptors;
    /* These choose what a write changes, and the generator chose them to be safe. */
    if (field->value == plain || field->field == FIELD_phy || field->field == FIELD_first_group ||
        field->field == FIELD_number_of_zone_groups ||
        (field->field >= FIELD_FIRST_SETTING && field->field < FIELD_FIRST_UPDATE_FLAG))
        return false;
    if (field->field == FIELD_descriptor_count) {
        *field = step->fields[--step->field_count];
        return true;
    }
    field->value = (uint16_t)plain;
    return true;
}

enum simplification {
    WELL_FORMED,
    UNCOUNTED,
    FAR_STALE,
    RIGHT_PASSWORD,
    FIRST_INITIATOR,
    FIRST_HALF,
    SECOND_HALF,
    ALL_ONES,
    ALL_ZEROS,
    PLAIN_FIELD, /* plus the field's index */
    SIMPLIFICATION_COUNT = PLAIN_FIELD + STEP_MOST_FIELDS,
};

/* False if the step is that simple already. */
static bool simplify(struct step *step, enum simplification way) {
    bool applies = false;
    size_t half = step->descriptors / 2;
    switch (way) {
    case WELL_FORMED:
        applies = step_is_malformed(step);
        step->malformations = (struct smp_malformations){0};
        return applies;
    case UNCOUNTED:
        applies = step->counted;
        step->counted = false;
        return applies;
    case FAR_STALE:
        applies = step->counted && step->stale_bits && step->stale_bits != OTHER_STALE_BIT;
        step->stale_bits = OTHER_STALE_BIT;
        return applies;
    case RIGHT_PASSWORD:
        applies = step->password.name != SECRET_RIGHT || step->password.spoilt;
        step->password = (struct secret){SECRET_RIGHT};
        return applies;
    case FIRST_INITIATOR:
        applies = step->initiator != 0;
        step->initiator = 0;
        return applies;
    case FIRST_HALF:
        return drop_descriptors(step, step->descriptors - half, half);
    case SECOND_HALF:
        return drop_descriptors(step, 0, half);
    case ALL_ONES:
    case ALL_ZEROS:
        return step->role == ROLE_LOAD_PERMISSIONS &&
               fill_list(step, way == ALL_ONES ? UINT8_MAX : 0);
    default:
        return simplify_field(step, way - PLAIN_FIELD);
    }
}

static bool try_simpler(struct shrinker *shrinker, size_t index, enum simplification way) {
    if (index >= shrinker->best->count)
        return false;
    take(shrinker, 0, SIZE_MAX);
    if (!simplify(&shrinker->candidate.steps[index], way))
        shrinker->candidate.count = 0;
    return try_candidate(shrinker);
}

static void simplify_steps(struct shrinker *shrinker) {
    for (size_t index = 0; index < shrinker->best->count; index++)
        for (enum simplification way = 0; way < SIMPLIFICATION_COUNT; way++)
            while (try_simpler(shrinker, index, way) && (way == FIRST_HALF || way == SECOND_HALF))
                continue;
}

bool shrink(struct sequence *sequence, const struct dialect *dialect, shrink_trial *trial,
            void *context) {
    struct shrinker shrinker = {sequence,
                                {0, memory_zeroed(sequence->count, sizeof(struct step))},
                                dialect,
                                trial,
                                context};
    bool reproduced = keep_an_ending(&shrinker);
    if (reproduced)
        drop_reads(&shrinker);
    for (unsigned round = 0; reproduced && shrinker.improved && round < MOST_ROUNDS; round++) {
        shrinker.improved = false;
        drop_chunks(&shrinker);
        rename_initiators(&shrinker, false);
        rename_initiators(&shrinker, true);
        drop_pairs(&shrinker);
        simplify_steps(&shrinker);
    }
    free(shrinker.candidate.steps);
    return reproduced;
}
