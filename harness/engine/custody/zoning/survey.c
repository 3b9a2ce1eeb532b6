#include "harness/engine/custody/zoning/survey.h"

#include <string.h>

#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/lock.h"

enum {
    SAVING_PATIENCE_MS = 10000,
    SAVING_PAUSE_MS = 50,
};

void survey_check_lists(struct ward *ward) {
    struct zoning *zoning = ward->state;
    unsigned count = zoning->found.general.phys;
    for (enum phy_list_format format = 0; format < PHY_LIST_FORMATS; format++) {
        struct zoning_phy listed[ZONING_MOST_PHYS];
        if (zoning->list_agrees[format])
            zoning_list_phys(&ward->channel, format, count, listed);
        for (unsigned phy = 0; zoning->list_agrees[format] && phy < count; phy++)
            zoning->list_agrees[format] = zoning_phys_agree(&listed[phy], &zoning->seen.phys[phy]);
    }
}

/* On a factory-fresh expander a list that gives zeros agrees with DISCOVER too, so the phy that a
 * case loaded is read both ways. */
static bool list_phys(struct ward *ward, enum phy_list_format format) {
    struct zoning *zoning = ward->state;
    struct zoning_phy sample;
    if (!zoning->list_agrees[format])
        return false;
    zoning_list_phys(&ward->channel, format, zoning->found.general.phys, zoning->seen.phys);
    if (!(zoning->due.current.parts & PART_PHYS))
        return true;
    zoning_read_phy(&ward->channel, zoning->sample_phy, &sample);
    zoning->list_agrees[format] =
        zoning_phys_agree(&sample, &zoning->seen.phys[zoning->sample_phy]);
    return zoning->list_agrees[format];
}

static void read_phys(struct ward *ward, bool with_copies, bool sure) {
    struct zoning *zoning = ward->state;
    bool listed = !sure && ((!with_copies && list_phys(ward, PHY_LIST_SHORT)) ||
                            list_phys(ward, PHY_LIST_LONG));
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++)
        if (zoning->found.phys[phy].read &&
            (!listed || !zoning->seen.phys[phy].read || zoning->controlled_phys[phy]))
            zoning_read_phy(&ward->channel, phy, &zoning->seen.phys[phy]);
}

/* One phy is enough for the shadow and saved values of ZONING ENABLED. */
static void read_enabled_copies(struct ward *ward) {
    struct zoning *zoning = ward->state;
    unsigned count = zoning->found.general.phys;
    unsigned phy = 0;
    while (phy < count && !(zoning->found.phys[phy].has_copies &&
                            zoning->found.phys[phy].zone[VALUES_SAVED].zoning_enabled ==
                                zoning_is_enabled(&zoning->found, VALUES_SAVED)))
        phy++;
    if (phy < count && !zoning->seen.phys[phy].has_copies)
        zoning_read_phy(&ward->channel, phy, &zoning->seen.phys[phy]);
}

static void read_table(struct ward *ward, enum value_set set) {
    struct zoning *zoning = ward->state;
    zoning_read_table(&ward->channel, zoning->access, set, &zoning->seen.tables[set]);
}

void survey_shadow(struct ward *ward, unsigned parts, bool sure, struct marks *marks) {
    struct zoning *zoning = ward->state;
    memset(zoning->seen.phys, 0, sizeof zoning->seen.phys);
    if (parts & PART_TABLE)
        read_table(ward, VALUES_SHADOW);
    if (parts & PART_PHYS)
        read_phys(ward, true, sure);
    if (parts & PART_ENABLED)
        read_enabled_copies(ward);
    marks_compare(marks, parts & PARTS_LOADED, &zoning->found, VALUES_CURRENT, &zoning->seen,
                  VALUES_SHADOW);
}

/* A report may be wrong, so the current password must also open the lock. */
static void check_passwords(struct ward *ward) {
    struct zoning *zoning = ward->state;
    const struct zoning_credentials *credentials = &zoning->credentials;
    const struct zoning_password *original = &zoning->found.passwords[VALUES_CURRENT];
    struct zoning_password *seen = &zoning->seen.passwords[VALUES_CURRENT];
    if (password_can_be_checked(ward, VALUES_CURRENT))
        *seen = (struct zoning_password){0};
    password_read_reported(ward, &zoning->seen);
    if (!original->known || !credentials->has_witness || zoning->seen.general.locked ||
        (seen->known && memcmp(seen->bytes, original->bytes, SMP_PASSWORD_BYTES) != 0))
        return;

    struct query query;
    if (lock_ask(ward, credentials->witness, original->bytes, &query))
        *seen = *original;
    else if (query.result > SMP_ACCEPTED && !query_got(&query, "ZONE_LOCK_VIOLATION"))
        seen->known = false;
    lock_leave(ward);
}

static void read_general_once_saved(struct ward *ward) {
    struct zoning *zoning = ward->state;
    struct zoning_general *general = &zoning->seen.general;
    uint32_t waited_ms = 0;
    while (zoning_read_general(&ward->channel, general) && general->saving &&
           !zoning->found.general.saving && waited_ms < SAVING_PATIENCE_MS &&
           channel_wait(&ward->channel, SAVING_PAUSE_MS))
        waited_ms += SAVING_PAUSE_MS;
    /* A bit that never falls is not waited for again. */
    zoning->found.general.saving |= general->saving;
}

/* What others may change at any time counts only if the run had a hand in it. */
static unsigned parts_to_compare(const struct ward *ward, unsigned parts) {
    const struct zoning *zoning = ward->state;
    bool lock_is_ours = zoning->lock.held || !lock_is_foreign(ward);
    return PARTS_LOADED | PART_STP_LIMITS | (parts & PART_PASSWORD) |
           (zoning->ever_touched & (PART_PRESENCE | PART_PHY_STATE)) |
           (lock_is_ours ? PART_LOCK : 0);
}

bool survey_differences(struct ward *ward, unsigned parts, bool sure, struct repairs *repairs) {
    struct zoning *zoning = ward->state;
    if (parts & PART_PASSWORD)
        check_passwords(ward);
    read_general_once_saved(ward);
    read_table(ward, VALUES_CURRENT);
    if ((parts & PART_TABLE) && zoning->found.tables[VALUES_SAVED].read)
        read_table(ward, VALUES_SAVED);
    read_phys(ward, parts & PART_PHYS, sure);
    if (parts & PART_ENABLED)
        read_enabled_copies(ward);

    *repairs = (struct repairs){0};
    marks_compare(&repairs->current, parts_to_compare(ward, parts), &zoning->found, VALUES_CURRENT,
                  &zoning->seen, VALUES_CURRENT);
    marks_compare(&repairs->saved, parts, &zoning->found, VALUES_SAVED, &zoning->seen,
                  VALUES_SAVED);
    repairs->activate = repairs->current.parts & PARTS_LOADED;
    return !repairs->current.parts && !repairs->saved.parts;
}
