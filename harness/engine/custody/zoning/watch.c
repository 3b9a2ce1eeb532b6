/* Following what the cases send, so that a restore knows where to look and what to write. */
#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"

void zoning_touch(struct ward *ward, unsigned parts) {
    struct zoning *zoning = ward->state;
    zoning->touched |= parts;
    ward->journal_is_stale |= (parts & ~zoning->ever_touched) != 0;
    zoning->ever_touched |= parts;
    if (parts & PART_PASSWORD)
        password_doubt(ward, parts & PART_SAVED);
}

void zoning_look_before_writing(struct ward *ward) {
    struct zoning *zoning = ward->state;
    zoning_read_general(&ward->channel, &zoning->seen.general);
    if (zoning->seen.general.locked)
        lock_yield(ward);
}

static bool remember_password(struct ward *ward, const uint8_t *password, struct problem *refusal) {
    struct zoning *zoning = ward->state;
    enum keyring_outcome outcome = keyring_add(&zoning->credentials.keyring, password);
    ward->journal_is_stale |= outcome == KEYRING_ADDED;
    return outcome != KEYRING_FULL ||
           problem_set(refusal, "the journal holds at most %d passwords between two restores",
                       KEYRING_MOST_KEYS);
}

/* Firmware that overlooks a short frame finds the CRC in the field, or nothing. */
static bool remember_new_password(struct ward *ward, const struct zoning_request *request,
                                  struct problem *refusal) {
    size_t start = smp_field_named(request->view.fields, "new_password")->byte;
    for (size_t crc = 0; crc <= SMP_CRC_BYTES; crc += SMP_CRC_BYTES) {
        uint8_t password[SMP_PASSWORD_BYTES] = {0};
        size_t end = request->view.length ? request->view.length + crc : 0;
        if (end > start)
            memcpy(password, request->view.bytes + start,
                   end - start < sizeof password ? end - start : sizeof password);
        if (!remember_password(ward, password, refusal))
            return false;
    }
    return true;
}

static bool admit_request(struct ward *ward, const struct smp_frame *frame,
                          struct problem *refusal) {
    struct zoning *zoning = ward->state;
    struct zoning_request request;
    request_decode(&request, &zoning->roles, ward->channel.session->profile, frame);
    if (!zoning_request_is_safe(ward, &request, refusal) ||
        (request.role == ROLE_PASSWORD && !remember_new_password(ward, &request, refusal)))
        return false;
    zoning_warn_of_cut_off(ward, &request);
    if (request_disturbs_phy(&request))
        zoning->controlled_phys[view_value(request.view, "phy")] = true;
    zoning_touch(ward, request.parts);
    return true;
}

bool zoning_admit(struct ward *ward, const struct session_action *action, struct problem *refusal) {
    struct zoning *zoning = ward->state;
    switch (action->kind) {
    case SESSION_SEND:
        return admit_request(ward, &action->exchange->request, refusal);
    case SESSION_PRESENCE:
        zoning_touch(ward, PART_PRESENCE);
        zoning->due.current.parts |= PART_PRESENCE; /* until the control is seen to have worked */
        return true;
    case SESSION_POWER_CYCLE:
        if (!zoning_power_cycle_is_safe(ward, refusal))
            return false;
        zoning_warn_of_cut_off(ward, NULL);
        zoning_touch(ward, PARTS_ALL & ~(PART_PRESENCE | PART_SAVED | PART_LOCK));
        zoning->lock.held_until_us = 0;
        zoning->was_power_cycled = true;
        return true;
    default:
        zoning_touch(ward, PART_PHYS);
        return true;
    }
}

bool zoning_cycle_power(struct ward *ward) {
    struct problem hazard;
    if (!channel_offers(&ward->channel, TRANSPORT_POWER_CYCLE) ||
        !zoning_admit(ward, &(struct session_action){SESSION_POWER_CYCLE}, &hazard))
        return false;
    if (ward->journal_is_stale)
        ward_record(ward, &hazard);
    ((struct zoning *)ward->state)->lock.held = false;
    return channel_power_cycle(&ward->channel);
}

static void mark_rows(struct marks *marks, const struct zoning_request *request, unsigned groups,
                      const struct zoning_table *found) {
    size_t first = view_value(request->view, "first_group");
    for (size_t i = 0; found->read && i < request->list.whole && first + i < groups; i++)
        if (request->list.stride != groups / 8 || memcmp(smp_descriptor_at(&request->list, i).bytes,
                                                         found->rows[first + i], groups / 8) != 0)
            marks_set_row(marks, (unsigned)(first + i));
}

static void mark_phys(struct zoning *zoning, struct marks *marks,
                      const struct zoning_request *request, enum value_set set) {
    for (size_t i = 0; i < request->list.whole; i++) {
        struct phy_zone zone;
        unsigned phy = request_phy(request, i, &zone);
        const struct zoning_phy *found = &zoning->found.phys[phy];
        if ((set == VALUES_CURRENT ? found->read : found->has_copies) &&
            !zoning_same_zone(zone, found->zone[set])) {
            marks_set_phy(marks, phy);
            zoning->sample_phy = phy;
        }
    }
}

static bool changes_enabled(const struct zoning_request *request, bool enabled) {
    return view_value(request->view, "enable_disable_zoning") ==
           (enabled ? DISABLE_ZONING : ENABLE_ZONING);
}

static bool changes_password(const struct zoning_request *request,
                             const struct zoning_password *found) {
    const uint8_t *password = request_new_password(request);
    return found->known && password && memcmp(password, found->bytes, SMP_PASSWORD_BYTES) != 0;
}

static void mark_values(struct zoning *zoning, const struct zoning_request *request,
                        enum value_set set) {
    const struct zoning_state *found = &zoning->found;
    struct marks *marks = set == VALUES_CURRENT ? &zoning->due.current : &zoning->due.saved;
    if (request->role == ROLE_TABLE)
        mark_rows(marks, request, found->general.groups, &found->tables[set]);
    else if (request->role == ROLE_PHYS)
        mark_phys(zoning, marks, request, set);
    else if (request->role == ROLE_ENABLE ? changes_enabled(request, zoning_is_enabled(found, set))
                                          : changes_password(request, &found->passwords[set]))
        marks->parts |= request->parts & ~PART_SAVED;
}

/* What an accepted request wrote is written back unasked, since a defective report may hide it. */
static void note_write(struct zoning *zoning, const struct zoning_request *request) {
    const uint8_t *password = request_new_password(request);
    if (request->save != SAVE_SAVED) {
        mark_values(zoning, request, VALUES_CURRENT);
        if (password)
            keyring_prefer(&zoning->credentials.keyring, password);
    }
    if (request->save != SAVE_SHADOW && (request->parts & zoning->found.general.can_save))
        mark_values(zoning, request, VALUES_SAVED);
}

void zoning_conclude(struct ward *ward, const struct session_action *action) {
    struct zoning *zoning = ward->state;
    if (action->kind == SESSION_PRESENCE) {
        zoning->presence = action->asserted;
        zoning->due.current.parts &= ~(unsigned)PART_PRESENCE;
    }
    if (action->kind != SESSION_SEND || exchange_result(action->exchange) != SMP_ACCEPTED)
        return;

    struct zoning_request request;
    request_decode(&request, &zoning->roles, ward->channel.session->profile,
                   &action->exchange->request);
    if (request.role == ROLE_LOCK)
        lock_note_granted(ward, action->exchange->initiator,
                          (unsigned)view_value(request.view, "inactivity_limit"));
    else if (request.role == ROLE_UNLOCK)
        lock_note_released(ward);
    else if (request.role == ROLE_ACTIVATE)
        zoning->due.activate |= (zoning->due.current.parts & PARTS_LOADED) != 0;
    else if (request.role != ROLE_UNKNOWN && (request.parts & (PARTS_LOADED | PART_PASSWORD)))
        note_write(zoning, &request);
}
