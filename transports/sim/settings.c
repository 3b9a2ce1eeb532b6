#include "transports/sim/settings.h"

#include <string.h>

#include "transports/sim/catalogue.h"
#include "transports/sim/enclosure.h"
#include "transports/sim/one_off.h"
#include "transports/sim/options.h"
#include "transports/sim/personalities/personalities.h"
#include "transports/sim/random.h"
#include "transports/sim/sas2/sas2.h"

/* Draws 2 to 17 times, and passes over what does not go with the draws before it. */
static void add_mixture(struct sim_options *options) {
    size_t count = 0;
    while (sim_personality_at(options->profile, count))
        count++;
    uint64_t state = options->seed;
    for (uint64_t draws = 2 + sim_next_random(&state) % 16; count > 0 && draws > 0; draws--) {
        const struct sim_quirk *drawn =
            sim_personality_at(options->profile, sim_next_random(&state) % count);
        struct sim_options trial = *options;
        struct problem conflict;
        if (!drawn->untestable && sim_options_add(&trial, drawn, &conflict))
            *options = trial;
    }
}

/* Personalities apply in the catalogue's order, which has the cabling first; then defects. */
static void apply_quirks(struct sim_config *config, const struct sim_options *options) {
    if (options->quirk_count == 0)
        return;
    const struct sim_quirk *personality;
    for (size_t i = 0; (personality = sim_personality_at(options->profile, i)); i++)
        if (sim_options_include(options, personality))
            sim_quirk_apply(personality, config);
    for (size_t i = 0; i < options->quirk_count; i++)
        if (options->quirks[i]->requirement)
            sim_quirk_apply(options->quirks[i], config);
}

static void copy_if_given(uint8_t *field, size_t size, const struct sim_given_bytes *given) {
    if (given->given)
        memcpy(field, given->bytes, size);
}

/* Each initiator's requests arrive on the lowest phy of its port. They rank by address. */
static void find_initiators(struct sim_settings *settings, unsigned most) {
    const struct sim_config *config = &settings->expander;
    uint64_t last = 0;
    for (settings->initiator_count = 0; settings->initiator_count < most;) {
        struct sim_origin next = {0};
        for (unsigned id = 0; id < config->phy_count; id++) {
            uint64_t address = config->phys[id].attached_address;
            if (sim_enclosure_has_initiator(&config->phys[id]) && address > last &&
                (!next.address || address < next.address))
                next = (struct sim_origin){address, (uint8_t)id};
        }
        if (!next.address)
            return;
        last = next.address;
        settings->initiators[settings->initiator_count++] = next;
    }
}

static bool is_hand_cabled(const struct sim_options *options) {
    unsigned topics = 0;
    for (size_t i = 0; i < options->quirk_count; i++)
        topics |= options->quirks[i]->topics;
    return options->phy_count || options->link_events.gap ||
           options->address != SIM_EXPANDER_ADDRESS ||
           topics & (SIM_TOPIC_CABLING | SIM_TOPIC_ZONES);
}

bool sim_settings_parse(struct sim_settings *settings, const char *profile, const char *text,
                        const struct sim_extra_keys *extra, struct problem *problem) {
    const struct sim_profile *simulated = sim_profile_find(profile);
    if (!simulated)
        return problem_set(problem, "there is no simulator for the profile '%s'", profile);
    struct sim_options options = {
        .profile = profile,
        .extra = extra,
        .address = SIM_EXPANDER_ADDRESS,
        .initiator_count = 2,
        .controls = TRANSPORT_WAIT | TRANSPORT_PRESENCE | TRANSPORT_POWER_CYCLE,
        .carries_crc = true,
        .names_initiators = true,
    };
    if (!sim_options_read(&options, text, problem))
        return false;
    if (options.mixed)
        add_mixture(&options);

    struct sim_config *config = &settings->expander;
    sim_config_init(config, options.address,
                    options.phy_count ? options.phy_count : SIM_STANDARD_PHYS);
    sim_enclosure_standard(config, config->phy_count);
    simulated->firmware(&config->firmware);
    apply_quirks(config, &options);
    if (options.phy_count && options.phy_count != config->phy_count)
        return problem_set(problem, "sim: phys=%u, but a personality sets %u phys",
                           options.phy_count, config->phy_count);
    copy_if_given(config->password, sizeof config->password, &options.password);
    copy_if_given(config->vendor, sizeof config->vendor, &options.vendor);
    copy_if_given(config->product, sizeof config->product, &options.product);
    copy_if_given(config->revision, sizeof config->revision, &options.revision);
    config->start.enabled |= options.zoning;
    config->reset_ms = options.reset_ms;

    find_initiators(settings, options.initiator_count);
    settings->controls = options.controls & ~(config->has_presence ? 0U : TRANSPORT_PRESENCE);
    settings->carries_crc = options.carries_crc;
    settings->names_initiators = options.names_initiators;
    settings->may_resend = options.may_resend || options.doubled_every;
    settings->doubled_every = options.doubled_every;
    settings->link_events = options.link_events;
    settings->is_one_off = options.is_one_off;
    settings->occasion = options.occasion;
    settings->takes_address_frames = false;
    settings->hand_cabled = is_hand_cabled(&options);
    return !options.is_one_off || one_off_is_possible(config, problem);
}

static bool check_group(const struct sim_config *config, unsigned group, struct problem *problem) {
    return group < config->group_count ||
           problem_set(problem, "zone group %u is past the simulator's %u groups", group,
                       config->group_count);
}

bool sim_settings_set_row(struct sim_settings *settings, unsigned group, const uint8_t *descriptor,
                          size_t bytes, struct problem *problem) {
    struct sim_config *config = &settings->expander;
    if (8 * bytes > config->group_count)
        return problem_set(problem, "a row of %zu bytes needs personality=256-groups", bytes);
    if (!check_group(config, group, problem))
        return false;
    sas2_write_descriptor(&config->start, (uint8_t)group, descriptor, bytes);
    return true;
}

bool sim_settings_set_phy(struct sim_settings *settings, unsigned phy, unsigned flags,
                          unsigned group, struct problem *problem) {
    struct sim_config *config = &settings->expander;
    if (phy >= config->phy_count)
        return problem_set(problem, "phy %u is past the simulator's %u phys; phys=N sets more", phy,
                           config->phy_count);
    if (!check_group(config, group, problem))
        return false;
    config->start.phy_flags[phy] = flags & SAS2_WRITABLE_PHY_FLAGS;
    config->start.phy_group[phy] = (uint8_t)group;
    return true;
}
