#include "reports/formats/hosts.h"

#include "reports/formats/wording.h"
#include "reports/member.h"

enum {
    MOST_NAMED = 3
};

static bool does_not_apply(const json_t *requirement) {
    const json_t *cases = member(requirement, "cases");
    return member_is(requirement, "verdict", "not-tested") &&
           !member_number(requirement, "unselected") && member_number(cases, "inapplicable") > 0 &&
           member_number(cases, "skipped") == 0;
}

static json_t *describe(json_t *ids) {
    json_t *failed = member(ids, "fail"), *doubtful = member(ids, "doubt");
    size_t met = member_count(ids, "pass"), untested = member_count(ids, "not-tested");
    if (failed || doubtful) {
        json_t *list = wording_list(failed ? failed : doubtful, MOST_NAMED);
        json_t *text =
            member_format("%s: %s", failed ? "will not cope" : "may not cope", member_string(list));
        json_decref(list);
        return text;
    }
    if (met == 0)
        return json_string(untested ? "not tested" : "does not apply");
    return untested ? member_format("%zu of its needs met, %zu not tested", met, untested)
                    : member_format("all %zu of its needs that apply are met", met);
}

/* The link layer of any host drops such a frame, whatever the host needs from it. */
static json_t *broken_crc_rule(const json_t *record) {
    EACH (requirement, member(record, "requirements"))
        if (member_is(requirement, "id", "framing.response-crc") &&
            member_number(member(requirement, "cases"), "broken") > 0)
            return member(requirement, "id");
    return NULL;
}

json_t *hosts_describe(const json_t *record) {
    json_t *by_host = json_object(), *lines = json_array(), *ids;
    EACH (requirement, member(record, "requirements")) {
        const char *host = member_text(requirement, "host");
        if (!*host || !member_is(record, "command", "run"))
            continue;
        if (!member(by_host, host))
            json_object_set_new(by_host, host, json_object());
        bool is_doubt = member_is(requirement, "verdict", "warn") ||
                        member_is(requirement, "verdict", "waived");
        if (!does_not_apply(requirement))
            json_array_append(
                member_array(member(by_host, host),
                             is_doubt ? "doubt" : member_text(requirement, "verdict")),
                member(requirement, "id"));
    }
    const char *host;
    json_t *crc_rule = broken_crc_rule(record);
    json_object_foreach (by_host, host, ids) {
        if (crc_rule)
            json_array_append(member_array(ids, "doubt"), crc_rule);
        json_array_append_new(lines, json_pack("[so]", host, describe(ids)));
    }
    json_decref(by_host);
    return lines;
}
