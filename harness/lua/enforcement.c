#include "harness/lua/enforcement.h"

#include "reports/member.h"

/* Some case was to show that a forbidden OPEN is stopped, and none of them ran. */
static bool is_untested(const json_t *record) {
    bool was_due = false;
    EACH (result, member(record, "cases")) {
        if (!member_lists(member(result, "requirements"), "enforce.forbidden"))
            continue;
        if (!member_is(result, "verdict", "skip") && !member_is(result, "verdict", "error"))
            return false;
        was_due |= !member_flag(result, "inapplicable");
    }
    return was_due;
}

void enforcement_report(const struct session *session, json_t *record) {
    if (is_untested(record))
        member_append_once(member_array(record, "notices"),
                           "enforcement was not tested: nothing here shows that zoning blocks a "
                           "connection. That takes --allow configure and a working "
                           "--reach-command, or --allow configure,disrupt and an exerciser that "
                           "says domain=address-frames (docs/enforcement.md)");
    else if (session->reach_answers > 0)
        member_append_once(member_array(record, "notices"),
                           "--reach-command shows only what a host can reach: this route cannot "
                           "tell a rejected OPEN from a hidden phy, so by itself it passes an "
                           "expander that only hides phys from DISCOVER");
}
