/* The state as it was found. Reads only. */
#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"
#include "harness/engine/custody/zoning/survey.h"

static bool has_zoning(struct ward *ward) {
    const struct identity *identity = &ward->identity;
    if (!identity->answers || identity->zoning_supported)
        return true;
    ward_obstruct(ward, CUSTODY_NOT_ASKED, "", "%s", identity_why_no_zoning(identity));
    return false;
}

/* A snapshot is only good if nobody was at work when it began or ended. */
static bool is_unlocked(struct ward *ward) {
    struct zoning *zoning = ward->state;
    char description[LOCK_DESCRIPTION_SIZE];
    zoning_read_general(&ward->channel, &zoning->seen.general);
    if (!zoning->seen.general.locked)
        return true;
    ward_obstruct(ward, CUSTODY_OBSTACLE,
                  "have its holder unlock it; smpcheck never takes over a lock", "%s",
                  lock_describe_foreign(&zoning->seen.general, ward->channel.session->transport,
                                        description));
    return false;
}

static void read_passwords(struct ward *ward) {
    struct zoning *zoning = ward->state;
    bool *reported = zoning->credentials.reported;
    struct zoning_password *passwords = zoning->found.passwords;
    reported[VALUES_CURRENT] =
        zoning_read_password(&ward->channel, VALUES_CURRENT, &passwords[VALUES_CURRENT]);
    reported[VALUES_SAVED] =
        reported[VALUES_CURRENT] &&
        zoning_read_password(&ward->channel, VALUES_SAVED, &passwords[VALUES_SAVED]);
}

void zoning_snapshot(struct ward *ward) {
    struct zoning *zoning = ward->state;
    const struct session *session = ward->channel.session;
    struct problem problem;
    if (!has_zoning(ward) || !is_unlocked(ward))
        return;
    if (!zoning_read_all(&ward->channel, &zoning->found, &zoning->access, &problem)) {
        ward_obstruct(ward, CUSTODY_MISBEHAVIOUR, "", "a change could not be undone, because %s",
                      problem.text);
        return;
    }
    read_passwords(ward);
    zoning->seen = zoning->found;
    zoning->list_agrees[PHY_LIST_LONG] = zoning->list_agrees[PHY_LIST_SHORT] = true;
    survey_check_lists(ward);
    if (!is_unlocked(ward))
        return;

    request_find_roles(&zoning->roles, session->profile);
    keyring_add(&zoning->credentials.keyring, ward->terms.password);
    zoning->presence = zoning->found.general.presence;
    zoning->ever_touched = PART_LOCK;
    for (unsigned i = 0; i < session->transport->initiator_count; i++)
        if (session->transport->initiators[i])
            lock_add_name(&zoning->lock, session->transport->initiators[i]);
}
