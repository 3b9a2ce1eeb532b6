#include "harness/cli/device/target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "harness/cli/device/sim_target.h"
#include "harness/engine/device/identity.h"
#include "reports/capture/secrets.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"
#include "transports/base/suggest.h"
#include "transports/bsg/bsg.h"
#include "transports/rig/rig.h"
#include "transports/stream/stream.h"

enum {
    LONGEST_TIMEOUT_S = 3600
};

const struct command_option target_options[] = {
    {"second", "TARGET", "another initiator's path to the same expander"},
    {"timeout", "SECONDS", "time limit for one exchange (default 10; more for an HBA)"},
    {"presence-command", "COMMAND", "sets physical presence to $1, which is 0 or 1"},
    {"power-cycle-command", "COMMAND", "turns the expander off and on again"},
    {"reach-command", "COMMAND", "exits 0 if initiator $1 reaches SAS address $2, and 1 if not"},
    {0},
};

struct path_settings {
    const struct smp_profile *profile;
    uint32_t timeout_ms; /* 0: each transport's own */
};

static const struct place {
    const char *prefix;
    enum stream_medium medium;
    const char *wanted;
} places[] = {{"unix:", STREAM_UNIX, "the path of a socket"},
              {"tcp:", STREAM_TCP, "HOST:PORT"},
              {"serial:", STREAM_SERIAL, "a device such as /dev/ttyUSB0"}};

static const struct place *place_of(const char *target) {
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (after_prefix(places[i].prefix, target))
            return &places[i];
    return NULL;
}

bool target_is_simulator(const char *target) {
    return strcmp(target, "sim") == 0 || after_prefix("sim:", target);
}

char *target_shown(const char *target) {
    return secrets_hide_setting(target, after_prefix("exec:", target) != NULL);
}

/* The kind that a bare path most likely lacks, or NULL. */
static const char *hint_for_path(const char *path) {
    struct stat file;
    if (stat(path, &file) != 0)
        return NULL;
    if (S_ISSOCK(file.st_mode))
        return "; put unix: before a socket";
    if (after_prefix("/dev/tty", path) || after_prefix("/dev/pts/", path))
        return "; put serial: before a serial line";
    return S_ISREG(file.st_mode) && file.st_mode & S_IXUSR ? "; put exec: before a program" : NULL;
}

static bool refuse_unknown(const char *target, struct problem *problem) {
    static const char *const kinds[] = {"sim", "bsg", "sas", "exec", "unix", "tcp", "serial"};
    char kind[32];
    snprintf(kind, sizeof kind, "%.*s", (int)strcspn(target, ":"), target);
    struct suggestion near = suggest_start(kind);
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strcmp(kind, kinds[i]) != 0)
            suggest_offer(&near, kinds[i]);
    const char *hint = hint_for_path(target);
    char *shown = target_shown(target);
    problem_set(problem,
                "unknown target '%.300s': a target is sim, sim:KEY=VALUE, /dev/bsg/expander-H:N, "
                "bsg:PATH, sas:ADDRESS, exec:COMMAND, unix:PATH, tcp:HOST:PORT or "
                "serial:DEVICE%s",
                shown, hint ? hint : near.hint);
    free(shown);
    return false;
}

static bool check_command(const char *what, const char *command, struct problem *problem) {
    return !command || command[strspn(command, " \t\n")] != '\0' ||
           problem_set(problem, "%s needs a command", what);
}

bool target_check_form(const char *target, struct problem *problem) {
    if (after_prefix("exec:", target))
        return check_command("the target 'exec:'", after_prefix("exec:", target), problem);
    const struct place *place = place_of(target);
    if (place && strcmp(target, place->prefix) == 0)
        return problem_set(problem, "the target '%s' needs %s", target, place->wanted);
    return place || target_is_simulator(target) || bsg_is_target(target) ||
           refuse_unknown(target, problem);
}

static struct transport *open_stream(const char *target, uint32_t timeout_ms,
                                     struct problem *problem) {
    const char *command = after_prefix("exec:", target);
    const struct place *place = place_of(target);
    struct problem cause;
    struct transport *transport =
        place ? stream_open_place(place->medium, after_prefix(place->prefix, target), timeout_ms,
                                  &cause)
              : stream_open_command(command, timeout_ms, &cause);
    if (!transport) {
        char *shown = target_shown(target);
        problem_set(problem, "%.300s: %s", shown, cause.text);
        free(shown);
        problem->kind = cause.kind;
    }
    return transport;
}

static struct transport *open_path(const char *target, const struct path_settings *settings,
                                   struct problem *problem) {
    if (target_is_simulator(target))
        return sim_target_open(after_prefix("sim:", target) ? after_prefix("sim:", target) : "",
                               settings->profile, problem);
    if (bsg_is_target(target))
        return bsg_open(target, settings->timeout_ms, problem);
    return open_stream(target, settings->timeout_ms, problem);
}

static enum transport_status identify(void *context, struct transport *path, uint64_t *expander,
                                      struct problem *problem) {
    const struct path_settings *settings = context;
    return identity_find_address(path, settings->profile, expander, problem);
}

static struct transport *reopen(void *context, const char *target, struct problem *problem) {
    return open_path(target, context, problem);
}

static bool open_paths(struct rig_plan *plan, const struct path_settings *settings,
                       struct problem *problem) {
    /* Both are checked first, so that a typing error starts no command. */
    for (unsigned i = 0; i < plan->path_count; i++)
        if (!target_check_form(plan->paths[i].target, problem))
            return false;
    struct transport *first = open_path(plan->paths[0].target, settings, problem);
    plan->paths[0].transport = first;
    if (!first || plan->path_count == 1)
        return first != NULL;
    plan->paths[1].transport = open_path(plan->paths[1].target, settings, problem);
    if (!plan->paths[1].transport)
        first->ops->close(first);
    return plan->paths[1].transport != NULL;
}

struct transport *target_open(const char *target, const struct arguments *arguments,
                              const struct smp_profile *profile, struct problem *problem) {
    const char *second = arguments_value(arguments, "second");
    struct rig_plan plan = {
        .paths = {{.target = target}, {.target = second}},
        .path_count = second ? 2 : 1,
        .presence_command = arguments_value(arguments, "presence-command"),
        .power_cycle_command = arguments_value(arguments, "power-cycle-command"),
        .reach_command = arguments_value(arguments, "reach-command"),
    };
    uint64_t timeout_s = 0;
    if (!arguments_number(arguments, "timeout", 1, LONGEST_TIMEOUT_S, &timeout_s, problem) ||
        !check_command("--presence-command", plan.presence_command, problem) ||
        !check_command("--power-cycle-command", plan.power_cycle_command, problem) ||
        !check_command("--reach-command", plan.reach_command, problem))
        return NULL;
    struct path_settings settings = {profile, (uint32_t)timeout_s * 1000};
    if (!open_paths(&plan, &settings, problem))
        return NULL;
    if (!second && !plan.presence_command && !plan.power_cycle_command && !plan.reach_command)
        return plan.paths[0].transport;

    struct path_settings *kept = memory_zeroed(1, sizeof *kept);
    *kept = settings;
    plan.finder = (struct rig_finder){identify, reopen, kept};
    plan.control_limit_ms = stream_power_cycle_limit_ms(settings.timeout_ms);
    return rig_open(&plan, problem);
}
