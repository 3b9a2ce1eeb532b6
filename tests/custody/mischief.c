#include "tests/custody/mischief.h"

#include <string.h>
#include <sys/param.h>

#include "harness/engine/custody/zoning/request.h"

uint64_t mischief_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state >> 33;
}

enum session_status mischief_load_row(struct fixture *fixture, unsigned initiator, unsigned group,
                                      uint8_t pattern, unsigned save) {
    size_t row_bytes = fixture->expander.config.group_count / 8;
    struct query query;
    query_start(&query, &fixture->channel, initiator, "configure_zone_permission_table");
    query_set(&query, "first_group", group);
    query_set(&query, "number_of_zone_groups", row_bytes == 32);
    query_set(&query, "save", save);
    memset(smp_build_list(&query.exchange.request, &fixture->profile, query.function, 1, row_bytes),
           pattern, row_bytes);
    query_send(&query);
    return query.status;
}

enum session_status mischief_load_phy(struct fixture *fixture, unsigned initiator, unsigned phy,
                                      unsigned group, unsigned save) {
    struct query query;
    query_start(&query, &fixture->channel, initiator, "configure_zone_phy_information");
    query_set(&query, "save", save);
    const uint8_t descriptor[] = {(uint8_t)phy, (uint8_t)(group * 4 & 0x34), 0, (uint8_t)group};
    memcpy(smp_build_list(&query.exchange.request, &fixture->profile, query.function, 1, 4),
           descriptor, sizeof descriptor);
    query_send(&query);
    return query.status;
}

static void change_password(struct fixture *fixture, unsigned initiator, unsigned choice,
                            unsigned save) {
    uint8_t old[SMP_PASSWORD_BYTES];
    uint8_t new[SMP_PASSWORD_BYTES];
    memcpy(old, fixture->expander.state.password[SIM_CURRENT], sizeof old);
    memset(new, choice % 8 ? (int)(choice % 8) : UINT8_MAX, sizeof new);
    fixture_send(fixture, initiator, "configure_zone_manager_password", "password", old,
                 "new_password", new, "save", save, NULL);
}

static void change_phy(struct fixture *fixture, unsigned initiator, unsigned phy, unsigned value) {
    const struct sim_config *config = &fixture->expander.config;
    struct query query;
    switch (value % 5) {
    case 0:
        fixture_send(fixture, initiator, "phy_control", "phy", phy, "programmed_minimum_rate", 10,
                     "update_pathway_timeout", 1, "pathway_timeout", value / 5 % 16,
                     "enable_sas_partial", 1, NULL);
        break;
    case 1:
        fixture_send(fixture, initiator, "phy_test_function", "phy", phy, "test_function", 1, NULL);
        break;
    case 2:
        while (phy + 1 < config->phy_count && config->phys[phy].routing != SIM_TABLE)
            phy++;
        fixture_send(fixture, initiator, "configure_route_information", "phy", phy, "route_index",
                     value / 5 % 8, "routed_address", 1 + value % 1000, NULL);
        break;
    case 3:
        query_start(&query, &fixture->channel, initiator, "configure_phy_event");
        query_set(&query, "phy", phy);
        if (query.function)
            query_add_list(&query, 1, 8)[3] = 0x40;
        query_send(&query);
        break;
    default:
        fixture_send(fixture, initiator, "phy_control", "phy", phy, "phy_operation", 3, NULL);
    }
}

static void take_step(struct fixture *fixture, uint64_t *random) {
    const struct sim_expander *expander = &fixture->expander;
    unsigned initiator = mischief_random(random) % fixture->transport.initiator_count;
    unsigned kind = mischief_random(random) % 24;
    unsigned value = (unsigned)mischief_random(random);
    unsigned phy = mischief_random(random) % MAX(expander->config.phy_count, 1);
    unsigned group = value % 3 ? value % 12 : value % expander->config.group_count;
    unsigned save = value / 256 % 2 ? 0 : value / 512 % 4;
    if (!expander->state.lock.held && kind < 12)
        fixture_send(fixture, initiator, "zone_lock", "password",
                     expander->state.password[SIM_CURRENT], "inactivity_limit", value % 4 * 5,
                     NULL);
    for (unsigned i = 0; value % 16 && i < fixture->transport.initiator_count; i++)
        if (fixture->settings.initiators[i].address == expander->state.lock.manager)
            initiator = i;

    if (kind < 3)
        mischief_load_row(fixture, initiator, group, (uint8_t)(value >> 12), save);
    else if (kind < 6)
        mischief_load_phy(fixture, initiator, kind == 5 ? fixture->settings.initiators[0].phy : phy,
                          group, save);
    else if (kind < 8)
        fixture_send(fixture, initiator, "enable_disable_zoning", "enable_disable_zoning",
                     1 + value % 2, "save", save, NULL);
    else if (kind < 13)
        fixture_send(
            fixture, initiator,
            smp_function_in_role(&fixture->profile, kind < 12 ? ROLE_ACTIVATE : ROLE_UNLOCK)->name,
            NULL);
    else if (kind < 15)
        change_password(fixture, initiator, value, save);
    else if (kind == 15)
        fixture_send(fixture, initiator, "configure_general", "update_stp_nexus_loss_time", 1,
                     "stp_nexus_loss_time", value % 1000, NULL);
    else if (kind == 16 || kind >= 20)
        change_phy(fixture, initiator, phy, value);
    else if (kind == 17)
        channel_set_presence(&fixture->channel, value % 2);
    else if (kind == 18)
        channel_wait(&fixture->channel, 700);
    else if (value % 2)
        channel_power_cycle(&fixture->channel);
}

void mischief_make(struct fixture *fixture, uint64_t seed, unsigned steps) {
    for (unsigned i = 0; i < steps; i++)
        take_step(fixture, &seed);
}
