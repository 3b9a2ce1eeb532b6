#include "harness/model/record/duties.h"

#include <inttypes.h>

#include "harness/smp/frame.h"
#include "reports/member.h"

static void depart(struct duties *duties, enum duty duty, const struct smp_event *event) {
    if (duties->departures[duty]++ == 0)
        duties->first_packets[duty] = event->packet;
}

static bool is_as_laid_out(const struct duties *duties, const struct smp_event *request) {
    size_t dwords = duties->dialect->functions[duties->role].function->request.dwords;
    size_t stated = request->bytes[SMP_AT_LENGTH];
    /* The text of 06-289r4 gives 00h, and its table 01h. */
    return request->bytes[SMP_AT_FRAME_TYPE] == SMP_REQUEST_FRAME &&
           request->length == SMP_MIN_FRAME + 4 * dwords &&
           (stated == dwords || (stated == 0 && duties->role == ROLE_UNLOCK));
}

static void check_request(struct duties *duties, const struct smp_event *request) {
    duties->role = request->length >= SMP_HEADER_BYTES
                       ? duties->dialect->roles[request->bytes[SMP_AT_FUNCTION]]
                       : ROLE_OTHER;
    enum duty duty = duties->role == ROLE_REPORT_PERMISSIONS   ? DUTY_PERMISSION_REQUEST
                     : duties->role == ROLE_REPORT_ZONE_ROUTES ? DUTY_ROUTE_REQUEST
                     : duties->role == ROLE_UNLOCK             ? DUTY_UNLOCK_REQUEST
                                                               : DUTY_COUNT;
    if (duty != DUTY_COUNT && !is_as_laid_out(duties, request))
        depart(duties, duty, request);
}

static void check_result(struct duties *duties, const struct smp_event *response) {
    uint32_t result = duties->dialect->results[response->bytes[SMP_AT_RESULT]];
    if (duties->role == ROLE_UNLOCK && (result & RESULT_LOCK_VIOLATION))
        depart(duties, DUTY_ONLY_MANAGER_UNLOCKS, response);
    if (result != RESULT_ACCEPTED || response->expander)
        return;
    if (duties->role == ROLE_ACTIVATE || duties->role == ROLE_UNLOCK)
        duties->departures[DUTY_UNLOCK_AT_THE_END] = 0;
    if (duties->role == ROLE_ACTIVATE)
        depart(duties, DUTY_UNLOCK_AT_THE_END, response); /* until an unlock follows */
}

void duties_observe(struct duties *duties, const struct smp_event *event) {
    if (event->kind == SMP_EVENT_REQUEST)
        check_request(duties, event);
    else if (event->kind == SMP_EVENT_RESPONSE && event->length > SMP_AT_RESULT)
        check_result(duties, event);
}

void duties_add_notices(const struct duties *duties, const json_t *requirements, json_t *notices) {
    static const char *const texts[DUTY_COUNT][2] = {
        {"permission.request-frame", "a malformed REPORT ZONE PERMISSION"},
        {"route.request-frame", "a malformed REPORT ZONE ROUTE TABLE"},
        {"unlock.request-frame", "a malformed ZONE UNLOCK"},
        {"unlock.client-is-manager", "a ZONE UNLOCK while not the active zone manager"},
        {"unlock.client-unlocks", "no ZONE UNLOCK after the last ZONE ACTIVATE"},
    };
    EACH (requirement, requirements)
        for (enum duty duty = 0; duty < DUTY_COUNT; duty++)
            if (duties->departures[duty] && member_is(requirement, "id", texts[duty][0]))
                json_array_append_new(
                    notices, member_format("an initiator departed from %s, with %s (%" PRIu64
                                           " in all, first at packet %" PRIu64 ")",
                                           texts[duty][0], texts[duty][1], duties->departures[duty],
                                           duties->first_packets[duty]));
}
