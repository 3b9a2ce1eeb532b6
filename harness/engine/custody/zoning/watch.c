/* Following what the cases send, so that a restore knows where to look and what to write. */
#include <string.h>

#include "harness/engine/custody/zoning/activation.h"
#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/parts.h"

void zoning_look_before_writing(struct dut *dut) {
    struct zoning *zoning = dut->state;
    zoning_read_general(&dut->channel, &zoning->seen.general);
    if (zoning->seen.general.locked)
        lock_yield(dut);
}

static bool remember_password(struct dut *dut, const uint8_t *password, struct problem *refusal) {
    struct zoning *zoning = dut->state;
    enum keyring_outcome outcome = keyring_add(&zoning->credentials.keyring, password);
    dut->journal_is_stale |= outcome == KEYRING_ADDED;
    return outcome != KEYRING_FULL ||
           problem_set(refusal, "the journal holds at most %d passwords between two restores",
                       KEYRING_MOST_KEYS);
}

/* Firmware that overlooks a short frame finds the CRC in the field, or nothing. */
static bool remember_new_password(struct dut *dut, const struct zoning_request *request,
                                  struct problem *refusal) {
    size_t start = smp_field_named(request->view.fields, "new_password")->byte;
    for (size_t crc = 0; crc <= SMP_CRC_BYTES; crc += SMP_CRC_BYTES) {
        uint8_t password[SMP_PASSWORD_BYTES] = {0};
        size_t end = request->view.length ? request->view.length + crc : 0;
        if (end > start)
            memcpy(password, request->view.bytes + start,
                   end - start < sizeof password ? end - start : sizeof password);
        if (!remember_password(dut, password, refusal))
            return false;
    }
    return true;
}

static bool admit_request(struct dut *dut, const struct smp_frame *frame, struct problem *refusal) {
    struct zoning *zoning = dut->state;
    struct zoning_request request;
    request_decode(&request, dut->channel.session->profile, frame);
    parts_prepare(dut, &request);
    if (!zoning_request_is_safe(dut, &request, refusal) ||
        (request.role == ROLE_CONFIGURE_PASSWORD && !remember_new_password(dut, &request, refusal)))
        return false;
    zoning_warn_of_cut_off(dut, &request);
    if (request.role == ROLE_ACTIVATE)
        activation_read_back(dut);
    if (request_disturbs_phy(&request)) {
        bool *controlled = &zoning->controlled_phys[view_value(request.view, "phy")];
        dut->journal_is_stale |= !*controlled;
        *controlled = true;
    }
    zoning_touch(dut, request.parts);
    parts_note(dut, &request);
    return true;
}

bool zoning_admit(struct dut *dut, const struct session_action *action, struct problem *refusal) {
    static const struct zoning_request power_cycle = {
        .parts = PARTS_ALL & ~(PART_PRESENCE | PART_SAVED | PART_LOCK | PART_TESTS),
        .is_power_cycle = true};
    struct zoning *zoning = dut->state;
    switch (action->kind) {
    case SESSION_SEND:
        return admit_request(dut, &action->exchange->request, refusal);
    case SESSION_PRESENCE:
        zoning_touch(dut, PART_PRESENCE);
        zoning->due.current.parts |= PART_PRESENCE; /* until the control is seen to have worked */
        return true;
    case SESSION_POWER_CYCLE:
        parts_prepare(dut, &power_cycle);
        if (!zoning_power_cycle_is_safe(dut, refusal))
            return false;
        zoning_warn_of_cut_off(dut, NULL);
        activation_read_back(dut);
        zoning_touch(dut, power_cycle.parts);
        parts_note(dut, &power_cycle);
        zoning->lock.held_until_us = 0;
        zoning->was_power_cycled = true;
        return true;
    default:
        zoning_touch(dut, PART_PHYS);
        return true;
    }
}

bool zoning_cycle_power(struct dut *dut) {
    struct problem hazard;
    if (!channel_offers(&dut->channel, TRANSPORT_POWER_CYCLE) ||
        !zoning_admit(dut, &(struct session_action){SESSION_POWER_CYCLE}, &hazard))
        return false;
    if (dut->journal_is_stale)
        dut_record(dut, &hazard);
    ((struct zoning *)dut->state)->lock.held = false;
    return channel_power_cycle(&dut->channel);
}

void zoning_conclude(struct dut *dut, const struct session_action *action) {
    struct zoning *zoning = dut->state;
    if (action->kind == SESSION_PRESENCE) {
        zoning->presence = action->asserted;
        zoning->due.current.parts &= ~(unsigned)PART_PRESENCE;
    }
    if (action->kind != SESSION_SEND || exchange_result(action->exchange) != SMP_ACCEPTED)
        return;

    struct zoning_request request;
    request_decode(&request, dut->channel.session->profile, &action->exchange->request);
    links_note_accepted(zoning, &request);
    if (request.role == ROLE_ACTIVATE)
        activation_note_accepted(zoning);
    if (request.role == ROLE_LOCK)
        lock_note_granted(dut, action->exchange->initiator,
                          (unsigned)view_value(request.view, "inactivity_limit"));
    else if (request.role == ROLE_UNLOCK)
        lock_note_released(dut);
    else if (request.role == ROLE_ACTIVATE)
        zoning->due.activate |= (zoning->due.current.parts & PARTS_LOADED) != 0;
    else
        parts_mark(zoning, &request);
}

void zoning_witness(struct dut *dut, const struct exchange *exchange) {
    links_witness(dut, exchange);
    activation_witness(dut, exchange);
}
