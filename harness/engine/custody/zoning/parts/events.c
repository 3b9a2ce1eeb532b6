/* The event sources of each phy. Their counts cannot be put back. */
#include "harness/engine/custody/zoning/credentials.h"
#include "harness/engine/custody/zoning/parts/part.h"

static bool read_events(struct dut *dut, unsigned phy, struct phy_events *events) {
    struct query query;
    struct smp_descriptors list;
    query_start_role(&query, &dut->channel, 0, ROLE_REPORT_EVENTS);
    query_set(&query, "phy", phy);
    events->read = query_send_from_any(&query) &&
                   smp_read_list(&query.function->response, query.response, &list) &&
                   list.whole <= MOST_EVENTS && list.whole == list.claimed;
    events->count = events->read ? list.whole : 0;
    for (size_t i = 0; i < events->count; i++) {
        struct smp_view descriptor = smp_descriptor_at(&list, i);
        uint8_t source = (uint8_t)view_value(descriptor, "source");
        events->sources[i] = (struct event_source){
            source,
            event_source_is_peak(source) ? (uint32_t)view_value(descriptor, "threshold") : 0};
    }
    return events->read;
}

/* In any order, and apart from counters without a source. */
static bool holds_all(const struct phy_events *events, const struct phy_events *others) {
    for (const struct event_source *other = others->sources;
         other < others->sources + others->count; other++) {
        bool is_held = other->source == EVENT_SOURCE_NONE;
        for (size_t i = 0; i < events->count; i++)
            is_held |= events->sources[i].source == other->source &&
                       events->sources[i].threshold == other->threshold;
        if (!is_held)
            return false;
    }
    return true;
}

/* Returns how many counters the phy has now. */
static size_t check_phy(struct dut *dut, unsigned phy) {
    struct phy_events *found = &((struct zoning *)dut->state)->events[phy], seen;
    if (read_events(dut, phy, &seen))
        found->is_due = !holds_all(found, &seen) || !holds_all(&seen, found);
    return seen.count;
}

static void read_part(struct dut *dut, struct reading reading) {
    const struct zoning *zoning = dut->state;
    for (unsigned phy = 0; !reading.shadow && phy < zoning->found.general.phys; phy++)
        if (zoning->events[phy].read &&
            (reading.suspect & PART_EVENTS || zoning->events[phy].is_due))
            check_phy(dut, phy);
}

static void compare(const struct comparison *comparison) {
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++)
        if (comparison->zoning->events[phy].is_due)
            part_differs(comparison, PART_EVENTS,
                         "the event sources of phy %u are not seen to be as they were", phy);
}

/* Any counters past those that were found get no source. False if the device objects to the list.
 */
static bool send_sources(struct dut *dut, unsigned phy, size_t count) {
    const struct phy_events *found = &((const struct zoning *)dut->state)->events[phy];
    struct query query;
    query_start_role(&query, &dut->channel, 0, ROLE_CONFIGURE_EVENTS);
    query_set(&query, "phy", phy);
    const struct smp_descriptor *format = &query.function->request.list->formats[0];
    uint8_t *descriptor = query_add_list(&query, count, format->bytes);
    for (size_t i = 0; i < found->count; i++, descriptor += format->bytes) {
        smp_write_named(descriptor, format->fields, "source", found->sources[i].source);
        smp_write_named(descriptor, format->fields, "threshold", found->sources[i].threshold);
    }
    query_send_from_any(&query);
    return !query_got(&query, "UNKNOWN_PHY_EVENT_SOURCE") &&
           !query_got(&query, "SMP_FUNCTION_FAILED");
}

/* Nothing says whether a list replaces all sources, or only as many as it has. */
static void write_part(struct writer *writer) {
    const struct zoning *zoning = writer->dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        const struct phy_events *found = &zoning->events[phy];
        if (found->is_due)
            check_phy(writer->dut, phy);
        if (!found->is_due)
            continue;
        send_sources(writer->dut, phy, found->count);
        size_t count = check_phy(writer->dut, phy);
        if (found->is_due && count > found->count) {
            send_sources(writer->dut, phy, count);
            check_phy(writer->dut, phy);
        }
        writer->refused |= found->is_due;
    }
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        const struct phy_events *found = &zoning->events[phy];
        if (!found->read)
            continue;
        json_t *sources = json_array();
        for (size_t i = 0; i < found->count; i++)
            json_array_append_new(sources, json_pack("[iI]", found->sources[i].source,
                                                     (json_int_t)found->sources[i].threshold));
        json_object_update_new(
            part_phy_entry(journal, phy),
            json_pack("{so sb}", "events", sources, "events_written", found->was_written));
    }
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        json_t *entry = part_phy_entry(journal, phy), *sources = json_object_get(entry, "events");
        struct phy_events *found = &zoning->events[phy];
        found->read = sources != NULL;
        found->is_due = found->read && json_is_true(json_object_get(entry, "events_written"));
        if (sources && (!json_is_array(sources) || json_array_size(sources) > MOST_EVENTS))
            return false;
        for (; found->count < json_array_size(sources); found->count++) {
            json_t *pair = json_array_get(sources, found->count);
            unsigned source, threshold;
            if (!journal_read_number(json_array_get(pair, 0), UINT8_MAX, &source) ||
                !journal_read_number(json_array_get(pair, 1), UINT32_MAX, &threshold))
                return false;
            found->sources[found->count] = (struct event_source){(uint8_t)source, threshold};
        }
    }
    return true;
}

static bool may_set_sources(const struct zoning_request *request) {
    bool any = false;
    for (size_t i = 0; i < request->list.whole; i++)
        any |= event_source_is_assigned(
            (unsigned)view_value(smp_descriptor_at(&request->list, i), "source"));
    return any;
}

/* A phy may start with sources that no request can set. */
static void try_own_sources(struct dut *dut, unsigned phy) {
    struct zoning *zoning = dut->state;
    struct phy_events *found = &zoning->events[phy];
    struct problem ignored; /* the request itself is then refused for it */
    if (!found->read || found->count == 0 || found->is_tried)
        return;
    zoning_touch(dut, PART_EVENTS);
    found->is_tried = dut_record(dut, &ignored);
    found->is_refused = found->is_tried && !send_sources(dut, phy, found->count);
}

/* Firmware may write to the wrong phy, so all are read. */
static void prepare(struct dut *dut, const struct zoning_request *request) {
    struct zoning *zoning = dut->state;
    bool is_first = !(zoning->ever_touched & PART_EVENTS);
    for (unsigned phy = 0; phy < zoning->found.general.phys; phy++) {
        bool is_named =
            request->role == ROLE_CONFIGURE_EVENTS && view_value(request->view, "phy") == phy;
        if (zoning->found.phys[phy].is_shown && !zoning->events[phy].read && (is_first || is_named))
            dut->journal_is_stale |= read_events(dut, phy, &zoning->events[phy]);
        /* Lost until they are seen again, for zoning may hide the phy by then. */
        zoning->events[phy].is_due |= request->is_power_cycle && zoning->events[phy].read;
    }
    if (request->role == ROLE_CONFIGURE_EVENTS && may_set_sources(request))
        try_own_sources(dut, (unsigned)view_value(request->view, "phy"));
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning *zoning = dut->state;
    uint64_t phy = 0; /* a frame that ends before the phy has no list either */
    if (!smp_read_named(request->view, "phy", &phy) || !zoning->found.phys[phy].is_shown)
        return true;
    if (zoning->events[phy].is_refused && may_set_sources(request))
        return problem_set(refusal,
                           "phy %u refuses the event sources that it has, so they could not be put "
                           "back",
                           (unsigned)phy);
    return zoning->events[phy].read ||
           problem_set(refusal,
                       "the event sources of phy %u cannot be read, so they could not be put back",
                       (unsigned)phy);
}

static void note(struct dut *dut, const struct zoning_request *request) {
    struct zoning *zoning = dut->state;
    struct phy_events *found = &zoning->events[view_value(request->view, "phy")];
    if (request->role != ROLE_CONFIGURE_EVENTS || !found->read)
        return;
    dut->journal_is_stale |= !found->was_written;
    found->is_due = found->was_written = true;
    zoning->due.current.parts |= PART_EVENTS;
}

const struct part part_events = {
    PART_EVENTS, "event sources", read_part,          compare, write_part, store,
    load,        admit,           .prepare = prepare, note};
