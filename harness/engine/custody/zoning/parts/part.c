/* What the parts share. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "harness/engine/custody/zoning/parts/part.h"
#include "transports/base/memory.h"

void part_differs(const struct comparison *comparison, enum smp_part part, const char *format,
                  ...) {
    comparison->marks->parts |= part;
    va_list values;
    va_start(values, format);
    if (comparison->sentences)
        json_array_append_new(comparison->sentences, json_vsprintf(format, values));
    va_end(values);
}

const char *part_set_name(enum value_set set) {
    return set == VALUES_CURRENT ? "current" : "saved";
}

void writer_start_load(struct writer *writer, struct query *query, enum role role) {
    const struct zoning *zoning = writer->dut->state;
    query_start_role(query, &writer->dut->channel, zoning->lock.holder, role);
    query_set(query, "save", writer->save);
}

bool writer_send_load(struct writer *writer, struct query *query) {
    if (query_send(query))
        return true;
    writer->hopeless = query->status == SESSION_REFUSED || query->channel->failure != SESSION_OK ||
                       query_got(query, "ZONE_LOCK_VIOLATION") ||
                       query_got(query, "SAVING_NOT_SUPPORTED");
    return false;
}

void writer_send_in_frames(struct writer *writer, frame_sender *send, const uint8_t *items,
                           size_t count, size_t most) {
    while (count > 0 && !writer->hopeless) {
        size_t taken = count < most ? count : most;
        if (!send(writer, items, taken) && taken > 1) {
            most = taken / 2;
            continue;
        }
        items += taken;
        count -= taken;
    }
}

bool query_send_from_any(struct query *query) {
    for (unsigned i = 0; i < query->channel->session->transport->initiator_count; i++) {
        query->exchange.initiator = i;
        if (query_send(query) || query->result < 0)
            break;
    }
    return query->result == SMP_ACCEPTED;
}

void writer_send_from_any(struct writer *writer, struct query *query) {
    writer->refused |= !query_send_from_any(query) && query->result >= 0;
}

json_t *part_phy_entry(json_t *journal, unsigned phy) {
    json_t *entry = json_array_get(json_object_get(journal, "phys"), phy);
    return json_is_object(entry) ? entry : NULL;
}

json_t *part_general_entry(json_t *journal) {
    return json_object_get(journal, "general");
}

/* In the order of the bits of enum smp_part. */
static const char *const part_names[] = {
    "table",     "phys",     "enabled",      "password", "saved",  "lock", "stp_limits",
    "phy_state", "presence", "phy_settings", "events",   "routes", "tests"};

json_t *part_store_names(unsigned parts) {
    json_t *names = json_array();
    for (size_t i = 0; i < COUNT_OF(part_names); i++)
        if (parts & 1U << i)
            json_array_append_new(names, json_string(part_names[i]));
    return names;
}

bool part_load_names(json_t *names, unsigned *parts) {
    size_t index;
    json_t *name;
    json_array_foreach (names, index, name) {
        size_t i = 0;
        while (i < COUNT_OF(part_names) &&
               !(json_is_string(name) && strcmp(json_string_value(name), part_names[i]) == 0))
            i++;
        if (i == COUNT_OF(part_names))
            return false;
        *parts |= 1U << i;
    }
    return json_is_array(names);
}
