/* What `explore` shows while it runs, and the response times of a soak. */
#ifndef HARNESS_CLI_OUTPUT_SOAK_H
#define HARNESS_CLI_OUTPUT_SOAK_H

#include "harness/explore/explorer.h"

struct soak {
    const struct explorer_options *options;
    bool on_terminal, line_is_open;
    uint64_t interval_us; /* 0 for no progress */
    uint64_t next_us;
};

/* "90", "90s", "1500ms", "15m", "8h" or "2d". */
bool soak_parse_duration(const char *text, uint64_t *microseconds, struct problem *problem);

void soak_start(struct soak *soak, const struct explorer_options *options);
void soak_show_progress(struct soak *soak, const struct explorer_progress *progress);

/* `exploration` is that member of the record. */
void soak_finish(struct soak *soak, const json_t *exploration);

#endif
