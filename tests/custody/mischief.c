#include "tests/custody/mischief.h"

#include <string.h>

#include "harness/engine/custody/zoning/request.h"

uint64_t mischief_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state >> 33;
}

enum session_status mischief_load_row(struct bench *bench, unsigned initiator, unsigned group,
                                      uint8_t pattern, unsigned save) {
    size_t row_bytes = bench->expander.config.group_count / 8;
    struct query query;
    query_start(&query, &bench->channel, initiator, "configure_zone_permission_table");
    query_set(&query, "first_group", group);
    query_set(&query, "number_of_zone_groups", row_bytes == 32);
    query_set(&query, "save", save);
    memset(smp_build_list(&query.exchange.request, &bench->profile, query.function, 1, row_bytes),
           pattern, row_bytes);
    query_send(&query);
    return query.status;
}

enum session_status mischief_load_phy(struct bench *bench, unsigned initiator, unsigned phy,
                                      unsigned group, unsigned save) {
    struct query query;
    query_start(&query, &bench->channel, initiator, "configure_zone_phy_information");
    query_set(&query, "save", save);
    const uint8_t descriptor[] = {(uint8_t)phy, (uint8_t)(group * 4 & 0x34), 0, (uint8_t)group};
    memcpy(smp_build_list(&query.exchange.request, &bench->profile, query.function, 1, 4),
           descriptor, sizeof descriptor);
    query_send(&query);
    return query.status;
}

static void change_password(struct bench *bench, unsigned initiator, unsigned choice,
                            unsigned save) {
    uint8_t old[SMP_PASSWORD_BYTES];
    uint8_t new[SMP_PASSWORD_BYTES];
    memcpy(old, bench->expander.state.password[SIM_CURRENT], sizeof old);
    memset(new, choice % 8 ? (int)(choice % 8) : UINT8_MAX, sizeof new);
    bench_send(bench, initiator, "configure_zone_manager_password", "password", old, "new_password",
               new, "save", save, NULL);
}

static void take_step(struct bench *bench, uint64_t *random) {
    const struct sim_expander *expander = &bench->expander;
    unsigned initiator = mischief_random(random) % bench->transport.initiator_count;
    unsigned kind = mischief_random(random) % 20;
    unsigned value = (unsigned)mischief_random(random);
    unsigned phy = mischief_random(random) % expander->config.phy_count;
    unsigned group = value % 3 ? value % 12 : value % expander->config.group_count;
    unsigned save = value / 256 % 2 ? 0 : value / 512 % 4;
    if (!expander->state.lock.held && kind < 12)
        bench_send(bench, initiator, "zone_lock", "password", expander->state.password[SIM_CURRENT],
                   "inactivity_limit", value % 4 * 5, NULL);
    for (unsigned i = 0; value % 16 && i < bench->transport.initiator_count; i++)
        if (bench->settings.initiators[i].address == expander->state.lock.manager)
            initiator = i;

    if (kind < 3)
        mischief_load_row(bench, initiator, group, (uint8_t)(value >> 12), save);
    else if (kind < 6)
        mischief_load_phy(bench, initiator, kind == 5 ? bench->settings.initiators[0].phy : phy,
                          group, save);
    else if (kind < 8)
        bench_send(bench, initiator, "enable_disable_zoning", "enable_disable_zoning",
                   1 + value % 2, "save", save, NULL);
    else if (kind < 13)
        bench_send(bench, initiator,
                   request_function_name(&bench->profile, kind < 12 ? ROLE_ACTIVATE : ROLE_UNLOCK),
                   NULL);
    else if (kind < 15)
        change_password(bench, initiator, value, save);
    else if (kind == 15)
        bench_send(bench, initiator, "configure_general", "update_stp_nexus_loss_time", 1,
                   "stp_nexus_loss_time", value % 1000, NULL);
    else if (kind == 16)
        bench_send(bench, initiator, "phy_control", "phy", phy, "phy_operation", 3, NULL);
    else if (kind == 17)
        channel_set_presence(&bench->channel, value % 2);
    else if (kind == 18)
        channel_wait(&bench->channel, 700);
    else if (value % 2)
        channel_power_cycle(&bench->channel);
}

void mischief_make(struct bench *bench, uint64_t seed, unsigned steps) {
    for (unsigned i = 0; i < steps; i++)
        take_step(bench, &seed);
}
