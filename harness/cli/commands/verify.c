#include <string.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/device/target.h"
#include "harness/engine/device/read.h"
#include "harness/engine/device/wanted.h"
#include "harness/engine/framing.h"

static bool read_wanted(const struct arguments *arguments, struct wanted *wanted,
                        struct problem *problem) {
    wanted->permission_path = arguments_value(arguments, "permf");
    wanted->phy_path = arguments_value(arguments, "pconf");
    wanted->set = arguments_given(arguments, "saved") ? VALUES_SAVED : VALUES_CURRENT;
    if (!wanted->permission_path && !wanted->phy_path)
        return problem_set(problem, "verify needs --permf FILE, --pconf FILE or both");
    return (!wanted->permission_path ||
            permission_file_read(wanted->permission_path, &wanted->permissions, problem)) &&
           (!wanted->phy_path || phy_file_read(wanted->phy_path, &wanted->phys, problem));
}

static void note_bad_crc(void *seen, const struct smp_violation *violation) {
    if (strcmp(violation->requirement, framing_requirement(FRAMING_RESPONSE_CRC)) == 0)
        *(bool *)seen = true;
}

static bool read_state(struct session *session, struct zoning_state *state,
                       struct problem *problem) {
    struct channel channel = {session};
    struct table_access access;
    bool bad_crc = false;
    session->consent = 0;
    session->on_violation = note_bad_crc;
    session->violation_context = &bad_crc;
    bool read = zoning_read_all(&channel, state, &access, problem);
    session->on_violation = NULL;
    session->violation_context = NULL;
    if (channel.failure != SESSION_OK)
        return problem_set_path(problem, "%s", session->problem.text);
    if (bad_crc)
        return problem_set_path(problem, "a response had a wrong CRC, so nothing was compared");
    if (!read)
        return problem_set_path(problem, "%s, so nothing was compared", problem->text);
    return state->general.supported || problem_set(problem, "the expander does not support zoning");
}

static enum exit_status verify(const struct arguments *arguments) {
    static struct wanted wanted;
    static struct zoning_state state;
    struct smp_profile profile;
    struct session session;
    struct problem problem;
    if (!read_wanted(arguments, &wanted, &problem) ||
        !connection_profile(arguments, &profile, &problem) ||
        !connection_open(&session, arguments, arguments_operands(arguments).values[0], &profile,
                         &problem))
        return command_fail(&problem);
    bool read = read_state(&session, &state, &problem);
    connection_close(&session);
    if (!read || !wanted_fits(&wanted, &state, &problem))
        return command_fail(&problem);

    struct wanted_tally tally = wanted_compare(&wanted, &state, stdout);
    if (tally.compared == 0) {
        problem_set(&problem, "nothing could be compared on this expander");
        return command_fail(&problem);
    }
    bool matches = !tally.different && !tally.one_way;
    printf("%s: %u of %u %s values differ%s\n", matches ? "MATCH" : "MISMATCH", tally.different,
           tally.compared, wanted.set == VALUES_SAVED ? "saved" : "current",
           tally.one_way ? ", and the table is not symmetric" : "");
    return matches ? EXIT_PASSED : EXIT_VIOLATION;
}

static const struct command_option options[] = {
    {"permf", "FILE", "the wanted permission rows, as smp_conf_zone_perm_tbl reads them"},
    {"pconf", "FILE", "the wanted phy groups and flags, as smp_conf_zone_phy_info reads them"},
    {"saved", NULL, "compare the saved values, not the current ones"},
    {0},
};

const struct command command_verify = {
    .name = "verify",
    .summary = "check, read-only, that an expander has a wanted zoning configuration",
    .operands = "TARGET",
    .least_operands = 1,
    .most_operands = 1,
    .options = {options, target_options},
    .example = "smpcheck verify /dev/bsg/expander-6:0 --permf permissions.txt --pconf phys.txt",
    .run = verify,
};
