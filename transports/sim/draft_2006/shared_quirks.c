/* The quirks that draft-2006 has in common with draft-lock-release, and those that it borrows from
 * sas2. ZONE LOCK RELEASE has the role of ZONE UNLOCK. */
#include "transports/sim/defects/family.h"
#include "transports/sim/draft_2006/draft_2006.h"

static void answer_with_sas2_code(struct sim_call *call) {
    if (call->result == SIM_LOCK_VIOLATION)
        call->response[2] = 0x23;
}

static void set_header_byte(struct sim_call *call) {
    call->response[call->quirk->a] = (uint8_t)call->quirk->b;
}

static void activate_too(struct sim_call *call) {
    if (sim_freed_lock(call) && call->before->lock.activated >= call->quirk->a)
        *sim_zoning_of(call, SIM_CURRENT) = *sim_zoning_of(call, SIM_SHADOW) =
            call->before->zoning[SIM_SHADOW];
}

static void need_an_activation(struct sim_call *call) {
    sim_refuse_if(call, !sim_state_of(call)->lock.activated, SIM_NOT_ACTIVATED);
}

static void keep_lock_at_first(struct sim_call *call) {
    if (!sim_freed_lock(call))
        return;
    *call->scratch = !*call->scratch;
    if (*call->scratch)
        sim_state_of(call)->lock = call->before->lock;
}

static void refuse_second_initiator(struct sim_call *call) {
    if (!*call->scratch)
        *call->scratch = call->origin.address;
    sim_refuse_if(call, call->origin.address != *call->scratch, SIM_FAILED);
}

void drafts_hook_refuse_relock(struct sim_call *call) {
    sim_refuse_if(call, sim_state_of(call)->lock.held, SIM_LOCK_VIOLATION);
}

#define IN_ENDING(...) IN_FUNCTIONS("unlock-", "the unlock or release", SIM_UNLOCK, __VA_ARGS__)

const struct sim_quirk drafts_lock_defects[] = {
    {"violation-is-23h", "lock.required", "ZONE LOCK VIOLATION has its SAS-2 code",
     .framed = answer_with_sas2_code},
    IN_LOCK("for-one-initiator", "lock.credentials", "is only for the first that ever sent it",
            .checked = refuse_second_initiator),
    IN_ACTIVATE("fails", "function.accepted", "always gets 02h", .checked = sim_hook_refuse,
                .a = SIM_FAILED),
    IN_ENDING("needs-an-activation", "unlock.supported", "gets 24h until there is an activation",
              .checked = need_an_activation),
    IN_ENDING("takes-two", "lock.unlock", "is accepted, and ends the lock only when it is repeated",
              .handled = keep_lock_at_first),
    IN_ENDING("violation-fails", "lock.holder-only", "gives 02h for ZONE LOCK VIOLATION",
              ANSWERS(SIM_LOCK_VIOLATION, SIM_FAILED)),
    IN_ENDING("acts-despite-lock", "refusal.no-effect", "acts, and then gives ZONE LOCK VIOLATION",
              ACTS_DESPITE(SIM_LOCK_VIOLATION)),
    IN_ALL("acts-despite-lock", "refusal.no-effect", "acts, and then gives ZONE LOCK VIOLATION",
           ACTS_DESPITE(SIM_LOCK_VIOLATION)),
    IN_ALL("lock-before-length", "priority.length-first", "checks the lock before the length",
           RANKS(SIM_LOCK_VIOLATION, SIM_BAD_LENGTH)),
    IN_ENDING("length-is-one", "unlock.response-frame", "gives RESPONSE LENGTH 01h",
              .framed = set_header_byte, .a = 3, .b = 1),
    IN_ALL("keeps-frame-type", "framing.frame-type", "answers with type 40h",
           .framed = set_header_byte, .b = 0x40),
    IN_ENDING("activates", "unlock.activates-nothing", "makes the shadow values active",
              .handled = activate_too),
    IN_ENDING("activates-late-loads", "unlock.activates-nothing",
              "makes active what was loaded after an activation", .handled = activate_too,
              .a = true),
    {0},
};

static void keep_request_body(struct sim_call *call) {
    if (!sim_accepted(call))
        sim_extend(call, 8)[1] = sim_get8(call, 5);
}

static void refuse_byte_2(struct sim_call *call) {
    sim_refuse_if(call, call->function->ignores_allocation && sim_get8(call, 2), SIM_FAILED);
}

/* Table 3 of 06-203r6, taken to the letter. */
static void clear_first_bit_of_row_1(struct sim_config *config, const struct sim_quirk *quirk) {
    (void)quirk;
    sim_set_permission(&config->defaults, 1, 0, false);
    sim_set_permission(&config->start, 1, 0, false);
}

const struct sim_quirk drafts_personalities[] = {
    {"refusals-have-a-body", NULL, "a refusal carries two more dwords",
     .handled = keep_request_body},
    {"byte-2-refused", NULL, "a reserved request byte 2 that is not zero gets 02h",
     .checked = refuse_byte_2},
    {"row-1-lacks-group-0", NULL, "ZP[1,0] is zero, like the rest of its column",
     .configure = clear_first_bit_of_row_1},
    {0},
};

// clang-format off
const char *const drafts_borrowed_defects[] = {
    "unknown-function-accepted", "unknown-function-fails", "unknown-write-fails",
    "unknown-function-silent", "all-ignores-length", "unlock-ignores-length", "all-allows-padding",
    "all-bad-length-fails", "all-ignores-crc", "bad-crc-answered", "bad-crc-executed",
    "crc-low-half-compared", "zero-crc-accepted", "runt-answered", "oversize-answered",
    "frame-type-ignored", "bad-type-executed", "deaf-after-bad-crc", "errors-keep-frame-type",
    "errors-lack-function", "errors-not-whole-dwords", "all-crc-big-endian", "errors-lack-crc",
    "all-length-counts-crc", "unlock-has-a-body", "unlock-acts-despite-length",
    "general-lacks-locked", "general-lacks-manager", "general-manager-32-bit",
    "first-manager-sticks", "all-needs-no-lock", "unlock-needs-no-lock", "manager-outlasts-unlock",
    "unlock-open-to-strangers", "activate-open-to-strangers", "table-open-to-strangers",
    "manager-upper-half-compared", "presence-acts-as-manager", "group-2-acts-as-manager",
    "unlock-keeps-lock", "unlock-idle-keeps-lock", "lock-reserved-after-unlock",
    "loads-writes-current", "activate-skips-all", "activate-skips-enable", "activate-skips-phys",
    "activate-skips-table", "activation-deferred", "activate-unlocks", "activate-works-once",
    "unlock-leaves-shadow-table", "unlock-reverts-all", "table-skips-diagonal",
    "phys-drops-group-persistent", "enable-never-enables", "all-checks-length-last",
    NULL,
};

const char *const draft_2006_borrowed_defects[] = {
    "all-allows-truncation", "crc-length-8-bit",
    "all-count-low-byte", "all-count-high-byte", "all-count-15-bit", "all-allows-higher-count",
    "all-allows-lower-count", "all-bad-count-fails", "count-overlooks-phys", "count-saturates",
    "all-several-faults-fail", "all-04h-before-03h",
    NULL,
};

/* In the order of the sas2 catalogue, which has the cabling first. */
const char *const drafts_borrowed_personalities[] = {
    "hp-37-phys", "vacant-68-phys", "6-phys", "255-phys", "initiators-last", "interleaved-ports",
    "cascaded", "rotating-lanes", "no-presence", "one-initiator", "hidden-crc", "zoned",
    "zoned-without-rights", "zoned-split-rights", "zoned-in-group-1", "zoned-crowded",
    "zones-disabled", "last-manager-shown", "idle-shadow-stale", "idle-shadow-default",
    "count-at-wrap", "count-high", "count-restless", "count-each-step", "no-saving",
    "discover-26-dwords", "refusal-claims-a-body", "long-requests-refused", "pages-of-one",
    "pages-of-seven",
    NULL,
};

const char *const draft_2006_borrowed_personalities[] = {
    "busy-twice", "count-at-activation", "short-requests-processed", NULL,
};
// clang-format on
