#include "harness/model/rules.h"

enum {
    ADVISORY = true
};

static const struct {
    const char *id;
    bool advisory;
} rules[RULE_FRAMING] = {
    [RULE_NONE] = {""},
    [RULE_ACCEPTED] = {"function.accepted"},
    [RULE_GENERAL_SETTINGS] = {"function.general-settings", ADVISORY},
    [RULE_UNKNOWN_FUNCTION] = {"framing.unknown-function"},
    [RULE_REQUEST_LENGTH] = {"framing.request-length"},
    [RULE_SAS11_ACCEPTED] = {"framing.sas11-accepted"},
    [RULE_LONG_RESPONSE] = {"framing.long-response"},
    [RULE_SMALL_ALLOCATION] = {"framing.small-allocation"},
    [RULE_BAD_CRC] = {"framing.bad-crc-ignored"},
    [RULE_BAD_SIZE] = {"framing.bad-size-ignored"},
    [RULE_BAD_TYPE] = {"framing.bad-type-ignored", ADVISORY},
    [RULE_NO_EFFECT] = {"refusal.no-effect"},
    [RULE_LIST_NO_EFFECT] = {"refusal.list-no-effect", ADVISORY},
    [RULE_LOCK_REPORTED] = {"lock.reported"},
    [RULE_CREDENTIALS] = {"lock.credentials"},
    [RULE_NO_RIGHTS] = {"lock.no-rights"},
    [RULE_NO_RIGHTS_UNZONED] = {"lock.no-rights-unzoned", ADVISORY},
    [RULE_RELOCK] = {"lock.relock"},
    [RULE_RELOCK_KEEPS_SHADOW] = {"lock.relock-keeps-shadow", ADVISORY},
    [RULE_EXCLUSIVE] = {"lock.exclusive"},
    [RULE_NAMES_HOLDER] = {"lock.refusal-names-holder", ADVISORY},
    [RULE_LOCK_REQUIRED] = {"lock.required"},
    [RULE_HOLDER_ONLY] = {"lock.holder-only"},
    [RULE_LOAD_IS_SHADOW] = {"lock.load-is-shadow"},
    [RULE_ACTIVATE] = {"lock.activate"},
    [RULE_ACTIVATE_REPEATS] = {"lock.activate-repeats"},
    [RULE_UNACTIVATED_DROPPED] = {"lock.unactivated-dropped"},
    [RULE_ACTIVATED_STAYS] = {"lock.activated-stays"},
    [RULE_SURVIVES_EXPIRY] = {"lock.activated-survives-expiry", ADVISORY},
    [RULE_ACTIVATE_REQUIRED] = {"lock.activate-required"},
    [RULE_EXPIRY] = {"lock.expiry"},
    [RULE_TIMER_RESTARTS] = {"lock.timer-restarts"},
    [RULE_TIMER_IGNORES_OTHERS] = {"lock.timer-ignores-others", ADVISORY},
    [RULE_CONFIGURING] = {"lock.configuring", ADVISORY},
    [RULE_UNLOCK] = {"lock.unlock"},
    [RULE_COUNT_EXPECTED] = {"change-count.expected"},
    [RULE_COUNT_MOVES] = {"change-count.moves"},
    [RULE_COUNT_NEVER_ZERO] = {"change-count.never-zero"},
    [RULE_FIXED_GROUPS] = {"permission.fixed-groups"},
    [RULE_RESERVED_GROUPS] = {"permission.reserved-groups"},
    [RULE_MANAGEMENT_GROUPS] = {"permission.management-groups", ADVISORY},
    [RULE_ROW_AND_COLUMN] = {"permission.row-and-column"},
    [RULE_PERMISSION_REPORT] = {"permission.report"},
    [RULE_EVERY_GROUP] = {"permission.every-group"},
    [RULE_PERMISSION_INCOMPLETE] = {"permission.incomplete-list"},
    [RULE_WRITE_RANGE] = {"permission.write-range"},
    [RULE_WRITE_RANGE_CODE] = {"permission.write-range-code", ADVISORY},
    [RULE_REPORT_RANGE] = {"permission.report-range"},
    [RULE_REPORT_RANGE_CODE] = {"permission.report-range-code", ADVISORY},
    [RULE_PHY_LOAD] = {"phy.load"},
    [RULE_PHY_RANGE] = {"phy.range"},
    [RULE_PHY_LIST_RANGE] = {"phy.list-range", ADVISORY},
    [RULE_PHY_INCOMPLETE] = {"phy.incomplete-list"},
    [RULE_GROUP_RANGE] = {"phy.group-range"},
    [RULE_GROUP_RANGE_CODE] = {"phy.group-range-code", ADVISORY},
    [RULE_ENABLE_VALUES] = {"enable.values"},
    [RULE_ENABLE_UNKNOWN] = {"enable.unknown-value"},
    [RULE_KEEPS_CONFIGURATION] = {"enable.keeps-configuration"},
    [RULE_SAVE_TARGETS] = {"save.targets"},
    [RULE_SAVE_UNSUPPORTED] = {"save.unsupported"},
    [RULE_POWER_CYCLE] = {"save.power-cycle"},
    [RULE_POWER_CYCLE_UNLOCKS] = {"save.power-cycle-unlocks"},
    [RULE_DEFAULTS_FIXED] = {"save.defaults-fixed"},
    [RULE_ACCESS_DISCOVER] = {"access.discover"},
    [RULE_UNZONED_HIDES_NOTHING] = {"access.unzoned-hides-nothing"},
    [RULE_ACCESS_LIST] = {"access.discover-list"},
    [RULE_ACCESS_GENERAL] = {"access.configure-general"},
    [RULE_ACCESS_PHY_CONTROL] = {"access.phy-control"},
    [RULE_ACCESS_BROADCAST] = {"access.zoned-broadcast"},
    [RULE_DISCOVER_ECHO] = {"discover.echo"},
    [RULE_LIST_AGREES] = {"discover.list-agrees"},
    [RULE_UNKNOWN_TYPE] = {"discover.unknown-type"},
    [RULE_UNKNOWN_FILTER] = {"discover.unknown-filter"},
    [RULE_UNKNOWN_OPERATION] = {"phy.unknown-operation"},
    [RULE_CHANGE_RIGHTS] = {"password.change-rights"},
    [RULE_CHANGE_RIGHTS_CODE] = {"password.change-rights-code", ADVISORY},
    [RULE_NO_LOCK_NEEDED] = {"password.no-lock-needed", ADVISORY},
    [RULE_TAKES_EFFECT] = {"password.takes-effect"},
    [RULE_ALL_BYTES] = {"password.all-bytes"},
    [RULE_DISABLE] = {"password.disable"},
    [RULE_DISABLE_CODE] = {"password.disable-code", ADVISORY},
    [RULE_DISABLED_NEVER_MATCHES] = {"password.disabled-never-matches", ADVISORY},
    [RULE_REPORT_RIGHTS] = {"password.report-rights"},
    [RULE_ONE_OF] = {"priority.one-of"},
    [RULE_LENGTH_FIRST] = {"priority.length-first"},
    [RULE_LOCK_FIRST] = {"priority.lock-first"},
    [RULE_ORDER] = {"priority.order", ADVISORY},
    [RULE_PERMISSION_SUPPORTED] = {"permission.supported"},
    [RULE_PERMISSION_MOST] = {"permission.most-descriptors"},
    [RULE_PERMISSION_ECHO] = {"permission.echo"},
    [RULE_PERMISSION_COUNT] = {"permission.change-count"},
    [RULE_PERMISSION_LENGTH_FIRST] = {"permission.length-first"},
    [RULE_UNLOCK_SUPPORTED] = {"unlock.supported"},
    [RULE_UNLOCK_ACTIVATES_NOTHING] = {"unlock.activates-nothing"},
    [RULE_ROUTE_SUPPORTED] = {"route.supported"},
    [RULE_ROUTE_LENGTH_FIRST] = {"route.length-first"},
    [RULE_ROUTE_PHY] = {"route.phy-range"},
    [RULE_ROUTE_INDEX] = {"route.index-range"},
    [RULE_ROUTE_ECHO] = {"route.echo"},
    [RULE_ROUTE_COUNT] = {"route.count"},
};

const char *rule_requirement(enum model_rule rule) {
    if (rule >= RULE_FRAMING)
        return framing_requirement((enum framing_rule)(rule - RULE_FRAMING));
    return rules[rule].id;
}

bool rule_is_advisory(enum model_rule rule) {
    if (rule < RULE_FRAMING)
        return rules[rule].advisory;
    enum framing_rule framing = (enum framing_rule)(rule - RULE_FRAMING);
    return framing == FRAMING_TRUNCATED_LENGTH || framing == FRAMING_RESERVED_ZERO;
}
