#include "harness/engine/device/link_watch.h"

#include <stdlib.h>

#include "harness/engine/device/channel.h"
#include "transports/base/memory.h"

enum {
    MOST_EVENTS_LISTED = 100
};

struct link {
    uint64_t type, address, is_initiator, phy_count, expander_count;
};

struct watched_phy {
    struct link link;
    bool is_known;
    bool is_in_doubt;
    bool is_our_doing; /* the run has reset it, so its count says nothing until the next look */
};

struct link_watch {
    struct session *session;
    const struct smp_field *phy, *type, *address, *is_initiator, *phy_count, *expander_count;
    struct watched_phy phys[MOST_PHYS];
    const struct smp_function *asked; /* of the target; NULL for anything else */
    uint64_t asked_phy;
    bool is_looking;

    struct link_news news;
    json_t *events;
    long long event_count;
};

static const char *describe_change(const struct link *was, const struct link *is) {
    if (was->type == is->type && was->address == is->address)
        return is->type ? "the link was negotiated again" : "a link came and went";
    if (was->type && is->type)
        return "another device was attached";
    return is->type ? "a device arrived" : "the device left";
}

static void note_event(struct link_watch *watch, unsigned phy, const struct link *is,
                       bool changed_attachment) {
    const struct link *was = &watch->phys[phy].link;
    watch->news.any = true;
    watch->news.changed_attachment |= changed_attachment;
    watch->news.of_initiator |= was->is_initiator || is->is_initiator;
    watch->news.phy = phy;
    if (watch->event_count++ < MOST_EVENTS_LISTED)
        json_array_append_new(watch->events, json_pack("{si sI ss}", "phy", (int)phy, "packet",
                                                       (json_int_t)watch->session->packets,
                                                       "change", describe_change(was, is)));
}

static bool read_link(const struct link_watch *watch, struct smp_view view, struct link *link) {
    bool is_whole = smp_read(view, watch->type, &link->type) &&
                    smp_read(view, watch->address, &link->address) &&
                    smp_read(view, watch->is_initiator, &link->is_initiator) &&
                    smp_read(view, watch->phy_count, &link->phy_count) &&
                    smp_read(view, watch->expander_count, &link->expander_count);
    if (!link->type)
        link->address = link->is_initiator = 0; /* they may be stale */
    return is_whole;
}

static void take_discover(struct link_watch *watch, struct smp_view view) {
    struct link is = {0};
    uint64_t id = 0;
    /* In the SAS-1.1 form, the expander's count is reserved. */
    bool is_sas11 = watch->session->is_sas11;
    if (!smp_read(view, watch->phy, &id) || id != watch->asked_phy ||
        !read_link(watch, view, &is) || (view.bytes[SMP_AT_LENGTH] == 0 && !is_sas11))
        return;
    struct watched_phy *phy = &watch->phys[id];
    const struct link *was = &phy->link;
    if (phy->is_our_doing && !watch->is_looking)
        return;
    bool differs = is.type != was->type || is.address != was->address;
    bool is_counted =
        is.phy_count != was->phy_count && (is_sas11 || is.expander_count != was->expander_count);
    bool is_event = phy->is_known && (phy->is_our_doing ? differs : is_counted);
    if (is_event)
        note_event(watch, (unsigned)id, &is, differs);
    if (is_event || !phy->is_known || phy->is_our_doing)
        phy->link = is;
    else if (is.phy_count == was->phy_count)
        phy->link.expander_count = is.expander_count;
    phy->is_known = true;
    phy->is_in_doubt = phy->is_our_doing = false;
}

/* The list may be what is wrong, so it only raises a doubt. */
static void take_list(struct link_watch *watch, struct smp_view view) {
    struct smp_descriptors list;
    if (!smp_read_list(&watch->asked->response, view, &list) || list.whole == 0)
        return;
    const struct smp_field *fields = list.format->fields, *phy = smp_field_named(fields, "phy"),
                           *result = smp_field_named(fields, "function_result"),
                           *count = smp_field_named(fields, "phy_change_count");
    for (size_t i = 0; i < list.whole; i++) {
        struct smp_view descriptor = smp_descriptor_at(&list, i);
        uint64_t id, refusal, shown;
        if (smp_read(descriptor, result, &refusal) && !refusal && smp_read(descriptor, phy, &id) &&
            smp_read(descriptor, count, &shown))
            watch->phys[id].is_in_doubt |= shown != watch->phys[id].link.phy_count;
    }
}

static void take_request(struct link_watch *watch, const struct smp_event *event) {
    watch->asked = event->length > SMP_AT_FUNCTION && !event->expander
                       ? smp_function_coded(watch->session->profile, event->bytes[SMP_AT_FUNCTION])
                       : NULL;
    if (!watch->asked ||
        (watch->asked->role != ROLE_DISCOVER && !(watch->asked->changes & PART_LINKS)))
        return;
    struct smp_view view = smp_view_frame(&watch->asked->request, event->bytes, event->length);
    watch->asked_phy = view_value(view, "phy");
    if (view_value(view, "phy_operation") != PHY_NO_OPERATION ||
        watch->asked->role == ROLE_PHY_TEST)
        watch->phys[watch->asked_phy].is_our_doing = true;
}

static void take_response(struct link_watch *watch, const struct smp_event *event) {
    if (!watch->asked || event->length < SMP_MIN_FRAME ||
        event->bytes[SMP_AT_RESULT] != SMP_ACCEPTED)
        return;
    struct smp_view view = smp_view_frame(&watch->asked->response, event->bytes, event->length);
    if (watch->asked->role == ROLE_DISCOVER)
        take_discover(watch, view);
    else if (watch->asked->role == ROLE_DISCOVER_LIST)
        take_list(watch, view);
}

static void observe(void *context, const struct smp_event *event) {
    struct link_watch *watch = context;
    if (event->kind == SMP_EVENT_REQUEST)
        take_request(watch, event);
    else if (event->kind == SMP_EVENT_RESPONSE)
        take_response(watch, event);
    else if (event->kind == SMP_EVENT_POWER_CYCLE || smp_event_may_move_links(event))
        for (size_t id = 0; id < MOST_PHYS; id++)
            watch->phys[id].is_our_doing = true;
}

struct link_watch *link_watch_open(struct session *session) {
    struct link_watch *watch = memory_zeroed(1, sizeof *watch);
    const struct smp_function *discover = smp_function_in_role(session->profile, ROLE_DISCOVER);
    const struct smp_field *fields = discover ? discover->response.fields : NULL;
    *watch = (struct link_watch){.session = session,
                                 .phy = smp_field_named(fields, "phy"),
                                 .type = smp_field_named(fields, "attached_device_type"),
                                 .address = smp_field_named(fields, "attached_address"),
                                 .is_initiator = smp_field_named(fields, "attached_smp_initiator"),
                                 .phy_count = smp_field_named(fields, "phy_change_count"),
                                 .expander_count = smp_field_named(fields, "change_count"),
                                 .events = json_array()};
    session_observe(session, (struct session_observer){observe, watch});
    return watch;
}

bool link_watch_look(struct link_watch *watch, bool at_all) {
    struct channel channel = {watch->session};
    watch->is_looking = true;
    for (unsigned id = 0; id < MOST_PHYS; id++) {
        const struct watched_phy *phy = &watch->phys[id];
        if (!phy->is_known || !(at_all || phy->is_in_doubt || phy->is_our_doing))
            continue;
        struct query query;
        query_start_role(&query, &channel, 0, ROLE_DISCOVER);
        query_set(&query, "phy", id);
        query_set(&query, "ignore_zone_group", 1);
        query_send(&query);
    }
    watch->is_looking = false;
    return channel.failure == SESSION_OK;
}

struct link_news link_watch_take_news(struct link_watch *watch) {
    struct link_news news = watch->news;
    watch->news = (struct link_news){0};
    return news;
}

json_t *link_watch_close(struct link_watch *watch, long long *count) {
    json_t *events = watch->events;
    *count = watch->event_count;
    session_stop_observing(watch->session, watch);
    free(watch);
    return events;
}
