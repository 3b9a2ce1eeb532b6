/* An excerpt as arrows between a lane for each initiator and the expander. */
#include <inttypes.h>

#include "reports/formats/html/html.h"
#include "transports/base/printable.h"
#include "transports/transport.h"

struct ladder {
    struct page page;
    long long lanes;
    long long lane_of[TRANSPORT_MAX_INITIATORS];
};

static bool is_frame(const struct smp_event *event) {
    return event->kind == SMP_EVENT_REQUEST || event->kind == SMP_EVENT_RESPONSE;
}

static bool is_arrow(const struct smp_event *event) {
    return is_frame(event) || event->kind == SMP_EVENT_NO_RESPONSE;
}

static void put_heads(struct ladder *ladder, const struct excerpt *excerpt) {
    const struct smp_event *seen[TRANSPORT_MAX_INITIATORS] = {0};
    for (size_t i = 0; i < excerpt->count; i++)
        if (is_arrow(&excerpt->events[i]))
            seen[excerpt->events[i].initiator] = &excerpt->events[i];
    for (size_t i = 0; i < TRANSPORT_MAX_INITIATORS; i++)
        if (seen[i])
            ladder->lane_of[i] = ladder->lanes++;
    page_put(ladder->page,
             "<div class=\"ladder\" style=\"--lanes:$n\"><div class=\"step heads\">"
             "<span class=\"packet\">packet</span><span class=\"track\">",
             ladder->lanes);
    for (size_t i = 0; i < TRANSPORT_MAX_INITIATORS; i++) {
        if (!seen[i])
            continue;
        uint64_t address = seen[i]->initiator_address;
        page_put(ladder->page, "<b style=\"--lane:$n\">Initiator $n<small>$j</small></b>",
                 ladder->lane_of[i], (long long)i,
                 address ? member_format("%016" PRIx64, address) : NULL);
    }
    page_put(ladder->page, "<b class=\"device\">Expander</b></span></div>\n");
}

static json_t *describe(const struct smp_event *event) {
    char text[512];
    printable_copy(text, sizeof text, event->bytes, event->length);
    switch (event->kind) {
    case SMP_EVENT_NOT_SENT:
        return member_format("not sent: %s", text);
    case SMP_EVENT_PATH_FAILED:
        return member_format("the path failed: %s", text);
    case SMP_EVENT_WAIT:
        return member_format("wait %" PRIu32 " ms", event->value);
    case SMP_EVENT_PRESENCE:
        return member_format("physical presence %s", event->value ? "asserted" : "withdrawn");
    case SMP_EVENT_POWER_CYCLE:
        return json_string("power cycle");
    case SMP_EVENT_LOG:
        return member_format("device log: %s", text);
    default:
        return member_format("%s", text);
    }
}

static void put_remark(struct page page, const char *style, json_t *packet, json_t *text) {
    page_put(page,
             "<div class=\"step $r\"><span class=\"packet\">$j</span><span class=\"track\"></span>"
             "<span class=\"fields\">$j</span></div>\n",
             style, packet, text);
}

static void put_arrow(const struct ladder *ladder, struct html_frame frame, bool culprit,
                      bool openable) {
    struct page page = ladder->page;
    const struct smp_event *event = frame.event;
    const char *direction = event->kind == SMP_EVENT_REQUEST    ? "out"
                            : event->kind == SMP_EVENT_RESPONSE ? "back"
                                                                : "back silent";
    openable = openable && is_frame(event);
    page_put(page, !openable ? "<div" : culprit ? "<details open><summary" : "<details><summary");
    page_put(page,
             " class=\"step$r\"><span class=\"packet\">$n</span><span class=\"track\">"
             "<span class=\"arrow $r\" style=\"--lane:$n\">",
             culprit ? " culprit" : "", (long long)event->packet, direction,
             ladder->lane_of[event->initiator]);
    if (is_frame(event))
        html_frame_title(page, frame);
    else
        page_put(page, "no response");
    page_put(page, "</span></span><span class=\"fields\">");
    if (event->expander)
        page_put(page, "<span>expander <b>$j</b></span> ",
                 member_format("%016" PRIx64, event->expander));
    if (is_frame(event))
        html_frame_brief(page, frame);
    page_put(page, openable ? "</span></summary>" : "</span></div>\n");
    if (openable) {
        html_frame_detail(page, frame);
        page_put(page, "</details>\n");
    }
}

void html_ladder(struct page page, const struct smp_profile *profile, const struct excerpt *excerpt,
                 const json_t *finding, bool every_frame) {
    struct ladder ladder = {page};
    const json_t *marks = member(finding, "bytes");
    put_heads(&ladder, excerpt);
    for (size_t i = 0; i < excerpt->count; i++) {
        const struct smp_event *event = &excerpt->events[i];
        long long left_out = i ? (long long)(event->packet - event[-1].packet) - 1 : 0;
        if (left_out)
            put_remark(page, "gap", NULL,
                       member_format("%lld packet%s left out", left_out, wording_plural(left_out)));
        bool culprit = (long long)event->packet == member_number(finding, "packet");
        struct html_frame frame = {profile, event};
        if (culprit) {
            frame.first_mark = (size_t)json_integer_value(json_array_get(marks, 0));
            frame.mark_count = (size_t)json_integer_value(json_array_get(marks, 1));
        }
        if (is_arrow(event))
            put_arrow(&ladder, frame, culprit, every_frame || i + 2 >= excerpt->count);
        else
            put_remark(page, culprit ? "remark culprit" : "remark",
                       member_format("%" PRIu64, event->packet), describe(event));
    }
    page_put(page, "</div>\n");
}
