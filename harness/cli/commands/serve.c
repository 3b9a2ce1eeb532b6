/* smpcheck serve: any target as a device of the stream protocol. */

#include "harness/cli/device/connection.h"

#include "harness/cli/device/target.h"
#include "harness/engine/interrupt.h"
#include "harness/engine/service.h"
#include "reports/capture/capture.h"
#include "transports/base/prefix.h"
#include "transports/base/printable.h"
#include "transports/stream/server.h"
#include <string.h>

static const struct command_option serve_options[] = {
    {"socket", "PATH", "listen on this Unix socket, not on standard input and output"},
    {"capture", "FILE", "record the traffic, for `smpcheck analyze`"},
    {0},
};

static void answer(void *service, struct stream_text line, FILE *reply) {
    service_answer(service, line, reply);
}

static void announce(const struct session *session, const char *socket_path) {
    char consent[CONSENT_TEXT_SIZE];
    fputs("smpcheck: serving unix:", stderr);
    printable_put(socket_path, stderr);
    fprintf(stderr, "; clients may %s\n",
            session->consent ? consent_format(session->consent, consent) : "only read");
}

static bool serve_clients(struct session *session, const struct stream_listener *listener,
                          const char *capture_path, struct problem *problem) {
    struct capture_writer *capture = NULL;
    if (capture_path) {
        capture = capture_create(capture_path, CAPTURE_LIVE, session->profile, problem);
        if (!capture)
            return false;
        session_observe(session, (struct session_observer){capture_observe, capture});
    }
    struct service service;
    service_start(&service, session, listener != NULL);
    if (listener)
        announce(session, listener->path);
    struct stream_handler handler = {answer, interrupt_requested, &service};
    bool served = stream_serve(listener, &handler, problem);
    session->observer_count = 0;
    if (capture && !capture_finish(capture, NULL, problem)) {
        problem->kind = PROBLEM_PATH;
        return false;
    }
    return served;
}

/* The socket comes before the capture, so that a second server cannot empty that of the first. */
static bool serve_session(struct session *session, const struct arguments *arguments,
                          struct problem *problem) {
    const char *socket_path = arguments_value(arguments, "socket");
    struct stream_listener listener;
    if (socket_path && after_prefix("unix:", socket_path))
        return problem_set(problem, "--socket takes a path; only its clients put unix: before it");
    interrupt_catch();
    if (socket_path && !stream_listener_open(&listener, socket_path, problem))
        return false;
    bool served = serve_clients(session, socket_path ? &listener : NULL,
                                arguments_value(arguments, "capture"), problem);
    if (socket_path)
        stream_listener_close(&listener);
    return served;
}

static enum exit_status serve(const struct arguments *arguments) {
    struct smp_profile profile;
    struct smp_profile shipping;
    struct session session;
    struct problem problem;
    if (!connection_profile(arguments, &profile, &problem) ||
        !smp_profile_load(&shipping, smp_profile_name(0), &problem) ||
        !connection_open(&session, arguments, arguments_operands(arguments).values[0], &profile,
                         &problem))
        return command_fail(&problem);
    /* Behind an HBA, the codes of a draft are likely to mean the writes of SAS-2. */
    if (session.transport->kernel[0] != '\0' && strcmp(profile.name, shipping.name) != 0)
        session.rival_profile = &shipping;
    bool served = serve_session(&session, arguments, &problem);
    connection_close(&session);
    return served ? EXIT_PASSED : command_fail(&problem);
}

const struct command command_serve = {
    .name = "serve",
    .summary = "offer a target to other programs and hosts, over the stream protocol",
    .operands = "TARGET",
    .least_operands = 1,
    .most_operands = 1,
    .options = {serve_options, connection_options, profile_options, target_options},
    .example = "smpcheck serve sim --socket sim.sock",
    .run = serve,
};
