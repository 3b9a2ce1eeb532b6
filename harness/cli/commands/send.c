#include <stdio.h>

#include "harness/cli/device/connection.h"
#include "harness/cli/device/target.h"
#include "harness/cli/input/request_text.h"
#include "harness/lua/suite.h"
#include "harness/smp/decode.h"
#include "reports/capture/mask.h"
#include "reports/member.h"
#include "transports/base/hex.h"
#include "transports/base/memory.h"

enum {
    NAME_WIDTH = 38
};

struct sending {
    struct smp_profile profile;
    struct custody_options options;
    struct exchange exchange;
    struct mask *mask;
    json_t *requirements; /* those that the profile is held to */
    struct smp_violation violations[8];
    size_t violation_count;
};

static void print_frame(struct sending *sending, const char *label, const struct smp_event *event) {
    struct smp_event shown = mask_event(sending->mask, event);
    char text[2 * SMP_FRAME_CAPACITY + 1];
    hex_encode(shown.bytes, shown.length, text);
    printf("%-9s %s%s\n", label, text, shown.masked ? " (password masked)" : "");
}

static void print_request(struct sending *sending) {
    const struct smp_frame *request = &sending->exchange.request;
    print_frame(sending, "request",
                &(struct smp_event){SMP_EVENT_REQUEST, .crc_is_real = true, .length_is_real = true,
                                    .bytes = request->bytes, .length = request->length});
}

static void print_fields(struct smp_view view, int indent) {
    char text[SMP_VALUE_SIZE];
    for (const struct smp_field *field = view.fields; field && field->name; field++)
        if (smp_view_holds(view, field))
            printf("%*s%-*s %s\n", indent, "", NAME_WIDTH - indent, field->name,
                   smp_format_field(view, field, text));
}

static void print_descriptors(const struct smp_descriptors *list) {
    for (size_t i = 0; i < list->whole; i++) {
        struct smp_view view = smp_descriptor_at(list, i);
        char text[2 * SMP_FRAME_CAPACITY + 1] = "";
        uint64_t result = SMP_ACCEPTED;
        if (!view.fields)
            hex_encode(view.bytes, view.length, text);
        printf("descriptor %zu%s%s\n", i, *text ? "  " : "", text);
        smp_read_named(view, "function_result", &result);
        if (result != SMP_ACCEPTED) /* the rest of a refusal means nothing */
            view.length = smp_field_end(smp_field_named(view.fields, "function_result"));
        print_fields(view, 2);
    }
}

static void print_response(struct sending *sending) {
    const struct smp_frame *response = &sending->exchange.response;
    print_frame(sending, "response",
                &(struct smp_event){SMP_EVENT_RESPONSE, .length_is_real = true,
                                    .bytes = response->bytes, .length = response->length});
    int result = exchange_result(&sending->exchange);
    char title[SMP_TITLE_SIZE];
    if (result >= 0)
        printf("%-9s %s\n", "result", smp_result_title(&sending->profile, (uint8_t)result, title));
    uint8_t code = sending->exchange.request.bytes[SMP_AT_FUNCTION];
    const struct smp_function *function = smp_users_function(&sending->profile, code);
    function = function ? function : smp_function_coded(&sending->profile, code);
    if (result != SMP_ACCEPTED || !function)
        return;
    struct smp_view view = smp_view_frame(&function->response, response->bytes, response->length);
    struct smp_descriptors list;
    print_fields(view, 0);
    if (smp_read_list(&function->response, view, &list))
        print_descriptors(&list);
}

static void keep_violation(void *context, const struct smp_violation *violation) {
    struct sending *sending = context;
    if (sending->violation_count < COUNT_OF(sending->violations))
        sending->violations[sending->violation_count++] = *violation;
}

static enum exit_status print_violations(const struct sending *sending) {
    enum exit_status status = EXIT_PASSED;
    for (size_t i = 0; i < sending->violation_count; i++) {
        const struct smp_violation *violation = &sending->violations[i];
        const json_t *requirement = member(sending->requirements, violation->requirement);
        if (!requirement)
            continue;
        bool warns = member_is(requirement, "level", "warn");
        printf("%s %s (%s): %s: expected %s, got %s\n", warns ? "WARN" : "FAIL",
               violation->requirement, member_text(requirement, "basis"), violation->subject,
               violation->expected, violation->got);
        status = warns ? status : EXIT_VIOLATION;
    }
    return status;
}

static enum exit_status exchange_once(struct sending *sending, struct session *session) {
    const struct smp_frame *request = &sending->exchange.request;
    if (!session->transport->carries_crc && !smp_crc_is_right(request->bytes, request->length)) {
        problem_set(&session->problem,
                    "the path makes the CRC itself, so it cannot send a bad one");
        return command_fail(&session->problem);
    }
    session->on_violation = keep_violation;
    session->violation_context = sending;
    enum session_status status = session_exchange(session, &sending->exchange);
    if (status != SESSION_OK && status != SESSION_NO_RESPONSE) {
        if (status == SESSION_REFUSED)
            problem_set(&session->problem, "not sent: this request %s", session->problem.text);
        return command_fail(&session->problem);
    }
    print_request(sending);
    if (status == SESSION_OK)
        print_response(sending);
    else
        puts("response  none");
    return print_violations(sending);
}

static enum exit_status send_to_device(struct sending *sending, const struct arguments *arguments) {
    struct problem problem;
    struct session session;
    if (!connection_open(&session, arguments, arguments_operands(arguments).values[0],
                         &sending->profile, &problem))
        return command_fail(&problem);
    const struct smp_frame *request = &sending->exchange.request;
    unsigned needed = consent_needed(&sending->profile, request->bytes, request->length, true);
    struct custody *custody = NULL;
    bool cleared = true;
    if (needed && !(needed & ~session.consent)) {
        custody = custody_open_unguarded(&session, &sending->options, &problem);
        cleared = custody != NULL;
    }
    enum exit_status status = cleared ? exchange_once(sending, &session) : command_fail(&problem);
    if (custody)
        custody_close(custody);
    connection_close(&session);
    return status;
}

static enum exit_status send_request(struct sending *sending, const struct arguments *arguments) {
    struct problem problem;
    struct argument_list words = arguments_operands(arguments);
    uint64_t initiator = 0;
    if (!target_check_form(words.values[0], &problem) ||
        !arguments_number(arguments, "initiator", 0, TRANSPORT_MAX_INITIATORS - 1, &initiator,
                          &problem) ||
        !connection_custody_options(arguments, words.values[0], &sending->options, &problem) ||
        !request_text_parse(&sending->exchange.request, &sending->profile, words.values + 1,
                            words.count - 1, sending->options.password, &problem))
        return command_fail(&problem);
    sending->exchange.initiator = (unsigned)initiator;
    if (!arguments_given(arguments, "dry-run"))
        return send_to_device(sending, arguments);
    print_request(sending);
    return EXIT_PASSED;
}

static enum exit_status send_command(const struct arguments *arguments) {
    struct problem problem;
    struct sending sending = {0};
    struct argument_list folders = arguments_all(arguments, "cases");
    struct suite_selection selection = {folders.values, folders.count,
                                        .only_catalogue = folders.count == 0};
    struct suite *suite = connection_profile(arguments, &sending.profile, &problem)
                              ? suite_load(&sending.profile, &selection, &problem)
                              : NULL;
    if (!suite)
        return command_fail(&problem);
    json_t *plan = suite_plan(suite);
    sending.requirements = member_index(member(plan, "requirements"));
    sending.mask = mask_new(&sending.profile);
    enum exit_status status = send_request(&sending, arguments);
    mask_free(sending.mask);
    json_decref(sending.requirements);
    json_decref(plan);
    suite_close(suite);
    return status;
}

static const struct command_option options[] = {
    {"initiator", "N", "send from this initiator, counted from 0"},
    {"dry-run", NULL, "print the request and send nothing"},
    {"cases", "DIR", "know the vendor functions that this folder declares", true},
    {0},
};

const struct command command_send = {
    .name = "send",
    .summary = "send one request and decode the response; a write is not undone",
    .operands = "TARGET FUNCTION [FIELD=VALUE]...",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .options = {options, profile_options, connection_options, target_options, custody_flags},
    .example = "smpcheck send sim discover phy=4 ignore_zone_group=1",
    .run = send_command,
};
