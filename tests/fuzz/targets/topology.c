/* Any bytes as a topology, and a domain made of it that is unplugged and put back. */
#include "harness/lua/data_file.h"
#include "tests/fuzz/fuzz.h"
#include "transports/sim/domain/domain.h"

static void act(struct transport *transport, struct domain_request request) {
    struct domain_reply reply = {0};
    struct problem problem;
    REQUIRE(transport->domain->act(transport, &request, &reply, &problem) == TRANSPORT_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct sim_settings settings;
    const char *profile = size % 2 ? "sas2" : "draft-2005";
    struct problem problem;
    json_t *declarations =
        data_file_parse("input", (const char *)data, size, topology_keywords, &problem);
    struct topology *topology =
        declarations ? topology_build("input", declarations, &problem) : NULL;
    json_decref(declarations);
    if (!topology) {
        REQUIRE(strncmp(problem.text, "input:", 6) == 0);
        return 0;
    }
    REQUIRE(sim_settings_parse(&settings, profile, "", NULL, &problem));
    struct transport *transport =
        sim_domain_open(&settings, topology, sim_domain_profile(profile)->interplay, ~0U);
    act(transport, (struct domain_request){.verb = DOMAIN_WATCH});
    for (unsigned i = 0; i < topology->expander_count; i++)
        act(transport, (struct domain_request){DOMAIN_DETACH, topology->expanders[i].address});
    act(transport, (struct domain_request){.verb = DOMAIN_RESTORE_LINKS});
    transport->ops->close(transport);
    return 0;
}
