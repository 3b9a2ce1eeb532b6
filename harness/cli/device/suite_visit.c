#include "harness/cli/device/suite_visit.h"

#include "harness/model/record/monitor.h"
#include "reports/member.h"
#include "reports/verdict/record.h"

struct suite_visit {
    struct suite *suite;
    struct suite_options options;
    struct session_observer observer;
};

static void observe(void *context, const struct smp_event *event) {
    const struct suite_visit *visit = context;
    if (visit->observer.observe)
        visit->observer.observe(visit->observer.context, event);
    monitor_observe(visit->options.monitor, event);
}

static void work(void *context, struct session *session, struct custody *custody, json_t *record) {
    struct suite_visit *visit = context;
    suite_run(visit->suite, session, custody, record, &visit->options);
}

/* Like the survey, it shows among the cases only if it has something to report. */
static void add_final_restore(struct monitor *monitor, json_t *record) {
    json_t *result = json_pack("{ss ss ss s[]}", "id", RECORD_FINAL_RESTORE_ID, "verdict", "pass",
                               "message", "", "requirements");
    monitor_report(monitor, result);
    if (member_count(result, "findings") > 0)
        json_array_append(member(record, "cases"), result);
    json_decref(result);
}

bool suite_visit(struct visit visit, struct suite *suite, struct suite_options options,
                 json_t *record, struct problem *problem) {
    struct monitor *monitor = monitor_new(visit.profile, member(record, "requirements"));
    options.add_findings = monitor_report;
    options.first_failure = monitor_first_failure;
    options.monitor = monitor;
    struct suite_visit state = {suite, options, visit.observer};
    visit.observer = (struct session_observer){observe, &state};
    visit.work = work;
    visit.context = &state;
    bool visited = visit_device(&visit, record, problem);
    add_final_restore(monitor, record);
    monitor_settle_blame(record);
    monitor_free(monitor);
    return visited;
}
