/* What `run`, `explore` and `analyze` leave behind: the output folder and the terminal report. */
#ifndef HARNESS_CLI_OUTPUT_EVIDENCE_H
#define HARNESS_CLI_OUTPUT_EVIDENCE_H

#include <jansson.h>

#include "harness/cli/command.h"
#include "harness/smp/event.h"
#include "harness/smp/profile.h"

struct evidence;

/* --out, --strict and --policy */
extern const struct command_option evidence_options[];

/* Call it before touching a device: it reads the policy and proves the folder writable.
 * `plan` is what suite_plan() gives. `directory` NULL means --out. */
struct evidence *evidence_open(const struct arguments *arguments, const char *directory,
                               const struct smp_profile *profile, json_t *plan,
                               struct problem *problem);

/* The names of the capabilities that the policy demands, as a new array. */
json_t *evidence_capabilities(const struct evidence *evidence);

/* A session observer: appends to capture.pcap, with passwords masked. A write error is kept for
 * evidence_finish() and stops nothing. */
void evidence_observe(void *evidence, const struct smp_event *event);

/* For `analyze`: the record's packet numbers refer to this existing capture. */
void evidence_use_capture(struct evidence *evidence, const char *path);

/* A suite listener: shows progress on a terminal. */
bool evidence_progress(void *evidence, json_t *result, size_t done, size_t total);

/* Judges the record, writes every file, prints the report and frees `evidence`. The record stays
 * the caller's. */
enum exit_status evidence_finish(struct evidence *evidence, json_t *record);

/* Instead, for a run that could not start: frees `evidence`, and keeps only what was captured. */
void evidence_abandon(struct evidence *evidence);

#endif
