#include "harness/lua/quick.h"

#include "reports/member.h"

enum {
    MOST_EXCHANGES = 5000,
    MOST_ACTIVATIONS = 60,
    /* For the restore of a case, and the last one of the run. */
    EXCHANGES_TO_RESTORE = 200,
    ACTIVATIONS_TO_RESTORE = 3,
};

/* Each restore may read the snapshot again. */
static bool has_room_for_exchanges(const struct quick_budget *budget, uint64_t count) {
    uint64_t reserve = EXCHANGES_TO_RESTORE + custody_snapshot_exchanges(budget->custody) * 5 / 4;
    return budget->session->exchanges + count + reserve <=
           (uint64_t)MOST_EXCHANGES * budget->repeat;
}

static bool has_room_for_activations(const struct quick_budget *budget, uint64_t count) {
    return budget->session->cost.counts[COST_ACTIVATION] + count + ACTIVATIONS_TO_RESTORE <=
           (uint64_t)MOST_ACTIVATIONS * budget->repeat;
}

bool quick_admit(struct quick_budget *budget, const json_t *entry) {
    uint64_t exchanges = (uint64_t)member_number(member(entry, "quick"), "exchanges");
    uint64_t activations = (uint64_t)member_number(member(entry, "quick"), "activations");
    budget->applies = exchanges > 0;
    budget->was_cut = false;
    return !budget->applies ||
           (has_room_for_exchanges(budget, exchanges * budget->repeat) &&
            (!activations || has_room_for_activations(budget, activations * budget->repeat)));
}

bool quick_allows(struct quick_budget *budget, const struct smp_frame *request) {
    bool writes = request->length > SMP_AT_FUNCTION &&
                  request->bytes[SMP_AT_FUNCTION] >= SMP_FIRST_WRITE_CODE;
    budget->was_cut |= budget->applies && (!has_room_for_exchanges(budget, 1) ||
                                           (writes && !has_room_for_activations(budget, 0)));
    return !budget->was_cut;
}

void quick_note_unselected(json_t *requirements, const json_t *entry, bool is_quick) {
    EACH (id, member(entry, "requirements")) {
        json_t *requirement = member(requirements, member_string(id));
        member_add(requirement, "unselected", 1);
        if (is_quick)
            json_object_set_new(requirement, "shortened", json_true());
    }
}
