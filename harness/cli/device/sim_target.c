#include "harness/cli/device/sim_target.h"

#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/sim_files.h"
#include "transports/base/memory.h"
#include "transports/sim/domain/domain.h"
#include "transports/sim/enclosure.h"
#include "transports/sim/sim.h"
#include "transports/stream/domain_text.h"

enum key {
    TOPOLOGY,
    PERMF,
    PCONF,
    EXERCISER,
    KEY_COUNT,
};

static const char *const KEYS[KEY_COUNT + 1] = {"topology", "permf", "pconf", "exerciser"};

static bool take(void *context, const char *key, const char *value, struct problem *problem) {
    char **values = context;
    enum key index = 0;
    while (index + 1 < KEY_COUNT && strcmp(KEYS[index], key) != 0)
        index++;
    if (values[index] && strcmp(values[index], value) != 0)
        return problem_set(problem,
                           "sim: %s is both '%s' and '%s'; a fault or personality may set it", key,
                           values[index], value);
    free(values[index]);
    values[index] = memory_format("%s", value);
    return true;
}

static bool read_capabilities(char *list, unsigned *capabilities, struct problem *problem) {
    *capabilities = list ? 0 : ~0U;
    if (list && strcmp(list, "none") == 0)
        return true;
    while (list) {
        const char *name = strsep(&list, "+");
        unsigned capability = domain_parse_capabilities(name, strlen(name));
        if (!capability)
            return problem_set(problem,
                               "sim: exerciser takes none, or any of "
                               "expanders+address-frames+broadcasts+hot-plug, not '%s'",
                               name);
        *capabilities |= capability;
    }
    return true;
}

/* The simulator knows a function by what it does, and the profile by its name. */
static void set_open_codes(struct sim_firmware *firmware, const struct smp_profile *profile) {
    static const struct {
        const char *name;
        enum sim_role role;
    } FUNCTIONS[] = {
        {"report_zone_permission", SIM_REPORT_PERMISSIONS},
        {"report_zone_route_table", SIM_REPORT_ROUTES},
        {"configure_phy_zone", SIM_LOAD_PHYS},
        {"configure_zone_permission", SIM_LOAD_PERMISSIONS},
    };
    static const struct {
        const char *name;
        enum sim_result result;
    } RESULTS[] = {
        {"SOURCE_INDEX_DOES_NOT_EXIST", SIM_NO_SUCH_SOURCE_GROUP},
        {"ZONE_ROUTE_INDEX_DOES_NOT_EXIST", SIM_NO_SUCH_INDEX},
        {"ZONE_LOCK_VIOLATION", SIM_LOCK_VIOLATION},
    };
    for (size_t i = 0; i < COUNT_OF(FUNCTIONS); i++) {
        const struct smp_function *open = smp_function_named(profile, FUNCTIONS[i].name);
        struct sim_function *function = sim_firmware_find(firmware, FUNCTIONS[i].role);
        if (open && open->code_is_open && function)
            function->code = open->code;
    }
    for (size_t i = 0; i < COUNT_OF(RESULTS); i++) {
        const struct smp_result *open = smp_result_named(profile, RESULTS[i].name);
        if (open && open->code_is_open)
            firmware->codes[RESULTS[i].result] = open->code;
    }
}

static struct transport *open_domain(struct sim_settings *settings, const char *topology_name,
                                     const struct sim_domain_profile *simulated, char **values,
                                     struct problem *problem) {
    unsigned capabilities;
    if (values[PCONF] || settings->expander.address != SIM_EXPANDER_ADDRESS ||
        settings->expander.phy_count != SIM_STANDARD_PHYS) {
        problem_set(problem, "sim: the topology '%s' sets addresses, phys and their groups itself",
                    topology_name);
        return NULL;
    }
    if (settings->is_one_off || settings->may_resend || !settings->names_initiators ||
        settings->link_events.gap) {
        problem_set(problem,
                    "sim: link-events, once, resend, double and named go with one expander, not "
                    "with the topology '%s'",
                    topology_name);
        return NULL;
    }
    if (!read_capabilities(values[EXERCISER], &capabilities, problem))
        return NULL;
    capabilities &= ~simulated->withheld;
    struct topology *topology = sim_files_read_topology(topology_name, problem);
    return topology ? sim_domain_open(settings, topology, simulated->interplay, capabilities)
                    : NULL;
}

static struct transport *open_with(struct sim_settings *settings, const struct smp_profile *profile,
                                   char **values, struct problem *problem) {
    const struct sim_domain_profile *simulated = sim_domain_profile(profile->name);
    /* Only the firmware of draft-2005, which has no length bytes, cannot run outside a domain. */
    bool alone = profile->length_bytes && (settings->hand_cabled || values[PCONF]);
    const char *plain = alone ? NULL : simulated->plain_topology;
    const char *topology = values[TOPOLOGY] ? values[TOPOLOGY] : plain;
    set_open_codes(&settings->expander.firmware, profile);
    if (values[PERMF] && !profile->length_bytes) {
        problem_set(problem, "sim: permf holds a SAS-2 table; for %s, use permit in a topology",
                    profile->name);
        return NULL;
    }
    if (values[PERMF] && !sim_files_load_permissions(settings, values[PERMF], problem))
        return NULL;
    if (topology)
        return open_domain(settings, topology, simulated, values, problem);
    unsigned wanted, offered = DOMAIN_ADDRESS_FRAMES & ~simulated->withheld;
    if (!read_capabilities(values[EXERCISER], &wanted, problem))
        return NULL;
    if (values[EXERCISER] && wanted & ~offered) {
        problem_set(problem, "sim: that exerciser needs a topology, such as topology=single");
        return NULL;
    }
    settings->takes_address_frames = wanted & offered;
    if (values[PCONF] && !sim_files_load_phys(settings, values[PCONF], problem))
        return NULL;
    return sim_open(settings);
}

struct transport *sim_target_open(const char *settings, const struct smp_profile *profile,
                                  struct problem *problem) {
    char *values[KEY_COUNT] = {0};
    struct sim_settings parsed;
    struct transport *transport = NULL;
    if (sim_settings_parse(&parsed, profile->name, settings,
                           &(struct sim_extra_keys){KEYS, take, values}, problem))
        transport = open_with(&parsed, profile, values, problem);
    for (size_t i = 0; i < KEY_COUNT; i++)
        free(values[i]);
    return transport;
}
