/* One frame, decoded by its layout. */
#include <string.h>

#include "harness/smp/decode.h"
#include "harness/smp/frame.h"
#include "reports/capture/mask.h"
#include "reports/formats/html/html.h"
#include "transports/base/hex.h"
#include "transports/base/prefix.h"

enum {
    BYTES_PER_ROW = 16,
    LEADING_ROWS = 5,
    LONGEST_WHOLE = 10 * BYTES_PER_ROW,
    MOST_BRIEF_FIELDS = 5,
    MOST_DESCRIPTORS = 4,
    MOST_PLAIN_BYTES = 32,
};

static bool is_request(struct html_frame frame) {
    return frame.event->kind == SMP_EVENT_REQUEST;
}

static bool is_refusal(struct html_frame frame) {
    return !is_request(frame) && frame.event->length > SMP_AT_RESULT &&
           frame.event->bytes[SMP_AT_RESULT] != SMP_ACCEPTED;
}

static bool is_marked(struct html_frame frame, size_t first, size_t end) {
    return frame.mark_count && end > frame.first_mark &&
           (first <= frame.first_mark || first - frame.first_mark < frame.mark_count);
}

/* What follows the header of a refusal means nothing, unless the finding is about it. */
static const struct smp_layout *layout_of(struct html_frame frame) {
    const struct smp_event *event = frame.event;
    if (event->length < SMP_MIN_FRAME ||
        (is_refusal(frame) && !is_marked(frame, SMP_HEADER_BYTES, event->length - SMP_CRC_BYTES)))
        return NULL;
    const struct smp_function *function =
        smp_function_coded(frame.profile, event->bytes[SMP_AT_FUNCTION]);
    return !function ? NULL : is_request(frame) ? &function->request : &function->response;
}

static bool has_wrong_crc(const struct smp_event *event) {
    return event->crc_is_real && event->length >= SMP_MIN_FRAME &&
           !smp_crc_is_right(event->bytes, event->length);
}

void html_frame_title(struct page page, struct html_frame frame) {
    char title[SMP_TITLE_SIZE];
    const struct smp_event *event = frame.event;
    if (event->length < SMP_HEADER_BYTES)
        page_put(page, "$n bytes", (long long)event->length);
    else if (is_request(frame))
        page_put(page, "$s",
                 smp_function_title(frame.profile, event->bytes[SMP_AT_FUNCTION], title));
    else
        page_put(page, "$s", smp_result_title(frame.profile, event->bytes[SMP_AT_RESULT], title));
}

static bool field_is_marked(struct html_frame frame, struct smp_view view,
                            const struct smp_field *field) {
    size_t base = (size_t)(view.bytes - frame.event->bytes);
    return is_marked(frame, base + field->byte, base + smp_field_end(field));
}

static bool field_is_zero(struct smp_view view, const struct smp_field *field) {
    uint64_t value;
    if (smp_read(view, field, &value))
        return value == 0;
    for (size_t i = field->byte; i < smp_field_end(field); i++)
        if (view.bytes[i])
            return false;
    return true;
}

/* A stand-in's name shows which passwords are the same one. */
static const char *password_text(struct smp_view view, const struct smp_field *field,
                                 char text[SMP_VALUE_SIZE]) {
    const char *bytes = (const char *)smp_read_bytes(view, field);
    size_t size = field->bits / 8;
    if (field_is_zero(view, field))
        return "all zeros";
    if (bytes[0] == '\xff' && memcmp(bytes, bytes + 1, size - 1) == 0)
        return "all FFh";
    snprintf(text, SMP_VALUE_SIZE, "%.*s", (int)size, bytes);
    return after_prefix(MASK_STAND_IN, text) ? text : "masked";
}

static void put_field(struct page page, struct smp_view view, const struct smp_field *field,
                      bool marked) {
    char value[SMP_VALUE_SIZE];
    page_put(page, "<span$r>$s <b>$s</b></span> ", marked ? " class=\"marked\"" : "", field->name,
             field->kind == SMP_PASSWORD ? password_text(view, field, value)
                                         : smp_format_field(view, field, value));
}

/* The marked fields, and up to `most` others that are not zero. */
static void put_telling_fields(struct page page, struct html_frame frame, struct smp_view view,
                               size_t most) {
    size_t shown = 0;
    for (const struct smp_field *field = view.fields; field && field->name; field++) {
        if (!smp_view_holds(view, field))
            continue;
        bool marked = field_is_marked(frame, view, field);
        if (marked ||
            ((!field_is_zero(view, field) || strcmp(field->name, "phy") == 0) && shown++ < most))
            put_field(page, view, field, marked);
    }
    if (shown > most)
        page_put(page, "&hellip; ");
}

/* What makes a request malformed, which its fields do not show. */
static void put_oddities(struct page page, struct html_frame frame) {
    const struct smp_event *event = frame.event;
    if (has_wrong_crc(event))
        page_put(page, "<em>wrong CRC</em> ");
    if (event->length < SMP_HEADER_BYTES || !is_request(frame))
        return;
    if (event->bytes[SMP_AT_FRAME_TYPE] != SMP_REQUEST_FRAME)
        page_put(page, "<em>frame type $j</em> ",
                 member_format("%02Xh", event->bytes[SMP_AT_FRAME_TYPE]));
    size_t dwords = event->bytes[SMP_AT_LENGTH];
    if (frame.profile->length_bytes && event->length != SMP_MIN_FRAME + 4 * dwords)
        page_put(page, "<em>$n bytes, REQUEST LENGTH $n</em> ", (long long)event->length,
                 (long long)dwords);
}

void html_frame_brief(struct page page, struct html_frame frame) {
    const struct smp_layout *layout = layout_of(frame);
    put_oddities(page, frame);
    if (layout)
        put_telling_fields(page, frame,
                           smp_view_frame(layout, frame.event->bytes, frame.event->length),
                           MOST_BRIEF_FIELDS);
}

static void put_row(struct page page, struct html_frame frame, size_t start) {
    fprintf(page.stream, "<i>%4zu</i>", start);
    for (size_t at = start; at < start + BYTES_PER_ROW && at < frame.event->length; at++) {
        char digits[3];
        hex_encode(frame.event->bytes + at, 1, digits);
        page_put(page, is_marked(frame, at, at + 1) ? "$r<mark>$r</mark>" : "$r$r",
                 at % 4 ? " " : "  ", digits);
    }
    page_put(page, "\n");
}

/* Of a long frame: its start, the first marked rows, and its end. */
static void put_bytes(struct page page, struct html_frame frame) {
    size_t length = frame.event->length;
    size_t marked = 0;
    bool after_row = true;
    page_put(page, "<pre class=\"bytes\">");
    for (size_t start = 0; start < length; start += BYTES_PER_ROW) {
        bool shown = length <= LONGEST_WHOLE || start < LEADING_ROWS * BYTES_PER_ROW ||
                     start + BYTES_PER_ROW >= length ||
                     (is_marked(frame, start, start + BYTES_PER_ROW) && marked++ < LEADING_ROWS);
        if (shown)
            put_row(page, frame, start);
        else if (after_row)
            page_put(page, "<i>   &vellip;</i>\n");
        after_row = shown;
    }
    page_put(page, "</pre>");
}

static void put_header(struct page page, struct html_frame frame) {
    static const char *const names[2][SMP_HEADER_BYTES] = {
        {"frame_type", "function", "result", "response_length"},
        {"frame_type", "function", "allocation", "request_length"}};
    const struct smp_event *event = frame.event;
    for (size_t at = 0; at < SMP_HEADER_BYTES && at < event->length; at++)
        page_put(page, "<span$r>$r <b>$j</b></span> ",
                 is_marked(frame, at, at + 1) ? " class=\"marked\"" : "",
                 names[is_request(frame)][at], member_format("%02Xh", event->bytes[at]));
    if (event->length >= SMP_MIN_FRAME)
        page_put(page, "<span$r>crc <b>$r</b></span> ",
                 is_marked(frame, event->length - SMP_CRC_BYTES, event->length)
                     ? " class=\"marked\""
                     : "",
                 !event->crc_is_real    ? "not seen"
                 : has_wrong_crc(event) ? "wrong"
                                        : "right");
}

static void put_descriptor(struct page page, struct html_frame frame, struct smp_view view,
                           size_t index) {
    page_put(page, "<p class=\"fields\"><i>descriptor $n</i> ", (long long)index);
    if (view.fields) {
        put_telling_fields(page, frame, view, SIZE_MAX);
    } else {
        char digits[2 * MOST_PLAIN_BYTES + 1];
        hex_encode(view.bytes, view.length < MOST_PLAIN_BYTES ? view.length : MOST_PLAIN_BYTES,
                   digits);
        size_t base = (size_t)(view.bytes - frame.event->bytes);
        page_put(page, "<span$r><b>$r</b></span>",
                 is_marked(frame, base, base + view.length) ? " class=\"marked\"" : "", digits);
    }
    page_put(page, "</p>");
}

static void put_descriptors(struct page page, struct html_frame frame,
                            const struct smp_descriptors *list) {
    size_t shown = 0;
    size_t marked = 0;
    for (size_t i = 0; i < list->whole; i++) {
        struct smp_view view = smp_descriptor_at(list, i);
        size_t base = (size_t)(view.bytes - frame.event->bytes);
        if (i < MOST_DESCRIPTORS ||
            (is_marked(frame, base, base + view.length) && marked++ < MOST_DESCRIPTORS)) {
            put_descriptor(page, frame, view, i);
            shown++;
        }
    }
    if (shown < list->whole)
        page_put(page, "<p class=\"aside\">and $n more</p>", (long long)(list->whole - shown));
}

void html_frame_detail(struct page page, struct html_frame frame) {
    const struct smp_event *event = frame.event;
    const struct smp_layout *layout = layout_of(frame);
    page_put(page, "<div class=\"frame\">");
    put_bytes(page, frame);
    page_put(page, "<div><p class=\"fields\">");
    put_header(page, frame);
    page_put(page, "</p>");
    if (layout) {
        struct smp_view view = smp_view_frame(layout, event->bytes, event->length);
        struct smp_descriptors list;
        page_put(page, "<p class=\"fields\">");
        for (const struct smp_field *field = view.fields; field && field->name; field++)
            if (smp_view_holds(view, field))
                put_field(page, view, field, field_is_marked(frame, view, field));
        page_put(page, "</p>");
        if (smp_read_list(layout, view, &list))
            put_descriptors(page, frame, &list);
    }
    if (event->masked)
        page_put(page, "<p class=\"aside\">A password was replaced, and the CRC with it.</p>");
    page_put(page, "</div></div>");
}
