/* Putting the snapshot back, in rounds of writing and reading. The first round undoes what the case
 * is known to have done, which is enough for sound firmware. Each later one goes by what still
 * differs, and tries another way. */
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/parts.h"
#include "harness/engine/custody/zoning/proof.h"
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
    struct dut *dut;
    const struct tactic *tactic;
    struct repairs repairs;
    unsigned suspect; /* enum smp_part: where shadow and saved values are read too */
    bool sure;
};

static bool may_write(const struct dut *dut) {
    return dut->channel.session->consent & CONSENT_CONFIGURE;
}

static bool put_back(const struct round *round, enum value_set set, unsigned parts) {
    const struct tactic *tactic = round->tactic;
    bool saved = set == VALUES_SAVED;
    return parts_write((struct writer){round->dut, .set = set,
                                       saved ? tactic->for_saved : tactic->for_current,
                                       tactic->style},
                       saved ? &round->repairs.saved : &round->repairs.current, parts);
}

/* The saved one first: on some firmware that changes the current one as well. */
static void put_back_passwords(struct round *round) {
    struct repairs *repairs = &round->repairs;
    if ((repairs->saved.parts & PART_PASSWORD) && put_back(round, VALUES_SAVED, PART_PASSWORD)) {
        repairs->saved.parts &= ~(unsigned)PART_PASSWORD;
        repairs->current.parts |= round->tactic->for_saved == SAVE_SAVED ? 0 : PART_PASSWORD;
    }
    if (put_back(round, VALUES_CURRENT, PART_PASSWORD))
        repairs->current.parts &= ~(unsigned)PART_PASSWORD;
}

static void put_back_values(struct round *round) {
    struct dut *dut = round->dut;
    const struct zoning *zoning = dut->state;
    bool saves = round->repairs.saved.parts & PARTS_LOADED;
    put_back(round, VALUES_SAVED, PARTS_LOADED);
    /* Firmware that cannot save apart from the shadow has to make them current for a moment. */
    if (saves && round->tactic->for_saved == SAVE_BOTH_IF_POSSIBLE)
        lock_activate(dut);
    put_back(round, VALUES_CURRENT, PARTS_LOADED);
    parts_reset_shadow(dut, round->suspect, round->sure, round->tactic->style);
    /* Values to be saved may wait unseen for an activation, so none is left for the next owner. */
    bool may_be_staged = (zoning->touched & PART_SAVED) && (zoning->touched & PARTS_LOADED);
    if (round->repairs.activate || saves || may_be_staged)
        lock_activate(dut);
}

/* For settings that the zoning bars us from. Group 1 reaches all, and moving our own phys there
 * cuts nobody off. Where they are not on this expander, only disabling zoning is left. */
static void put_back_settings_by_access(struct round *round) {
    struct dut *dut = round->dut;
    uint64_t initiator = dut->channel.session->transport->initiators[0];
    parts_reset_shadow(dut, PARTS_LOADED, round->sure, WRITE_MARKED);
    if (zoning_group_of(&((struct zoning *)dut->state)->found, initiator) < 0) {
        enabled_load(&(struct writer){dut}, false);
        round->repairs.current.parts |= PART_ENABLED;
    } else {
        phys_load_group_of(dut, initiator, GROUP_ALL, &round->repairs.current);
    }
    lock_activate(dut);
    struct repairs left;
    parts_find_differences(dut, round->suspect & PARTS_SET_AT_ONCE, false, &left);
    round->repairs.current.parts |= left.current.parts & PARTS_SET_AT_ONCE;
    put_back(round, VALUES_CURRENT, PARTS_SET_AT_ONCE);
    round->repairs.activate = true;
}

static void repair(struct round *round) {
    struct dut *dut = round->dut;
    struct zoning *zoning = dut->state;
    struct repairs *repairs = &round->repairs;
    zoning_read_general(&dut->channel, &zoning->seen.general);
    put_back_passwords(round);
    bool barred =
        !put_back(round, VALUES_CURRENT, PARTS_SET_AT_ONCE) && zoning->seen.general.enabled;
    if (!zoning->found.general.supported)
        return;

    bool must_lock = barred || ((repairs->current.parts | repairs->saved.parts) &
                                (PARTS_LOADED | PART_PASSWORD | PART_LOCK));
    bool should_lock = (round->suspect & PARTS_LOADED) && !lock_is_foreign(dut);
    if ((must_lock || should_lock) && lock_take(dut, round->tactic->doubts_all)) {
        put_back_passwords(round); /* some firmware wants the lock for it */
        if (barred)
            put_back_settings_by_access(round);
        put_back_values(round);
    }
    lock_leave(dut);
    presence_put_back(dut, repairs->current.parts & PART_PRESENCE);
}

static bool power_cycle(struct round *round) {
    struct dut *dut = round->dut;
    struct zoning *zoning = dut->state;
    if (!(round->repairs.current.parts & ~(unsigned)PART_PRESENCE) || lock_is_foreign(dut) ||
        !zoning_cycle_power(dut))
        return false;
    round->suspect |= zoning->touched;
    parts_find_differences(dut, round->suspect, true, &round->repairs);
    return true;
}

/* Rounds that lack the consent, or the lock, would only repeat themselves. */
static bool is_worth_another_round(const struct round *round) {
    const struct dut *dut = round->dut;
    unsigned consent = dut->channel.session->consent;
    unsigned parts = round->repairs.current.parts;
    if (dut->channel.failure != SESSION_OK || !may_write(dut) ||
        (lock_is_foreign(dut) && round->tactic > tactics))
        return false;
    return (consent & CONSENT_PERSIST) || (parts & ~(unsigned)PART_PASSWORD);
}

/* The next round must be able to put the saved values back. */
static bool may_overwrite_saved(const struct round *round) {
    const struct zoning *zoning = round->dut->state;
    return (zoning->ever_touched & PART_SAVED) &&
           !(round->repairs.current.parts & zoning_unknown_saved_parts(&zoning->found));
}

/* Settings, and whatever a power cycle brings in, are read before they are written. */
static bool should_have_been_undone(const struct round *round) {
    const struct zoning *zoning = round->dut->state;
    unsigned parts = round->repairs.current.parts | round->repairs.saved.parts;
    return !zoning->was_power_cycled && (parts & ~(unsigned)PARTS_SET_AT_ONCE);
}

static bool run_rounds(struct round *round, struct restore_effort effort) {
    struct dut *dut = round->dut;
    struct zoning *zoning = dut->state;
    for (size_t i = 0; i < COUNT_OF(tactics); i++) {
        round->tactic = &tactics[i];
        if (round->tactic->for_current != SAVE_SHADOW && !may_overwrite_saved(round))
            continue;
        if (round->tactic->doubts_all) {
            round->sure = true;
            round->suspect |= PARTS_LOADED | (zoning->ever_touched & PART_PASSWORD);
        }
        bool is_retry = i > 1 || (i == 1 && should_have_been_undone(round));
        json_t *left = is_retry ? parts_describe(dut, &round->repairs) : NULL;
        bool possible = !round->tactic->power_cycle ||
                        (effort.last_chance && !effort.spares_power && power_cycle(round));
        if (possible && is_retry)
            dut_note_retry(dut, round->tactic->name, json_incref(left));
        json_decref(left);
        if (!possible)
            return false;
        if (may_write(dut))
            repair(round);
        unsigned parts = round->suspect | (effort.sure ? PARTS_LOADED : 0);
        if (parts_find_differences(dut, parts, round->sure, &round->repairs))
            return true;
        if (!is_worth_another_round(round))
            return false;
        /* An activation makes every shadow value current, not only those that we write. */
        if (round->repairs.activate)
            round->suspect |= PARTS_LOADED;
    }
    return false;
}

static void start_afresh(struct dut *dut) {
    struct zoning *zoning = dut->state;
    struct keyring *keyring = &zoning->credentials.keyring;
    zoning->touched = 0;
    zoning->was_power_cycled = false;
    zoning->due = (struct repairs){0};
    memset(zoning->disabled_phys, 0, sizeof zoning->disabled_phys);
    memset(zoning->controlled_phys, 0, sizeof zoning->controlled_phys);
    zoning->lock.held = false;
    if (keyring->count > KEYS_WORTH_KEEPING)
        password_reset_keyring(dut);
    keyring_prefer(keyring, dut->terms.password);
}

static void restore_once(struct dut *dut, struct restore_effort effort, json_t *differences) {
    struct zoning *zoning = dut->state;
    struct round round = {dut, .repairs = zoning->due, .sure = effort.sure,
                          .suspect = zoning->touched | (effort.sure ? zoning->ever_touched : 0)};
    if (run_rounds(&round, effort)) {
        if (round.tactic->doubts_all)
            phys_check_lists(dut);
        if (may_write(dut) && lock_is_foreign(dut))
            lock_yield(dut);
        if (may_write(dut))
            start_afresh(dut);
        return;
    }
    char description[LOCK_DESCRIPTION_SIZE];
    json_t *left = parts_describe(dut, &round.repairs);
    json_array_extend(differences, left);
    json_decref(left);
    if (lock_is_foreign(dut))
        json_array_append_new(
            differences, json_string(lock_describe_foreign(
                             &zoning->seen.general, dut->channel.session->transport, description)));
}

void zoning_restore(struct dut *dut, struct restore_effort effort, json_t *differences) {
    if (!dut->dirty)
        zoning_look_before_writing(dut);
    if (dut->yielded)
        return;
    restore_once(dut, effort, differences);
    bool is_back = json_array_size(differences) == 0;
    links_await_devices(dut, effort.sure ? differences : NULL);
    if (!effort.sure || dut->yielded || !is_back ||
        !((const struct zoning *)dut->state)->found.general.supported)
        return;
    uint64_t writes = dut->channel.writes;
    if (!proof_saved_password_is_back(dut))
        json_array_append_new(
            differences, json_string("the saved zone manager password is not the original one"));
    if (dut->channel.writes != writes)
        restore_once(dut, effort, differences);
}
