#include "harness/engine/device/identify.h"

#include "harness/engine/session.h"
#include "harness/smp/build.h"
#include "harness/smp/decode.h"

static enum session_status discover_phy(struct session *session,
                                        const struct smp_function *discover, unsigned phy,
                                        struct exchange *exchange) {
    smp_build_start(&exchange->request, session->profile, discover);
    smp_write_named(exchange->request.bytes, discover->request.fields, "ignore_zone_group", 1);
    smp_write_named(exchange->request.bytes, discover->request.fields, "phy", phy);
    smp_frame_seal(&exchange->request);
    return session_exchange_patiently(session, exchange);
}

/* Vacant phys tell nothing, and an enclosure may start with dozens of them. */
static enum session_status find_address(struct session *session, uint64_t *address) {
    const struct smp_function *discover = smp_function_named(session->profile, "discover");
    const struct smp_result *vacant = smp_result_named(session->profile, "PHY_VACANT");
    struct exchange exchange = {0};
    for (unsigned phy = 0; discover && phy < UINT8_MAX; phy++) {
        enum session_status status = discover_phy(session, discover, phy, &exchange);
        if (status != SESSION_OK)
            return status;
        int result = exchange_result(&exchange);
        const struct smp_frame *response = &exchange.response;
        struct smp_view view =
            smp_view_frame(&discover->response, response->bytes, response->length);
        if (result == SMP_ACCEPTED && smp_read_named(view, "address", address) && *address != 0)
            return SESSION_OK;
        if (result != SMP_ACCEPTED && vacant && result != vacant->code)
            break;
    }
    problem_set(&session->problem, "DISCOVER gives no SAS address");
    return SESSION_OK;
}

enum transport_status identify_expander(struct transport *path, const struct smp_profile *profile,
                                        uint64_t *address, struct problem *problem) {
    struct transport before = *path;
    struct session session;
    session_start(&session, path, profile, 0);
    session.restoring = true; /* after a power cycle, the restore needs this path back */
    path->log = before.log;
    path->log_context = before.log_context;

    *address = 0;
    enum session_status status = find_address(&session, address);
    *problem = session.problem;
    if (status != SESSION_NO_RESPONSE)
        return status == SESSION_OK ? TRANSPORT_OK : TRANSPORT_FAILED;
    problem_set_path(problem, "the expander does not answer DISCOVER");
    return TRANSPORT_NO_RESPONSE;
}
