#include "harness/engine/framing.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "harness/smp/decode.h"
#include "harness/smp/frame.h"

static const char *const requirements[FRAMING_RULE_COUNT] = {
    [FRAMING_ANSWERED] = "framing.answered",
    [FRAMING_FRAME_TYPE] = "framing.frame-type",
    [FRAMING_FUNCTION_ECHO] = "framing.function-echo",
    [FRAMING_RESPONSE_SIZE] = "framing.response-size",
    [FRAMING_RESPONSE_CRC] = "framing.response-crc",
    [FRAMING_RESPONSE_LENGTH] = "framing.response-length",
    [FRAMING_FIXED_SIZE] = "framing.fixed-size",
    [FRAMING_LIST_LENGTH] = "framing.list-length",
    [FRAMING_SAS11_SIZE] = "framing.sas11-size",
    [FRAMING_ALLOCATION] = "framing.allocation",
    [FRAMING_TRUNCATED_LENGTH] = "framing.truncated-length",
    [FRAMING_RESERVED_ZERO] = "framing.reserved-zero",
    [FRAMING_ONE_SOURCE_LIST] = "framing.one-source-list",
};

struct check {
    const struct smp_event *request;
    const struct smp_event *response;
    const struct smp_function *function; /* NULL if the profile lacks it */
    size_t dwords;                       /* between the response's header and its CRC */
    struct framing_outcome outcome;
    smp_violation_sink *sink;
    void *context;
    struct smp_violation violation;
};

const char *framing_requirement(enum framing_rule rule) {
    return requirements[rule];
}

bool framing_is_sound(const uint8_t *bytes, size_t length, bool crc_is_real) {
    return length >= SMP_MIN_FRAME && length <= SMP_MAX_FRAME && length % 4 == 0 &&
           bytes[SMP_AT_FRAME_TYPE] == SMP_REQUEST_FRAME &&
           (!crc_is_real || smp_crc_is_right(bytes, length));
}

/* Notes that the rule was judged, and returns whether it is broken. */
static bool breaks(struct check *check, enum framing_rule rule, bool kept) {
    check->outcome.shown |= 1U << rule;
    check->outcome.broken |= (unsigned)!kept << rule;
    check->violation.requirement = requirements[rule];
    return !kept;
}

/* The same for a size. A header that contradicts itself breaks the rule on any path, but only the
 * received length can show that the rule is kept. */
static bool breaks_size(struct check *check, enum framing_rule rule, bool kept) {
    return (!kept || check->response->length_is_real) && breaks(check, rule, kept);
}

#define EXPECTED(check, ...)                                                                       \
    snprintf((check)->violation.expected, sizeof(check)->violation.expected, __VA_ARGS__)

__attribute__((format(printf, 5, 6))) static void report(struct check *check, const char *subject,
                                                         size_t first_byte, size_t byte_count,
                                                         const char *got, ...) {
    struct smp_violation *violation = &check->violation;
    violation->function = check->request->bytes[SMP_AT_FUNCTION];
    violation->initiator_address = check->request->initiator_address;
    violation->packet = check->response->packet;
    violation->may_be_resend = false;
    violation->first_byte = first_byte;
    violation->byte_count = byte_count;
    snprintf(violation->subject, sizeof violation->subject, "%s", subject);
    va_list values;
    va_start(values, got);
    vsnprintf(violation->got, sizeof violation->got, got, values);
    va_end(values);
    if (check->sink)
        check->sink(check->context, violation);
}

/* The usual first mistakes of new firmware. */
static const char *crc_mistake(const struct smp_event *response, uint32_t due, uint32_t stored) {
    if (stored == __builtin_bswap32(due))
        return ", which is the right CRC with its bytes reversed";
    if (stored == ~due)
        return ", which is the right CRC without its final inversion";
    bool lacks_a_dword =
        response->bytes[SMP_AT_LENGTH] == (response->length - SMP_HEADER_BYTES) / 4;
    return lacks_a_dword ? "; by its RESPONSE LENGTH, the frame ends without a CRC" : "";
}

static void check_crc(struct check *check) {
    const struct smp_event *response = check->response;
    uint32_t due = smp_crc_due(response->bytes, response->length);
    uint32_t stored = smp_crc_stored(response->bytes, response->length);
    if (breaks(check, FRAMING_RESPONSE_CRC, due == stored)) {
        EXPECTED(check, "%08Xh in wire order", __builtin_bswap32(due));
        report(check, "CRC", response->length - SMP_CRC_BYTES, SMP_CRC_BYTES, "%08Xh%s",
               __builtin_bswap32(stored), crc_mistake(response, due, stored));
    }
}

/* Returns whether the frame is whole enough to look inside. */
static bool check_envelope(struct check *check) {
    const struct smp_event *response = check->response;
    size_t length = response->length;
    bool legal = length >= SMP_MIN_FRAME && length <= SMP_MAX_FRAME && length % 4 == 0;
    if (breaks_size(check, FRAMING_RESPONSE_SIZE, legal)) {
        EXPECTED(check, "whole dwords, 8 to 1032 bytes");
        report(check, "frame size", 0, 0, "%zu bytes%s", length,
               length == SMP_HEADER_BYTES ? ": a header without a CRC" : "");
    }
    if (length < SMP_HEADER_BYTES)
        return false;
    uint8_t type = response->bytes[SMP_AT_FRAME_TYPE];
    if (breaks(check, FRAMING_FRAME_TYPE, type == SMP_RESPONSE_FRAME)) {
        bool is_echo = length == check->request->length &&
                       memcmp(response->bytes, check->request->bytes, length) == 0;
        EXPECTED(check, "%02Xh", SMP_RESPONSE_FRAME);
        report(check, "SMP FRAME TYPE", SMP_AT_FRAME_TYPE, 1, "%02Xh%s", type,
               is_echo ? ": the frame is an echo of the request" : "");
    }
    uint8_t asked = check->request->bytes[SMP_AT_FUNCTION];
    if (breaks(check, FRAMING_FUNCTION_ECHO, response->bytes[SMP_AT_FUNCTION] == asked)) {
        EXPECTED(check, "%02Xh", asked);
        report(check, "FUNCTION", SMP_AT_FUNCTION, 1, "%02Xh", response->bytes[SMP_AT_FUNCTION]);
    }
    if (legal && response->crc_is_real)
        check_crc(check);
    return legal;
}

static struct smp_view response_view(const struct check *check) {
    return smp_view_frame(&check->function->response, check->response->bytes,
                          check->response->length);
}

static bool read_list(const struct check *check, struct smp_descriptors *list) {
    return check->function && smp_read_list(&check->function->response, response_view(check), list);
}

static size_t dwords_by_count(const struct check *check, const struct smp_descriptors *list) {
    return check->function->response.dwords + (list->claimed * list->stride + 3) / 4;
}

/* Implementations disagree on where such a list starts. */
static bool has_one_source(const struct smp_layout *layout) {
    return layout->list && layout->list->count_field &&
           smp_field_named(layout->fields, layout->list->count_field)->one_source;
}

static void check_list(struct check *check, const struct smp_descriptors *list) {
    const struct smp_layout *layout = &check->function->response;
    bool kept = dwords_by_count(check, list) == check->dwords && list->whole == list->claimed;
    const char *length = layout->list->dwords_field;
    if (length && smp_field_named(layout->fields, length)->one_source &&
        breaks(check, FRAMING_ONE_SOURCE_LIST, !list->belies_length || list->claimed == 0)) {
        size_t byte = smp_field_named(layout->fields, length)->byte;
        EXPECTED(check, "%zu", list->stride / 4);
        report(check, "DESCRIPTOR DWORDS", byte, 1, "%u", check->response->bytes[byte]);
    }
    if (!breaks_size(check, has_one_source(layout) ? FRAMING_ONE_SOURCE_LIST : FRAMING_LIST_LENGTH,
                     kept))
        return;
    EXPECTED(check, "descriptors of at least %u bytes that fill the %zu after the header",
             list->format->bytes, 4 * (check->dwords - layout->dwords));
    report(check, "descriptor list",
           smp_field_named(layout->fields, layout->list->count_field)->byte, 1,
           "%zu descriptors of %zu bytes", list->claimed, list->stride);
}

static bool is_empty(const struct smp_function *function) {
    return function->response.dwords == 0 && !function->response.list;
}

static void check_whole_layout(struct check *check) {
    const struct smp_layout *layout = &check->function->response;
    bool exact = is_empty(check->function);
    if (breaks_size(check, has_one_source(layout) ? FRAMING_ONE_SOURCE_LIST : FRAMING_FIXED_SIZE,
                    exact ? check->dwords == 0 : check->dwords >= layout->dwords)) {
        EXPECTED(check, "%s %u dwords", exact ? "exactly" : "at least", layout->dwords);
        report(check, "response size", SMP_AT_LENGTH, 1, "%zu dwords", check->dwords);
    }
    struct smp_descriptors list;
    if (layout->list && read_list(check, &list))
        check_list(check, &list);
}

static void check_untruncated(struct check *check) {
    uint8_t stated = check->response->bytes[SMP_AT_LENGTH];
    if (breaks_size(check, FRAMING_RESPONSE_LENGTH, stated == check->dwords)) {
        EXPECTED(check, "%zu, the dwords between header and CRC", check->dwords);
        report(check, "RESPONSE LENGTH", SMP_AT_LENGTH, 1, "%u", stated);
    }
    if (check->function)
        check_whole_layout(check);
}

static void check_truncated(struct check *check) {
    uint8_t stated = check->response->bytes[SMP_AT_LENGTH];
    size_t least = check->function ? check->function->response.dwords : 0;
    struct smp_descriptors list;
    if (read_list(check, &list))
        least = dwords_by_count(check, &list);
    if (breaks(check, FRAMING_TRUNCATED_LENGTH, stated >= least)) {
        EXPECTED(check, "the untruncated length, at least %zu", least);
        report(check, "RESPONSE LENGTH", SMP_AT_LENGTH, 1, "%u", stated);
    }
}

static bool is_truncated(const struct check *check, size_t allocation) {
    if (check->dwords > allocation)
        return false;
    if (check->response->bytes[SMP_AT_LENGTH] > allocation)
        return true;
    if (check->function && allocation < check->function->response.dwords)
        return true;
    struct smp_descriptors list;
    return check->dwords == allocation && allocation < UINT8_MAX && read_list(check, &list) &&
           dwords_by_count(check, &list) != allocation;
}

static void check_allocated(struct check *check, size_t allocation) {
    if (breaks_size(check, FRAMING_ALLOCATION, check->dwords <= allocation)) {
        EXPECTED(check, "at most the %zu dwords allocated", allocation);
        report(check, "response size", SMP_HEADER_BYTES + 4 * allocation,
               4 * (check->dwords - allocation), "%zu dwords", check->dwords);
    }
    if (is_truncated(check, allocation))
        check_truncated(check);
    else
        check_untruncated(check);
}

static void check_sas11(struct check *check) {
    uint8_t stated = check->response->bytes[SMP_AT_LENGTH];
    uint8_t due = check->function->sas11_response_dwords;
    if (breaks_size(check, FRAMING_SAS11_SIZE, stated == 0 && check->dwords == due)) {
        EXPECTED(check, "%u dwords with RESPONSE LENGTH 0", due);
        report(check, "response size", SMP_AT_LENGTH, 1, "%zu dwords with RESPONSE LENGTH %u",
               check->dwords, stated);
    }
}

/* A SAS-1.1 expander ignores the length bytes, and says what it is by a clear LONG RESPONSE. */
static bool comes_from_sas11_device(const struct check *check) {
    uint64_t long_response = 1;
    return check->response->bytes[SMP_AT_LENGTH] == 0 &&
           smp_read_named(response_view(check), "long_response", &long_response) && !long_response;
}

static void check_lengths(struct check *check) {
    const struct smp_function *function = check->function;
    uint8_t allocation = check->request->bytes[SMP_AT_ALLOCATION];
    size_t request_dwords = (check->request->length - SMP_MIN_FRAME) / 4;
    bool unmarked = check->request->bytes[SMP_AT_LENGTH] == 0;

    if (function && function->has_free_lengths)
        return;
    if (function && function->sas11 && unmarked && allocation == 0) {
        if (request_dwords == function->sas11_request_dwords)
            check_sas11(check);
    } else if (function && function->sas11 &&
               ((unmarked && function->request.dwords > 0) || comes_from_sas11_device(check))) {
        return; /* either style of answer is right */
    } else if (function && (function->never_truncated || (allocation == 0 && is_empty(function)))) {
        check_untruncated(check); /* an empty response is the same whatever 00h is taken to mean */
    } else if (allocation > 0) {
        check_allocated(check, allocation);
    }
}

static bool check_reserved_bits(struct check *check, struct smp_view view,
                                const struct smp_reserved *span) {
    for (; span && span->mask; span++)
        for (size_t i = span->first_byte; i <= span->last_byte && i < view.length; i++)
            if (breaks(check, FRAMING_RESERVED_ZERO, !(view.bytes[i] & span->mask))) {
                size_t byte = (size_t)(view.bytes - check->response->bytes) + i;
                EXPECTED(check, "bits %02Xh of byte %zu zero", span->mask, byte);
                report(check, "reserved bits", byte, 1, "%02Xh", view.bytes[i] & span->mask);
                return false;
            }
    return true;
}

static void check_reserved(struct check *check) {
    struct smp_descriptors list;
    if (!check_reserved_bits(check, response_view(check), check->function->response.reserved) ||
        !read_list(check, &list) || !list.format->reserved)
        return;
    const struct smp_field *result_field = smp_field_named(list.format->fields, "function_result");
    for (size_t i = 0; i < list.whole; i++) {
        struct smp_view descriptor = smp_descriptor_at(&list, i);
        uint64_t result = SMP_ACCEPTED;
        smp_read(descriptor, result_field, &result);
        if (result == SMP_ACCEPTED &&
            !check_reserved_bits(check, descriptor, list.format->reserved))
            return;
    }
}

struct framing_outcome framing_check(const struct smp_profile *profile,
                                     const struct smp_event *request,
                                     const struct smp_event *outcome, smp_violation_sink *sink,
                                     void *context) {
    if (!framing_is_sound(request->bytes, request->length, request->crc_is_real))
        return (struct framing_outcome){0};
    /* Member by member: clearing the violation's text on every exchange would be most of the
     * cost. */
    struct check check;
    check.request = request;
    check.response = outcome;
    check.function = smp_function_coded(profile, request->bytes[SMP_AT_FUNCTION]);
    check.outcome = (struct framing_outcome){0};
    check.sink = sink;
    check.context = context;

    if (breaks(&check, FRAMING_ANSWERED, outcome->kind == SMP_EVENT_RESPONSE)) {
        EXPECTED(&check, "a response to this request of %zu bytes", request->length);
        /* Every conversation starts with REPORT GENERAL. */
        bool may_be_the_crc =
            request->crc_is_real && check.function && check.function->role == ROLE_REPORT_GENERAL;
        report(&check, "response", 0, 0, "none%s",
               may_be_the_crc ? "; if that is always so, the device may have the CRC reversed: it "
                                "is zlib's CRC-32, low byte first"
                              : "");
        return check.outcome;
    }
    /* Nothing past the header of a refusal is judged. */
    if (!check_envelope(&check) || outcome->bytes[SMP_AT_RESULT] != SMP_ACCEPTED)
        return check.outcome;
    check.dwords = (outcome->length - SMP_MIN_FRAME) / 4;
    if (profile->length_bytes)
        check_lengths(&check);
    else if (check.function)
        check_whole_layout(&check);
    /* After an allocation of 00h the header may stand alone, with a driver's leftovers
     * behind it. */
    bool body_is_certain = outcome->length_is_real || request->bytes[SMP_AT_ALLOCATION] != 0 ||
                           outcome->bytes[SMP_AT_LENGTH] == 0;
    if (check.function && body_is_certain)
        check_reserved(&check);
    return check.outcome;
}

static size_t presumed_dwords(const struct smp_profile *profile, const uint8_t *request,
                              size_t request_length, const uint8_t *response) {
    const struct smp_function *function = smp_function_coded(profile, request[SMP_AT_FUNCTION]);
    bool accepted = response[SMP_AT_RESULT] == SMP_ACCEPTED;
    uint64_t registers = 0;
    if (function && function->lacks_length_bytes) {
        if (accepted && function->response.list)
            smp_read_named(smp_view_frame(&function->request, request, request_length),
                           "register_count", &registers);
        return registers;
    }
    if (!profile->length_bytes) {
        if (!function || !accepted)
            return 0;
        const struct smp_layout *layout = &function->response;
        struct smp_descriptors list = {0};
        smp_read_list(layout, smp_view_frame(layout, response, SMP_MAX_FRAME), &list);
        return layout->dwords + (list.whole * list.stride + 3) / 4;
    }
    size_t stated = response[SMP_AT_LENGTH], allocation = request[SMP_AT_ALLOCATION];
    if (function && function->sas11 && accepted && stated == 0)
        stated = function->sas11_response_dwords;
    bool limited = allocation > 0 && !(function && function->never_truncated);
    return limited && allocation < stated ? allocation : stated;
}

size_t framing_presumed_length(const struct smp_profile *profile, const uint8_t *request,
                               size_t request_length, const uint8_t *response) {
    if (request_length < SMP_HEADER_BYTES)
        return SMP_MIN_FRAME;
    return SMP_MIN_FRAME + 4 * presumed_dwords(profile, request, request_length, response);
}
