/* Reading a results.json, which may come from anyone. */
#ifndef REPORTS_VERDICT_RESULTS_FILE_H
#define REPORTS_VERDICT_RESULTS_FILE_H

#include <jansson.h>

#include "transports/base/problem.h"

/* `path` itself, or the results.json in it if it is a folder. The caller frees it. */
char *results_path(const char *path);

/* A judged record, as a new reference. `path` is the file or its folder. */
json_t *results_read(const char *path, struct problem *problem);

/* The same for text in memory; `name` stands for the file in messages. */
json_t *results_parse(const char *name, const char *text, size_t length, struct problem *problem);

#endif
