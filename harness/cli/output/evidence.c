#include "harness/cli/output/evidence.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "harness/cli/output/out_folder.h"
#include "harness/files/password_file.h"
#include "harness/lua/data_file.h"
#include "reports/capture/capture.h"
#include "reports/formats/format.h"
#include "reports/member.h"
#include "reports/output.h"
#include "reports/verdict/policy.h"
#include "reports/verdict/record.h"
#include "reports/verdict/redact.h"
#include "reports/verdict/summary.h"
#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/base/printable.h"

#define CAPTURE_FILE "capture.pcap"

enum {
    PROGRESS_INTERVAL_US = 50000
};

struct evidence {
    char *directory;
    const struct smp_profile *profile;
    json_t *policy;
    bool strict;
    uint8_t password[SMP_PASSWORD_BYTES];

    char *capture_path;
    bool capture_is_given;
    struct capture_writer *writer; /* made by the first event, since `analyze` has none */
    bool capture_failed;
    struct problem capture_problem;

    bool shows_progress;
    uint64_t progress_us; /* when the progress line was drawn; 0 if it never was */
    size_t troubled_cases;
};

const struct command_option evidence_options[] = {
    {"out", "DIR", "where the reports and the capture go (default: " COMMAND_DEFAULT_OUT ")"},
    {"strict", NULL, "fail on warnings too: advisory rules, and those that a policy lowers"},
    {"no-zoning", NULL, "the device is not meant to zone, so a run without zoning can pass"},
    {"policy", "FILE", "waivers, changed levels, and requirements that must be tested"},
    {NULL},
};

static char *path_of(const struct evidence *evidence, const char *file) {
    return memory_format("%s/%s", evidence->directory, file);
}

/* A device may log its password before any frame has carried it. Custody reads the file too and
 * reports its faults, so a pipe is left for it. */
static void learn_password(struct evidence *evidence, const char *path) {
    struct stat status;
    struct problem ignored;
    if (path && stat(path, &status) == 0 && S_ISREG(status.st_mode))
        password_file_read(path, evidence->password, &ignored);
}

static json_t *read_policy(const char *path, const json_t *plan, struct problem *problem) {
    json_t *declarations = data_file_read(path, policy_keywords, problem);
    json_t *policy = declarations ? policy_build(path, declarations, plan, problem) : NULL;
    json_decref(declarations);
    return policy;
}

static void free_evidence(struct evidence *evidence) {
    json_decref(evidence->policy);
    free(evidence->directory);
    free(evidence->capture_path);
    free(evidence);
}

struct evidence *evidence_open(const struct arguments *arguments, const char *directory,
                               const struct smp_profile *profile, json_t *plan,
                               struct problem *problem) {
    const char *policy = arguments_value(arguments, "policy");
    struct evidence *evidence = memory_zeroed(1, sizeof *evidence);
    evidence->shows_progress = format_takes_escapes(stdout);
    evidence->directory =
        memory_format("%s", directory ? directory : command_out_folder(arguments));
    evidence->capture_path = path_of(evidence, CAPTURE_FILE);
    evidence->profile = profile;
    evidence->strict = arguments_given(arguments, "strict");
    learn_password(evidence, arguments_value(arguments, "password-file"));
    if (output_make_folder(evidence->directory, problem) &&
        out_folder_clear(evidence->directory, problem) &&
        (!policy || (evidence->policy = read_policy(policy, plan, problem))))
        return evidence;
    free_evidence(evidence);
    return NULL;
}

json_t *evidence_capabilities(const struct evidence *evidence) {
    json_t *names = json_array();
    EACH (demand, member(evidence->policy, "must_have"))
        member_append_once(names, member_text(demand, "capability"));
    return names;
}

static void start_capture(struct evidence *evidence) {
    if (evidence->writer || evidence->capture_failed)
        return;
    if (output_remove(evidence->capture_path, &evidence->capture_problem))
        evidence->writer = capture_create(evidence->capture_path, CAPTURE_ATOMIC, evidence->profile,
                                          &evidence->capture_problem);
    evidence->capture_failed = !evidence->writer;
    if (evidence->writer)
        secrets_add(capture_secrets(evidence->writer), evidence->password);
}

void evidence_observe(void *context, const struct smp_event *event) {
    struct evidence *evidence = context;
    start_capture(evidence);
    if (evidence->writer)
        capture_observe(evidence->writer, event);
}

void evidence_use_capture(struct evidence *evidence, const char *path) {
    char *absolute = realpath(path, NULL);
    free(evidence->capture_path);
    evidence->capture_path = absolute ? absolute : memory_format("%s", path);
    evidence->capture_is_given = true;
}

bool evidence_progress(void *context, json_t *result, size_t done, size_t total) {
    struct evidence *evidence = context;
    evidence->troubled_cases +=
        member_count(result, "findings") || member_is(result, "verdict", "error");
    if (!evidence->shows_progress || clock_now_us() - evidence->progress_us < PROGRESS_INTERVAL_US)
        return true;
    evidence->progress_us = clock_now_us();
    /* Short enough not to wrap, which would leave lines behind. */
    char id[44];
    const char *name = member_text(result, "id");
    printf("\r\033[K%zu/%zu, %zu with findings  %s\r", done, total, evidence->troubled_cases,
           printable_copy(id, sizeof id, name, strlen(name)));
    fflush(stdout);
    return true;
}

static void note_failure(json_t *record, const struct problem *problem) {
    const char *earlier = member_text(record, "incomplete");
    if (!strstr(earlier, problem->text))
        json_object_set_new(record, "incomplete",
                            member_format("%s%s%s", earlier, *earlier ? "; " : "", problem->text));
}

static void redact(const struct evidence *evidence, json_t *record) {
    struct secrets *known = secrets_new();
    secrets_add(known, evidence->password);
    redact_record(record, evidence->profile,
                  evidence->writer ? capture_secrets(evidence->writer) : known);
    secrets_free(known);
}

static void finish_capture(struct evidence *evidence, json_t *record) {
    struct capture_receipt receipt;
    if (evidence->capture_is_given) {
        /* A pipe cannot be read again, so its reports go without hash and frames. */
        if (digest_file(evidence->capture_path, receipt.sha256, &evidence->capture_problem))
            json_object_set_new(record, "capture",
                                json_pack("{so ss}", "file",
                                          member_format("%s", evidence->capture_path), "sha256",
                                          receipt.sha256));
        return;
    }
    start_capture(evidence);
    if (evidence->writer && capture_finish(evidence->writer, &receipt, &evidence->capture_problem))
        json_object_set_new(record, "capture",
                            json_pack("{ss ss sI}", "file", CAPTURE_FILE, "sha256", receipt.sha256,
                                      "packets", (json_int_t)receipt.packets));
    else
        note_failure(record, &evidence->capture_problem);
}

static bool save_reports(const struct evidence *evidence, const struct report *report,
                         json_t *record) {
    bool saved = true;
    for (const struct format *format = formats; format->name; format++) {
        struct problem problem;
        char *path = path_of(evidence, format->file);
        if (format->in_every_run && !format_save(format, report, path, &problem)) {
            note_failure(record, &problem);
            summary_fill(record);
            saved = false;
        }
        free(path);
    }
    return saved;
}

static void print_report(const struct evidence *evidence, const struct report *report, bool saved) {
    struct problem problem;
    if (evidence->progress_us)
        fputs("\r\033[K", stdout);
    text_write(report, stdout, &problem);
    if (saved) {
        fputs("Reports are in ", stdout);
        printable_put(evidence->directory, stdout);
        fputc('\n', stdout);
    }
    fflush(stdout);
}

enum exit_status evidence_finish(struct evidence *evidence, json_t *record) {
    redact(evidence, record);
    finish_capture(evidence, record);
    record_judge(record, evidence->strict, evidence->policy);
    struct report report = {record, member(record, "capture") ? evidence->capture_path : NULL,
                            format_wants_colour(stdout)};
    bool saved = save_reports(evidence, &report, record);
    if (!saved) {
        /* Those that were written before the failure still give the better verdict. */
        struct problem problem;
        out_folder_clear(evidence->directory, &problem);
        save_reports(evidence, &report, record);
    }
    print_report(evidence, &report, saved);
    free_evidence(evidence);
    return (enum exit_status)member_number(member(record, "summary"), "exit");
}

void evidence_abandon(struct evidence *evidence) {
    if (evidence->writer)
        capture_finish(evidence->writer, NULL, &evidence->capture_problem);
    free_evidence(evidence);
}
