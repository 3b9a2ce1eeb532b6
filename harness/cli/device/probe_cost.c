#include "harness/cli/device/probe_cost.h"

#include <inttypes.h>
#include <stdio.h>

#include "harness/cli/device/sim_target.h"
#include "harness/lua/suite.h"
#include "reports/formats/wording.h"
#include "reports/member.h"
#include "transports/bsg/driver.h"

struct estimate {
    const struct transport *path; /* the real one */
    const struct session *session;
    json_t *plan;
    uint64_t seen_waits_ms, waits_ms, silences, bytes;
};

/* The simulator's clock is always virtual, so it also runs what would wait too long for real. */
static bool add_waits(void *context, json_t *result, size_t done, size_t total) {
    struct estimate *estimate = context;
    const json_t *entry = json_array_get(member(estimate->plan, "cases"), done - 1);
    (void)result, (void)total;
    if (!member_lists(member(entry, "needs"), "clock"))
        estimate->waits_ms += estimate->session->waited_ms - estimate->seen_waits_ms;
    estimate->seen_waits_ms = estimate->session->waited_ms;
    return true;
}

static void count_traffic(void *context, const struct smp_event *event) {
    struct estimate *estimate = context;
    estimate->silences += event->kind == SMP_EVENT_NO_RESPONSE;
    if (event->kind == SMP_EVENT_REQUEST || event->kind == SMP_EVENT_RESPONSE)
        estimate->bytes += event->length;
}

static struct transport *open_likeness(const struct dut *dut, const struct smp_profile *profile) {
    const struct transport *path = dut->channel.session->transport;
    struct problem ignored;
    char settings[160];
    int length = snprintf(settings, sizeof settings, "initiators=%d,crc=%d,controls=wait%s%s%s",
                          path->initiator_count > 1 ? 2 : 1, path->carries_crc,
                          path->controls & TRANSPORT_PRESENCE ? "+presence" : "",
                          path->controls & TRANSPORT_POWER_CYCLE ? "+power-cycle" : "",
                          path->domain ? "" : ",exerciser=none");
    snprintf(settings + length, sizeof settings - (size_t)length, ",phys=%u%s", dut->identity.phys,
             !dut->identity.zoning_supported && dut->identity.zoning_is_stated
                 ? dut->identity.long_response ? ",personality=no-zoning" : ",personality=sas-1.1"
             : dut->identity.zone_groups == MOST_GROUPS ? ",personality=256-groups"
                                                        : "");
    struct transport *likeness = sim_target_open(settings, profile, &ignored);
    settings[length] = '\0';
    return likeness ? likeness : sim_target_open(settings, profile, &ignored);
}

static void print_estimate(const struct estimate *estimate, const struct session *real,
                           uint64_t exchange_us) {
    const struct session *simulated = estimate->session;
    const struct transport *path = estimate->path;
    /* The timed exchanges are shorter than a run's, and a pseudo-terminal ignores its baud rate. */
    uint64_t timed_us = simulated->exchanges * exchange_us,
             line_us = estimate->bytes * path->byte_us;
    uint64_t total_ms =
        (timed_us > line_us ? timed_us : line_us) / 1000 +
        (path->controls & TRANSPORT_WAIT ? 0 : estimate->waits_ms) +
        (path->kernel[0] ? estimate->silences : 0) * bsg_driver_named(path->driver)->silence_ms;
    long long minutes = (long long)(total_ms + 59999) / 60000;
    const uint64_t *counts = simulated->cost.counts;
    char allow[CONSENT_TEXT_SIZE];
    printf("\nA run with %s--allow %s costs about\n"
           "  %" PRIu64 " activations, %" PRIu64 " saves, %" PRIu64 " power cycle%s and %" PRIu64
           " resets\n"
           "  %lld minute%s%s, for %" PRIu64 " exchanges\n",
           member(estimate->plan, "subset") ? "--quick " : "",
           simulated->consent == CONSENT_ALL ? "all" : consent_format(simulated->consent, allow),
           counts[COST_ACTIVATION], counts[COST_SAVE], counts[COST_POWER_CYCLE],
           wording_plural((long long)counts[COST_POWER_CYCLE]), counts[COST_RESET], minutes,
           wording_plural(minutes),
           counts[COST_POWER_CYCLE] ? " and the time of the power cycles" : "",
           simulated->exchanges);
    for (enum cost_kind kind = COST_SAVE; kind < COST_KINDS; kind++)
        if (counts[kind] > real->budget.counts[kind])
            printf("  which is over the budget of %" PRIu64 " %s; raise it with --budget %s=N\n",
                   real->budget.counts[kind], cost_name(kind), cost_name(kind));
}

void probe_print_cost(const struct dut *dut, unsigned consent, bool quick, uint64_t exchange_us) {
    const struct session *real = dut->channel.session;
    struct smp_profile profile = *real->profile;
    struct problem problem;
    struct suite *suite = suite_load(&profile, &(struct suite_selection){.quick = quick}, &problem);
    struct transport *likeness = suite ? open_likeness(dut, &profile) : NULL;
    if (likeness) {
        struct session session;
        struct estimate estimate = {real->transport, &session, suite_plan(suite)};
        session_start(&session, likeness, &profile, consent);
        session_observe(&session, (struct session_observer){count_traffic, &estimate});
        struct custody *custody = custody_open(&session, &(struct custody_options){0}, &problem);
        json_t *record = json_pack("{s[] s[]}", "cases", "notices");
        if (custody) {
            suite_run(suite, &session, custody, record,
                      &(struct suite_options){.finished = add_waits, .context = &estimate});
            print_estimate(&estimate, real, exchange_us);
        }
        custody_close(custody);
        json_decref(record);
        json_decref(estimate.plan);
        likeness->ops->close(likeness);
    }
    if (suite)
        suite_close(suite);
}
