#include "harness/cli/device/connection.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/target.h"
#include "harness/engine/retry.h"
#include "harness/files/password_file.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"
#include "transports/base/shell.h"

enum {
    LONGEST_PACE_MS = 1000
};

const struct command_option profile_options[] = {
    {"profile", "NAME", "sas2 (default), draft-2006, draft-lock-release or draft-2005"},
    {"code", "NAME=HEX", "set a code that a draft leaves open", true},
    {0},
};

const struct command_option connection_options[] = {
    {"allow", "LIST", "consent to configure, persist, disrupt or all", true},
    {"pace", "MS", "pause before each request"},
    CONNECTION_PATIENCE_OPTION,
    {0},
};

const struct command_option custody_flags[] = {
    {"password-file", "FILE", "the zone manager password, as smp_utils' --fpass reads it"},
    {"force-in-use", NULL, "write although block devices behind the expander are in use"},
    {"force-profile", NULL, "use a draft profile on what looks like a SAS-2 expander"},
    {0},
};

bool connection_profile(const struct arguments *arguments, struct smp_profile *profile,
                        struct problem *problem) {
    const char *name = arguments_value(arguments, "profile");
    struct argument_list codes = arguments_all(arguments, "code");
    return smp_profile_load(profile, name ? name : smp_profile_name(0), problem) &&
           smp_profile_set_codes(profile, codes.values, codes.count, problem);
}

static bool read_consent(const struct arguments *arguments, const char *target, unsigned *consent,
                         struct problem *problem) {
    struct argument_list lists = arguments_all(arguments, "allow");
    const char *second = arguments_value(arguments, "second");
    bool only_simulated = target_is_simulator(target) && (!second || target_is_simulator(second));
    *consent = lists.count == 0 && only_simulated ? CONSENT_ALL : 0;
    for (size_t i = 0; i < lists.count; i++)
        if (!consent_parse(lists.values[i], consent, problem))
            return false;
    return true;
}

bool connection_patience(const struct arguments *arguments, unsigned *seconds,
                         struct problem *problem) {
    uint64_t number = RETRY_DEFAULT_PATIENCE_S;
    bool read =
        arguments_number(arguments, "patience", number, RETRY_LONGEST_PATIENCE_S, &number, problem);
    *seconds = (unsigned)number;
    return read;
}

static bool read_budget(const struct arguments *arguments, struct cost *budget,
                        struct problem *problem) {
    struct argument_list lists = arguments_all(arguments, "budget");
    for (size_t i = 0; i < lists.count; i++)
        if (!cost_parse_budget(lists.values[i], budget, problem))
            return false;
    return true;
}

bool connection_open(struct session *session, const struct arguments *arguments, const char *target,
                     const struct smp_profile *profile, struct problem *problem) {
    unsigned consent = 0, patience_s = 0;
    uint64_t pace_ms = 0;
    if (!read_consent(arguments, target, &consent, problem) ||
        !connection_patience(arguments, &patience_s, problem) ||
        !read_budget(arguments, &(struct cost){0}, problem) ||
        !arguments_number(arguments, "pace", 0, LONGEST_PACE_MS, &pace_ms, problem))
        return false;
    struct transport *transport = target_open(target, arguments, profile, problem);
    if (!transport)
        return false;
    session_start(session, transport, profile, consent);
    session->pace_ms = (uint32_t)pace_ms;
    session->patience_s = patience_s;
    return read_budget(arguments, &session->budget, problem);
}

bool connection_custody_options(const struct arguments *arguments, const char *target,
                                struct custody_options *options, struct problem *problem) {
    *options =
        (struct custody_options){.force_in_use = arguments_given(arguments, "force-in-use"),
                                 .force_profile = arguments_given(arguments, "force-profile"),
                                 .notify = command_notify};
    char *shown = target_shown(target);
    snprintf(options->target, sizeof options->target, "%s", shown);
    free(shown);
    const char *path = arguments_value(arguments, "password-file");
    return !path || password_file_read(path, options->password, problem);
}

static json_t *printable_string(const char *untrusted) {
    char text[256];
    return json_string(printable_copy(text, sizeof text, untrusted, strlen(untrusted)));
}

json_t *connection_describe(const struct session *session) {
    static const char *const control_names[] = {"wait", "presence", "power-cycle"};
    const struct transport *transport = session->transport;
    json_t *initiators = json_array(), *controls = json_array();
    for (unsigned i = 0; i < transport->initiator_count; i++)
        json_array_append_new(initiators,
                              transport->initiators[i]
                                  ? json_sprintf("%016" PRIx64, transport->initiators[i])
                                  : json_string("unknown"));
    for (size_t i = 0; i < COUNT_OF(control_names); i++)
        if (transport->controls & 1U << i)
            json_array_append_new(controls, json_string(control_names[i]));

    json_t *path =
        json_pack("{ss so sb sb so}", "transport", transport->kind, "initiators", initiators, "crc",
                  transport->carries_crc, "length", transport->shows_length, "controls", controls);
    if (transport->largest_response)
        json_object_set_new(path, "largest_response",
                            json_integer((json_int_t)transport->largest_response));
    if (*transport->driver)
        json_object_set_new(path, "driver", printable_string(transport->driver));
    if (*transport->kernel)
        json_object_set_new(path, "kernel", printable_string(transport->kernel));
    return path;
}

static void put_shell_word(const char *word, FILE *stream) {
    char *quoted = shell_quote(word);
    fprintf(stream, " %s", quoted);
    free(quoted);
}

static void put_options(const struct arguments *arguments, const struct command_option *option,
                        FILE *stream) {
    for (; option->name; option++) {
        struct argument_list given = arguments_all(arguments, option->name);
        for (size_t i = 0; i < given.count; i++) {
            fprintf(stream, " --%s", option->name);
            if (option->value)
                put_shell_word(given.values[i], stream);
        }
    }
}

char *connection_again(const struct arguments *arguments, const char *target) {
    static const struct command_option judging[] = {
        {"cases", "DIR"}, {"repeat", "N"}, {"budget", "KIND=N"}, {"strict"}, {"no-zoning"}, {0}};
    const struct command_option *groups[] = {profile_options, target_options, connection_options,
                                             custody_flags, judging};
    char *command = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&command, &length);
    if (!stream)
        return memory_format("smpcheck run TARGET");
    fputs("smpcheck run", stream);
    put_shell_word(target, stream);
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        put_options(arguments, groups[i], stream);
    fclose(stream);

    char *printable = printable_new(command, length);
    free(command);
    return printable;
}

void connection_close(struct session *session) {
    session->transport->ops->close(session->transport);
    session->transport = NULL;
}
