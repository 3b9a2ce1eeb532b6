/* The rules that the model states, and their ids in the catalogues. A catalogue that lacks an id
 * does not hold a device to the rule. */
#ifndef HARNESS_MODEL_RULES_H
#define HARNESS_MODEL_RULES_H

#include "harness/engine/framing.h"

/* RESEND is a refusal that is wrong unless the write was delivered twice. */
// clang-format off
#define MODEL_RULES(X) \
    X(NONE, "") X(ACCEPTED, "function.accepted") X(RESEND, "function.accepted") \
    X(BUSY_ENDS, "function.busy-ends") X(NEVER_BUSY, "function.never-busy") \
    X(ABILITIES, "function.abilities-stay") X(GENERAL_SETTINGS, "function.general-settings") \
    X(UNKNOWN_FUNCTION, "framing.unknown-function") X(REQUEST_LENGTH, "framing.request-length") \
    X(SAS11_ACCEPTED, "framing.sas11-accepted") X(LONG_RESPONSE, "framing.long-response") \
    X(SMALL_ALLOCATION, "framing.small-allocation") X(BAD_CRC, "framing.bad-crc-ignored") \
    X(BAD_SIZE, "framing.bad-size-ignored") X(BAD_TYPE, "framing.bad-type-ignored") \
    X(NO_EFFECT, "refusal.no-effect") X(LIST_NO_EFFECT, "refusal.list-no-effect") \
    X(LOCK_REPORTED, "lock.reported") X(CREDENTIALS, "lock.credentials") \
    X(NO_RIGHTS, "lock.no-rights") X(NO_RIGHTS_UNZONED, "lock.no-rights-unzoned") \
    X(RELOCK, "lock.relock") X(RELOCK_KEEPS_SHADOW, "lock.relock-keeps-shadow") \
    X(EXCLUSIVE, "lock.exclusive") X(NAMES_HOLDER, "lock.refusal-names-holder") \
    X(LOCK_REQUIRED, "lock.required") X(HOLDER_ONLY, "lock.holder-only") \
    X(LOAD_IS_SHADOW, "lock.load-is-shadow") X(ACTIVATE, "lock.activate") \
    X(ACTIVATE_REPEATS, "lock.activate-repeats") \
    X(UNACTIVATED_DROPPED, "lock.unactivated-dropped") X(ACTIVATED_STAYS, "lock.activated-stays") \
    X(SURVIVES_EXPIRY, "lock.activated-survives-expiry") \
    X(ACTIVATE_REQUIRED, "lock.activate-required") X(EXPIRY, "lock.expiry") \
    X(TIMER_RESTARTS, "lock.timer-restarts") X(TIMER_IGNORES_OTHERS, "lock.timer-ignores-others") \
    X(CONFIGURING, "lock.configuring") X(UNLOCK, "lock.unlock") \
    X(COUNT_EXPECTED, "change-count.expected") X(COUNT_MOVES, "change-count.moves") \
    X(COUNT_NEVER_ZERO, "change-count.never-zero") X(FIXED_GROUPS, "permission.fixed-groups") \
    X(RESERVED_GROUPS, "permission.reserved-groups") \
    X(MANAGEMENT_GROUPS, "permission.management-groups") \
    X(ROW_AND_COLUMN, "permission.row-and-column") X(SYMMETRIC, "permission.symmetric") \
    X(PERMISSION_REPORT, "permission.report") X(EVERY_GROUP, "permission.every-group") \
    X(PERMISSION_INCOMPLETE, "permission.incomplete-list") \
    X(WRITE_RANGE, "permission.write-range") X(WRITE_RANGE_CODE, "permission.write-range-code") \
    X(REPORT_RANGE, "permission.report-range") \
    X(REPORT_RANGE_CODE, "permission.report-range-code") X(PHY_LOAD, "phy.load") \
    X(PHY_RANGE, "phy.range") X(PHY_LIST_RANGE, "phy.list-range") \
    X(PHY_INCOMPLETE, "phy.incomplete-list") X(GROUP_RANGE, "phy.group-range") \
    X(GROUP_RANGE_CODE, "phy.group-range-code") X(ENABLE_VALUES, "enable.values") \
    X(ENABLE_UNKNOWN, "enable.unknown-value") \
    X(KEEPS_CONFIGURATION, "enable.keeps-configuration") X(SAVE_TARGETS, "save.targets") \
    X(SAVE_UNSUPPORTED, "save.unsupported") X(POWER_CYCLE, "save.power-cycle") \
    X(POWER_CYCLE_UNLOCKS, "save.power-cycle-unlocks") X(DEFAULTS_FIXED, "save.defaults-fixed") \
    X(ACCESS_DISCOVER, "access.discover") \
    X(UNZONED_HIDES_NOTHING, "access.unzoned-hides-nothing") \
    X(ACCESS_LIST, "access.discover-list") X(ACCESS_GENERAL, "access.configure-general") \
    X(ACCESS_PHY_CONTROL, "access.phy-control") X(ACCESS_BROADCAST, "access.zoned-broadcast") \
    X(DISCOVER_ECHO, "discover.echo") X(LIST_AGREES, "discover.list-agrees") \
    X(UNKNOWN_TYPE, "discover.unknown-type") X(UNKNOWN_FILTER, "discover.unknown-filter") \
    X(UNKNOWN_OPERATION, "phy.unknown-operation") X(CHANGE_RIGHTS, "password.change-rights") \
    X(CHANGE_RIGHTS_CODE, "password.change-rights-code") \
    X(NO_LOCK_NEEDED, "password.no-lock-needed") X(TAKES_EFFECT, "password.takes-effect") \
    X(ALL_BYTES, "password.all-bytes") X(DISABLE, "password.disable") \
    X(DISABLE_CODE, "password.disable-code") \
    X(DISABLED_NEVER_MATCHES, "password.disabled-never-matches") \
    X(REPORT_RIGHTS, "password.report-rights") X(ONE_OF, "priority.one-of") \
    X(LENGTH_FIRST, "priority.length-first") X(LOCK_FIRST, "priority.lock-first") \
    X(ORDER, "priority.order") X(PERMISSION_SUPPORTED, "permission.supported") \
    X(PERMISSION_MOST, "permission.most-descriptors") X(PERMISSION_ECHO, "permission.echo") \
    X(PERMISSION_COUNT, "permission.change-count") \
    X(PERMISSION_LENGTH_FIRST, "permission.length-first") X(UNLOCK_SUPPORTED, "unlock.supported") \
    X(UNLOCK_ACTIVATES_NOTHING, "unlock.activates-nothing") X(ROUTE_SUPPORTED, "route.supported") \
    X(ROUTE_LENGTH_FIRST, "route.length-first") X(ROUTE_PHY, "route.phy-range") \
    X(ROUTE_INDEX, "route.index-range") X(ROUTE_ECHO, "route.echo") X(ROUTE_COUNT, "route.count") \
    X(LATER_SETTINGS, "general.later-settings") X(REPORT_ECHO, "report.echo") \
    X(SAME_COUNT, "report.change-count") X(VACANT, "phy.vacant") \
    X(VACANT_ELSEWHERE, "phy.vacant-elsewhere") X(ACCESS_PHY_REPORTS, "access.phy-reports") \
    X(ACCESS_PHY_WRITES, "access.phy-writes") X(RATE_KEPT, "rate.zero-keeps") \
    X(RATE_PROGRAMMED, "rate.programmed") X(PATHWAY_TIMEOUT, "control.pathway-timeout") \
    X(SATA_REPORT, "sata.report") X(SATA_ADDRESS, "sata.address") \
    X(ROUTE_INDEXES, "routes.indexes") X(TABLE_ONLY, "routes.table-only") \
    X(ROUTE_READ_BACK, "routes.read-back") X(EVENT_SOURCES, "events.sources") \
    X(UNKNOWN_SOURCE, "events.unknown-source") X(EVENTS_INCOMPLETE, "events.incomplete-list") \
    X(LIST_INDEXES, "list.indexes") X(UNKNOWN_TEST, "test.unknown-function") \
    X(SECOND_START, "test.second-start")

#define AS_RULE(name, id) RULE_##name,
enum model_rule {
    MODEL_RULES(AS_RULE)
    RULE_FRAMING, /* plus an enum framing_rule */
    RULE_COUNT = RULE_FRAMING + FRAMING_RULE_COUNT,
};
// clang-format on

const char *rule_requirement(enum model_rule rule);

#endif
