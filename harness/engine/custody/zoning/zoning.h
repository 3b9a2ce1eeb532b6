/* The restorer for profiles with a lock, shadow values and an activation: `sas2`, `draft-2006` and
 * `draft-lock-release`. It also serves a device that does not zone. Each file of this folder does
 * one step of it. */
#ifndef HARNESS_ENGINE_CUSTODY_ZONING_ZONING_H
#define HARNESS_ENGINE_CUSTODY_ZONING_ZONING_H

#include "harness/engine/custody/dut.h"
#include "harness/engine/custody/zoning/keyring.h"
#include "harness/engine/custody/zoning/request.h"
#include "harness/engine/device/read.h"

extern const struct restorer zoning_restorer;

enum {
    ZONING_MOST_MANAGER_NAMES = 2 * TRANSPORT_MAX_INITIATORS
};

/* What has to be written to put one set of values back. */
struct marks {
    unsigned parts; /* enum smp_part: those that have a mark */
    bool rows[MOST_GROUPS];
    bool phys[MOST_PHYS];
};

struct repairs {
    struct marks current;
    struct marks saved;
    bool activate; /* current values differ, not only shadow values */
};

struct zoning_lock {
    /* What ACTIVE ZONE MANAGER shows for this run's locks; on some firmware not our addresses. */
    size_t name_count;
    uint64_t names[ZONING_MOST_MANAGER_NAMES];
    bool names_are_complete;
    bool is_hidden;    /* ZONE LOCKED stays zero */
    bool is_available; /* the trial lock was granted */

    bool held; /* granted to `holder` and not given back, though it may have expired */
    unsigned holder;
    unsigned limit;         /* of inactivity, as asked for */
    uint64_t held_until_us; /* at least */
};

struct zoning_credentials {
    struct keyring keyring;
    bool reported[VALUE_SETS_KEPT]; /* REPORT ZONE MANAGER PASSWORD gives the true one */
    bool report_needs_presence;
    bool has_witness; /* an initiator that can lock by the password alone */
    unsigned witness;
    bool is_wrong;    /* the run's password, as an initiator without other rights has shown */
    bool tried_saved; /* to prove the saved password */
};

enum {
    MOST_EVENTS = 84 /* that a response holds */
};

struct event_source {
    uint8_t source;
    uint32_t threshold;
};

struct phy_events {
    bool read;
    bool is_due; /* they may differ from `sources`, until they are seen not to */
    bool was_written;
    bool is_tried, is_refused; /* writing these very sources */
    size_t count;
    struct event_source sources[MOST_EVENTS];
};

struct route_entry {
    bool disabled;
    bool is_due, was_written; /* as for events */
    uint64_t address;
};

struct route_tables {
    struct route_entry *of_phy[MOST_PHYS]; /* NULL for a table that has not been read */
    size_t address_count;
    uint64_t addresses[MOST_GROUPS]; /* the first that the run has written */
};

/* A dut's state. */
struct zoning {
    struct zoning_state found; /* the snapshot */
    struct zoning_state seen;  /* the latest reading */
    struct table_access access;
    bool list_agrees[PHY_LIST_FORMATS]; /* DISCOVER LIST has not contradicted DISCOVER */

    struct zoning_lock lock;
    struct zoning_credentials credentials;
    bool presence; /* as last set */
    bool presence_is_deaf;

    /* Sets of enum smp_part that requests may have changed, refused or not. */
    unsigned ever_touched;
    unsigned touched;      /* since the last restore */
    bool was_power_cycled; /* since then, too */
    struct repairs due;    /* for the requests that were accepted */
    unsigned unread_rows;  /* the last of the current table, since the last activation */
    unsigned sample_phy;   /* the one that was loaded last */
    bool controlled_phys[MOST_PHYS];
    bool disabled_phys[MOST_PHYS]; /* by the run, whatever DISCOVER says of them */
    bool would_drop_a_device;      /* the request that is about to go out */
    bool awaited_phys[MOST_PHYS];  /* no device has shown since the run took the link down */
    bool has_lost_a_device;        /* one of those outlasted a restore */

    /* Read when they are first put at risk. Zoning may hide them at other times. */
    struct phy_events events[MOST_PHYS];
    struct route_tables routes;
    bool testing_phys[MOST_PHYS]; /* may be under a test that the run started */
};

/* The parts that this device has. */
static inline unsigned zoning_parts(const struct zoning *zoning) {
    return zoning->found.general.supported ? PARTS_ALL : PARTS_SET_AT_ONCE;
}

/* trial.c */
void zoning_try_access(struct dut *dut);

/* watch.c */
void zoning_look_before_writing(struct dut *dut);
bool zoning_admit(struct dut *dut, const struct session_action *action, struct problem *refusal);
void zoning_conclude(struct dut *dut, const struct session_action *action);
void zoning_witness(struct dut *dut, const struct exchange *exchange);
/* Custody's own power cycle, with the checks and the journal entry of a case's. */
bool zoning_cycle_power(struct dut *dut);

/* hazards.c: false, with the reason, for what could not be undone or would lock the harness out */
bool zoning_request_is_safe(const struct dut *dut, const struct zoning_request *request,
                            struct problem *refusal);
bool zoning_power_cycle_is_safe(const struct dut *dut, struct problem *refusal);

/* cut_off.c: `request` is NULL for a power cycle */
void zoning_warn_of_cut_off(struct dut *dut, const struct zoning_request *request);

/* restore.c */
void zoning_restore(struct dut *dut, struct restore_effort effort, json_t *differences);

/* export.c */
bool zoning_export(const struct dut *dut, struct problem *problem);

#endif
