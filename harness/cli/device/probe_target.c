#include "harness/cli/device/probe_target.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/cli/device/probe_cost.h"
#include "harness/engine/custody/preflight.h"
#include "harness/engine/custody/zoning/lock.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"
#include "transports/domain.h"

enum {
    MOST_OBSTACLES = 8
};

struct probe {
    struct dut dut;
    unsigned consent; /* of the run to come */
    struct smp_profile rival;
    struct zoning_state state;
    bool quick, state_is_read, lacks_zoning;

    /* What would stop a run, or its writing cases. */
    size_t obstacle_count;
    struct problem obstacles[MOST_OBSTACLES];
    bool stops_reads;
};

__attribute__((format(printf, 2, 3))) static void print_row(const char *label, const char *format,
                                                            ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    printf("%-11s", label);
    printable_put(text, stdout);
    putchar('\n');
}

static struct problem *next_obstacle(struct probe *probe) {
    return &probe->obstacles[probe->obstacle_count++];
}

const char *probe_zoning_state(const struct identity *identity) {
    if (!identity->answers)
        return "unknown";
    if (!identity->zoning_is_stated)
        return "as the profile defines it";
    if (!identity->zoning_supported)
        return identity->is_hba          ? "none (an HBA, not an expander)"
               : identity->long_response ? "not supported"
                                         : "none (SAS-1.1)";
    return identity->zoning_enabled ? "enabled" : "disabled";
}

/* During another run there is a journal too, and it is no reason to recover. */
static void check_preflight(struct probe *probe) {
    struct dut *dut = &probe->dut;
    struct problem problem;
    bool may_start = preflight_lock(dut, &problem) && preflight_no_journal(dut, &problem);
    store_close(&dut->store);
    probe->stops_reads = !may_start || !preflight_profile(dut, &probe->rival, &problem);
    if (probe->stops_reads)
        *next_obstacle(probe) = problem;
    if (!in_use_allows_start(dut, probe->consent ? probe->consent : CONSENT_ALL, &problem))
        *next_obstacle(probe) = problem;
}

static bool password_is_wrong(const struct probe *probe) {
    const struct zoning_password *stored = &probe->state.passwords[VALUES_CURRENT];
    return stored->known &&
           memcmp(stored->bytes, probe->dut.options->password, SMP_PASSWORD_BYTES) != 0;
}

static bool can_lock_without_password(const struct probe *probe) {
    const struct zoning_state *state = &probe->state;
    int group = zoning_group_of(state, probe->dut.channel.session->transport->initiators[0]);
    return state->general.presence ||
           (state->general.enabled && group >= 0 &&
            zoning_row_permits(state->tables[VALUES_CURRENT].rows[group], state->general.groups / 8,
                               GROUP_MANAGEMENT));
}

static void check_password(struct probe *probe) {
    struct channel *channel = &probe->dut.channel;
    struct zoning_password *passwords = probe->state.passwords;
    if (zoning_read_password(channel, VALUES_CURRENT, &passwords[VALUES_CURRENT]))
        zoning_read_password(channel, VALUES_SAVED, &passwords[VALUES_SAVED]);
    if (!password_is_wrong(probe) || can_lock_without_password(probe))
        return;
    if (zoning_password_is_disabled(&passwords[VALUES_CURRENT]))
        problem_set(next_obstacle(probe), "the zone manager password is disabled: locking needs "
                                          "physical presence, or access to group 2");
    else
        problem_set(next_obstacle(probe),
                    "the %s zone manager password is wrong; give the right one with "
                    "--password-file FILE",
                    zoning_password_is(probe->dut.options->password, 0) ? "default" : "given");
}

static void check_zoning(struct probe *probe) {
    struct dut *dut = &probe->dut;
    const struct session *session = dut->channel.session;
    struct table_access access;
    struct problem problem;
    if (restorer_for(session->profile) != &zoning_restorer)
        return;
    probe->state_is_read = zoning_read_all(&dut->channel, &probe->state, &access, &problem);
    probe->lacks_zoning = dut->identity.answers && !dut->identity.zoning_supported;
    if (probe->lacks_zoning && probe->state_is_read)
        return;
    if (!probe->state_is_read)
        problem_set(next_obstacle(probe), "a change could not be undone, because %s", problem.text);
    char description[LOCK_DESCRIPTION_SIZE];
    if (probe->state.general.locked && !probe->stops_reads)
        problem_set(next_obstacle(probe), "%s; smpcheck never takes over a lock",
                    lock_describe_foreign(&probe->state.general, session->transport, description));
    if (probe->state_is_read)
        check_password(probe);
}

static void print_path(const struct probe *probe) {
    const struct transport *transport = probe->dut.channel.session->transport;
    print_row("Path", "%s%s%s%s%s", transport->kind, *transport->driver ? ", driver " : "",
              transport->driver, *transport->kernel ? ", kernel " : "", transport->kernel);
    for (unsigned i = 0; i < transport->initiator_count; i++) {
        uint64_t address = transport->initiators[i];
        int group = zoning_group_of(&probe->state, address);
        if (!address)
            print_row("Initiator", "address unknown until a run locks");
        else if (group < 0)
            print_row("Initiator", "%016" PRIx64, address);
        else
            print_row("Initiator", "%016" PRIx64 ", in zone group %d", address, group);
    }
}

static unsigned count_spare_phys(const struct zoning_state *state) {
    unsigned spare = 0;
    for (unsigned phy = 0; phy < state->general.phys; phy++)
        spare +=
            state->phys[phy].is_shown && !state->phys[phy].attached && !state->phys[phy].is_virtual;
    return spare;
}

static const char *describe_password(const struct probe *probe) {
    const struct zoning_password *stored = &probe->state.passwords[VALUES_CURRENT];
    if (!stored->known)
        return "not reported to us, so only the trial lock of a run can check it";
    if (zoning_password_is_disabled(stored))
        return "disabled";
    if (password_is_wrong(probe))
        return can_lock_without_password(probe)
                   ? "wrong, but the first initiator may lock without it"
                   : "wrong";
    return zoning_password_is(stored->bytes, 0) ? "the default, all zero" : "right";
}

static void print_device(const struct probe *probe) {
    const struct identity *identity = &probe->dut.identity;
    const struct zoning_state *state = &probe->state;
    char address[32] = "address unknown";
    if (identity->address)
        snprintf(address, sizeof address, "%016" PRIx64, identity->address);
    bool is_named = *identity->vendor || *identity->product;
    print_row(identity->is_hba ? "HBA" : "Expander", "%s, %s %s, firmware %s", address,
              is_named ? identity->vendor : "product", is_named ? identity->product : "unknown",
              *identity->revision ? identity->revision : "unknown");
    print_path(probe);
    if (!identity->answers)
        print_row("Note", "REPORT GENERAL was not accepted; `smpcheck send TARGET report_general` "
                          "shows why");
    if (identity->phys == 0 && identity->zoning_supported)
        print_row("Note", "NUMBER OF PHYS, byte 9 of REPORT GENERAL, is 0, so a run tests nothing");
    if (!probe->state_is_read || probe->lacks_zoning) {
        print_row("Zoning", "%s", probe_zoning_state(identity));
        print_row("Phys", "%u", identity->phys);
        if (identity->is_hba)
            print_row("Note",
                      "this is the SMP target inside an HBA; `smpcheck probe` lists expanders");
        if (probe->lacks_zoning)
            print_row("Note", "a run exits 0 only with --no-zoning, which says that none is meant");
        return;
    }
    print_row("Zoning", "%s, %u groups, %s", probe_zoning_state(identity), state->general.groups,
              state->general.locked ? "locked" : "not locked");
    print_row("Phys", "%u, of which %u are free for tests", identity->phys,
              count_spare_phys(state));
    print_row("Password", "%s", describe_password(probe));
}

struct topic {
    const char *name;
    bool is_in_profile;
    uint8_t consent;
    bool writes;
    const char *lack;       /* NULL, or why it cannot be tested */
    bool is_without_zoning; /* although it writes */
};

static const char *unless(bool present, const char *lack) {
    return present ? NULL : lack;
}

static const char *lack_of(const struct probe *probe, const struct topic *topic) {
    bool is_stopped = probe->stops_reads || (topic->writes && probe->obstacle_count > 0);
    if (probe->lacks_zoning && topic->writes && !topic->is_without_zoning)
        return "the device does not zone";
    return is_stopped ? "see above" : topic->lack;
}

static void print_topic(const struct probe *probe, const struct topic *topic) {
    char allow[CONSENT_TEXT_SIZE];
    if (lack_of(probe, topic))
        printf("  %-39s%s\n", topic->name, lack_of(probe, topic));
    else if (topic->consent & ~probe->consent)
        printf("  %-39swith --allow %s\n", topic->name, consent_format(topic->consent, allow));
    else
        printf("  %s\n", topic->name);
}

static void print_section(const struct probe *probe, const struct topic *topics, size_t count,
                          bool testable) {
    bool has_heading = false;
    for (size_t i = 0; i < count; i++) {
        if (!topics[i].is_in_profile || testable != !lack_of(probe, &topics[i]))
            continue;
        if (!has_heading)
            puts(testable ? "\nCan be tested" : "\nCannot be tested");
        has_heading = true;
        print_topic(probe, &topics[i]);
    }
}

static const char *lack_for_password(const struct zoning_state *state, bool has_presence) {
    return unless(has_presence || state->passwords[VALUES_SAVED].known ||
                      !(state->general.can_save & PART_PASSWORD),
                  "the saved one is not reported to us; try --presence-command");
}

static bool profile_has(const struct probe *probe, const char *function) {
    return smp_function_named(probe->dut.channel.session->profile, function);
}

static void print_topics(const struct probe *probe) {
    const struct session *session = probe->dut.channel.session;
    const struct transport *transport = session->transport;
    const struct zoning_general *general = &probe->state.general;
    const char *no_crc = unless(transport->carries_crc, "this path hides the CRC, as any HBA does");
    const char *no_presence =
        general->presence_supported
            ? unless(transport->controls & TRANSPORT_PRESENCE, "give --presence-command")
            : "the expander has no physical presence";
    const char *no_exerciser = "needs an exerciser that offers it (docs/topologies.md)";
    const unsigned exercises = domain_capabilities(transport);
    const unsigned configure = CONSENT_CONFIGURE, disrupt = configure | CONSENT_DISRUPT;
    const bool has_lock = profile_has(probe, "zone_lock");
    const bool is_sas2 = profile_has(probe, "configure_zone_manager_password");
    const struct topic topics[] = {
        {"reports and discovery", true},
        {"received lengths", true, 0, false,
         unless(transport->shows_length, "this path does not tell how much was received")},
        {"the CRC of responses", true, 0, false, no_crc},
        {"malformed read requests", true, configure},
        {"requests with a bad CRC", true, CONSENT_DISRUPT, false, no_crc},
        {has_lock ? "locking, zoning and result priorities" : "zoning and supervisors", true,
         configure, true},
        {transport->controls & TRANSPORT_WAIT ? "the lock timer" : "the lock timer, in real time",
         is_sas2, configure, true},
        {"a second initiator", true, configure, true,
         unless(transport->initiator_count > 1, "give --second TARGET")},
        {"physical presence", is_sas2, configure, true, no_presence},
        {"saved values", is_sas2, configure | CONSENT_PERSIST, true,
         unless(general->can_save, "the expander saves nothing; its refusals are tested")},
        {"changing the password", is_sas2, configure | CONSENT_PERSIST, true,
         lack_for_password(&probe->state, !no_presence)},
        {"general settings and link rates", is_sas2, configure, true, NULL, true},
        {"route entries", is_sas2, configure, true,
         unless(general->takes_routes, "the route table is not externally configurable"), true},
        {"phy resets, tests and events", is_sas2, disrupt, true, NULL, true},
        {"power cycles", is_sas2, CONSENT_ALL, true,
         unless(transport->controls & TRANSPORT_POWER_CYCLE, "give --power-cycle-command")},
        {"other expanders of the domain", is_sas2 || !has_lock, configure, true,
         unless(exercises & DOMAIN_EXPANDERS, no_exerciser)},
        {"broadcasts", true, configure, true, unless(exercises & DOMAIN_BROADCASTS, no_exerciser)},
        {"enforcement, by address frames", is_sas2, disrupt, true,
         unless(exercises & DOMAIN_ADDRESS_FRAMES, no_exerciser)},
        {"enforcement, as a host sees it", is_sas2, configure, true,
         unless(transport->reach, "give --reach-command (docs/enforcement.md)")},
        {"address frames", !has_lock, disrupt, true,
         unless(exercises & DOMAIN_ADDRESS_FRAMES, no_exerciser)},
        {"attaching and detaching devices", !has_lock, disrupt, true,
         unless(exercises & DOMAIN_HOT_PLUG, no_exerciser)},
    };
    print_section(probe, topics, COUNT_OF(topics), true);
    print_section(probe, topics, COUNT_OF(topics), false);
}

static void print_report(const struct probe *probe) {
    const struct session *session = probe->dut.channel.session;
    uint64_t exchange_us = (clock_now_us() - session->started_us) / (session->exchanges + 1);
    print_device(probe);
    if (probe->obstacle_count > 0)
        puts(probe->stops_reads ? "\nA run would test nothing" : "\nA run would not write");
    for (size_t i = 0; i < probe->obstacle_count; i++) {
        fputs("  ", stdout);
        printable_put(probe->obstacles[i].text, stdout);
        putchar('\n');
    }
    print_topics(probe);
    if (probe->obstacle_count == 0)
        probe_print_cost(&probe->dut, probe->consent ? probe->consent : CONSENT_ALL, probe->quick,
                         exchange_us);
}

bool probe_target(struct session *session, const struct custody_options *options, bool quick,
                  struct problem *problem) {
    struct probe *probe = memory_zeroed(1, sizeof *probe);
    struct dut *dut = &probe->dut;
    dut->channel.session = session;
    dut->options = options;
    probe->consent = session->consent;
    probe->quick = quick;
    session->consent = 0;
    if (identity_read(&dut->channel, &dut->identity)) {
        check_preflight(probe);
        check_zoning(probe);
    }
    bool reached = dut->channel.failure == SESSION_OK;
    if (reached)
        print_report(probe);
    else
        *problem = session->problem;
    session->rival_profile = NULL;
    free(probe);
    return reached;
}
