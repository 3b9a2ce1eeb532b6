/* Putting the snapshot back, in rounds of writing and reading. The first round undoes what the case
 * is known to have done, which is enough for sound firmware. Each later one goes by what still
 * differs, and tries another way. */
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/proof.h"
#include "harness/engine/custody/zoning/survey.h"
#include "harness/engine/custody/zoning/write.h"
#include "transports/base/memory.h"

enum {
    KEYS_WORTH_KEEPING = 64
};

struct tactic {
    const char *name;
    enum write_style style;
    enum save_field for_saved;
    enum save_field for_current;
    bool doubts_all; /* reads everything, by DISCOVER, and takes a lock of its own */
    bool power_cycle;
};

static const struct tactic tactics[] = {
    {"undo what the case did", WRITE_MARKED, SAVE_SAVED, SAVE_SHADOW},
    {"write what still differs", WRITE_MARKED, SAVE_SAVED, SAVE_SHADOW},
    {"write under a new lock", WRITE_MARKED, SAVE_SAVED, SAVE_SHADOW, .doubts_all = true},
    {"write everything", WRITE_WHOLE, SAVE_BOTH, SAVE_SHADOW, .doubts_all = true},
    {"write one entry at a time, with SAVE 2", WRITE_ONE_BY_ONE, SAVE_BOTH_IF_POSSIBLE, SAVE_SHADOW,
     .doubts_all = true},
    {"write current values with SAVE 3", WRITE_MARKED, SAVE_SAVED, SAVE_BOTH, .doubts_all = true},
    {"write one entry at a time", WRITE_ONE_BY_ONE, SAVE_SAVED, SAVE_SHADOW, .doubts_all = true},
    {"cycle the power", WRITE_MARKED, SAVE_SAVED, SAVE_SHADOW, .doubts_all = true,
     .power_cycle = true},
    {"write after the power cycle", WRITE_MARKED, SAVE_SAVED, SAVE_SHADOW, .doubts_all = true},
};

struct round {
    struct ward *ward;
    const struct tactic *tactic;
    struct repairs repairs;
    unsigned suspect; /* enum zoning_part: where shadow and saved values are read too */
    bool sure;
};

static bool may_write(const struct ward *ward) {
    return ward->channel.session->consent & CONSENT_CONFIGURE;
}

/* The saved one first: on some firmware that changes the current one as well. */
static void put_back_passwords(struct round *round) {
    struct repairs *repairs = &round->repairs;
    enum save_field for_saved = round->tactic->for_saved;
    if ((repairs->saved.parts & PART_PASSWORD) &&
        password_put_back(round->ward, VALUES_SAVED, for_saved)) {
        repairs->saved.parts &= ~(unsigned)PART_PASSWORD;
        repairs->current.parts |= for_saved == SAVE_SAVED ? 0 : PART_PASSWORD;
    }
    if ((repairs->current.parts & PART_PASSWORD) &&
        password_put_back(round->ward, VALUES_CURRENT, round->tactic->for_current))
        repairs->current.parts &= ~(unsigned)PART_PASSWORD;
}

static void put_back_shadow(struct round *round) {
    const struct tactic *tactic = round->tactic;
    struct marks stale = {0};
    write_values(round->ward, &round->repairs.current, VALUES_CURRENT, tactic->for_current,
                 tactic->style);
    survey_shadow(round->ward, round->suspect, round->sure, &stale);
    write_values(round->ward, &stale, VALUES_CURRENT, SAVE_SHADOW, tactic->style);
}

static void put_back_values(struct round *round) {
    struct ward *ward = round->ward;
    const struct zoning *zoning = ward->state;
    const struct tactic *tactic = round->tactic;
    struct repairs *repairs = &round->repairs;
    bool saves = repairs->saved.parts & PARTS_LOADED;
    write_values(ward, &repairs->saved, VALUES_SAVED, tactic->for_saved, tactic->style);
    /* Firmware that cannot save apart from the shadow has to make them current for a moment. */
    if (saves && tactic->for_saved == SAVE_BOTH_IF_POSSIBLE)
        lock_activate(ward);
    put_back_shadow(round);
    /* Values to be saved may wait unseen for an activation, so none is left for the next owner. */
    bool may_be_staged = (zoning->touched & PART_SAVED) && (zoning->touched & PARTS_LOADED);
    if (repairs->activate || saves || may_be_staged)
        lock_activate(ward);
}

/* For settings that the zoning bars us from. */
static void put_back_settings_by_access(struct round *round) {
    struct marks stale = {0};
    survey_shadow(round->ward, PARTS_LOADED, round->sure, &stale);
    write_values(round->ward, &stale, VALUES_CURRENT, SAVE_SHADOW, WRITE_MARKED);
    write_access(round->ward, &round->repairs.current);
    write_settings(round->ward, round->repairs.current.parts, round->tactic->style);
    round->repairs.activate = true;
}

static void repair(struct round *round) {
    struct ward *ward = round->ward;
    struct zoning *zoning = ward->state;
    struct repairs *repairs = &round->repairs;
    zoning_read_general(&ward->channel, &zoning->seen.general);
    put_back_passwords(round);
    bool barred = !write_settings(ward, repairs->current.parts, round->tactic->style) &&
                  zoning->seen.general.enabled;

    bool must_lock = barred || ((repairs->current.parts | repairs->saved.parts) &
                                (PARTS_LOADED | PART_PASSWORD | PART_LOCK));
    bool should_lock = (round->suspect & PARTS_LOADED) && !lock_is_foreign(ward);
    if ((must_lock || should_lock) && lock_take(ward, round->tactic->doubts_all)) {
        put_back_passwords(round); /* some firmware wants the lock for it */
        if (barred)
            put_back_settings_by_access(round);
        put_back_values(round);
    }
    lock_leave(ward);
    presence_put_back(ward, repairs->current.parts & PART_PRESENCE);
}

static bool power_cycle(struct round *round) {
    struct ward *ward = round->ward;
    struct zoning *zoning = ward->state;
    if (!(round->repairs.current.parts & ~(unsigned)PART_PRESENCE) || lock_is_foreign(ward) ||
        !zoning_cycle_power(ward))
        return false;
    round->suspect |= zoning->touched;
    survey_differences(ward, round->suspect, true, &round->repairs);
    return true;
}

/* Rounds that lack the consent, or the lock, would only repeat themselves. */
static bool is_worth_another_round(const struct round *round) {
    const struct ward *ward = round->ward;
    unsigned consent = ward->channel.session->consent;
    unsigned parts = round->repairs.current.parts;
    if (ward->channel.failure != SESSION_OK || !may_write(ward) ||
        (lock_is_foreign(ward) && round->tactic > tactics))
        return false;
    return (consent & CONSENT_PERSIST) || (parts & ~(unsigned)PART_PASSWORD);
}

/* The next round must be able to put the saved values back. */
static bool may_overwrite_saved(const struct round *round) {
    const struct zoning *zoning = round->ward->state;
    return (zoning->ever_touched & PART_SAVED) &&
           !(round->repairs.current.parts & zoning_unknown_saved_parts(&zoning->found));
}

/* Settings, and whatever a power cycle brings in, are read before they are written. */
static bool should_have_been_undone(const struct round *round) {
    const struct zoning *zoning = round->ward->state;
    unsigned parts = round->repairs.current.parts | round->repairs.saved.parts;
    return !zoning->was_power_cycled && (parts & ~(unsigned)(PART_STP_LIMITS | PART_PHY_STATE));
}

static bool run_rounds(struct round *round, struct restore_effort effort) {
    struct ward *ward = round->ward;
    struct zoning *zoning = ward->state;
    for (size_t i = 0; i < COUNT_OF(tactics); i++) {
        round->tactic = &tactics[i];
        if (round->tactic->for_current != SAVE_SHADOW && !may_overwrite_saved(round))
            continue;
        if (round->tactic->doubts_all) {
            round->sure = true;
            round->suspect |= PARTS_LOADED | (zoning->ever_touched & PART_PASSWORD);
        }
        bool is_retry = i > 1 || (i == 1 && should_have_been_undone(round));
        json_t *left = json_array();
        if (is_retry)
            repairs_describe(&round->repairs, &zoning->found, &zoning->seen, left);
        bool possible = !round->tactic->power_cycle || (effort.last_chance && power_cycle(round));
        if (possible && is_retry)
            ward_note_retry(ward, round->tactic->name, json_incref(left));
        json_decref(left);
        if (!possible)
            return false;
        if (may_write(ward))
            repair(round);
        unsigned parts = round->suspect | (effort.sure ? PARTS_LOADED : 0);
        if (survey_differences(ward, parts, round->sure, &round->repairs))
            return true;
        if (!is_worth_another_round(round))
            return false;
        /* An activation makes every shadow value current, not only those that we write. */
        if (round->repairs.activate)
            round->suspect |= PARTS_LOADED;
    }
    return false;
}

static void start_afresh(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct keyring *keyring = &zoning->credentials.keyring;
    zoning->touched = 0;
    zoning->was_power_cycled = false;
    zoning->due = (struct repairs){0};
    memset(zoning->controlled_phys, 0, sizeof zoning->controlled_phys);
    zoning->lock.held = false;
    if (keyring->count > KEYS_WORTH_KEEPING)
        password_reset_keyring(ward);
    keyring_prefer(keyring, ward->terms.password);
}

static void restore_once(struct ward *ward, struct restore_effort effort, json_t *differences) {
    struct zoning *zoning = ward->state;

    struct round round = {ward, .repairs = zoning->due, .sure = effort.sure,
                          .suspect = zoning->touched | (effort.sure ? zoning->ever_touched : 0)};
    if (run_rounds(&round, effort)) {
        if (round.tactic->doubts_all)
            survey_check_lists(ward);
        if (may_write(ward) && lock_is_foreign(ward))
            lock_yield(ward);
        if (may_write(ward))
            start_afresh(ward);
        return;
    }
    char description[LOCK_DESCRIPTION_SIZE];
    repairs_describe(&round.repairs, &zoning->found, &zoning->seen, differences);
    if (lock_is_foreign(ward))
        json_array_append_new(differences, json_string(lock_describe_foreign(
                                               &zoning->seen.general,
                                               ward->channel.session->transport, description)));
}

void zoning_restore(struct ward *ward, struct restore_effort effort, json_t *differences) {
    if (!ward->dirty)
        zoning_look_before_writing(ward);
    if (ward->yielded)
        return;
    restore_once(ward, effort, differences);
    if (!effort.sure || ward->yielded || json_array_size(differences) > 0)
        return;
    uint64_t writes = ward->channel.writes;
    if (!proof_saved_password_is_back(ward))
        json_array_append_new(
            differences, json_string("the saved zone manager password is not the original one"));
    if (ward->channel.writes != writes)
        restore_once(ward, effort, differences);
}
