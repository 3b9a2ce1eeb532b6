#include "harness/cli/output/soak.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "reports/formats/format.h"
#include "reports/member.h"
#include "transports/base/memory.h"

#define US_PER_SECOND UINT64_C(1000000)

enum {
    TERMINAL_INTERVAL_US = 200000,
    LINES_IN_A_LOG = 10,
    LONGEST_LOG_INTERVAL_S = 60,
    LONGEST_SOAK_S = 365 * 24 * 3600,
};

bool soak_parse_duration(const char *text, uint64_t *microseconds, struct problem *problem) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1}, {"ms", 0.001}, {"s", 1}, {"m", 60}, {"h", 3600}, {"d", 86400}};
    size_t digits = strspn(text, "0123456789.");
    char *end = NULL;
    double amount = strtod(text, &end);
    for (size_t i = 0; isdigit((unsigned char)*text) && end == text + digits && i < COUNT_OF(units);
         i++) {
        double seconds = amount * units[i].seconds;
        if (strcmp(end, units[i].name) == 0 && seconds >= 0.001 && seconds <= LONGEST_SOAK_S) {
            *microseconds = (uint64_t)(seconds * (double)US_PER_SECOND);
            return true;
        }
    }
    return problem_set(
        problem, "--soak takes a time from 1ms to 365d, such as 90s, 15m or 8h, not '%s'", text);
}

/* A log gets a line now and then, and only in a soak, which could otherwise seem to hang. */
void soak_start(struct soak *soak, const struct explorer_options *options) {
    *soak = (struct soak){options, format_takes_escapes(stdout)};
    soak->interval_us = options->duration_us / LINES_IN_A_LOG;
    if (soak->interval_us > LONGEST_LOG_INTERVAL_S * US_PER_SECOND)
        soak->interval_us = LONGEST_LOG_INTERVAL_S * US_PER_SECOND;
    if (soak->on_terminal)
        soak->interval_us = TERMINAL_INTERVAL_US;
    soak->next_us = soak->interval_us;
}

void soak_show_progress(struct soak *soak, const struct explorer_progress *progress) {
    if (!soak->interval_us || progress->elapsed_us < soak->next_us)
        return;
    soak->next_us = progress->elapsed_us + soak->interval_us;
    struct coverage_count coverage = coverage_total(progress->coverage);
    uint64_t seconds = progress->elapsed_us / US_PER_SECOND;
    printf("%s%" PRIu64 ":%02u:%02u  %" PRIu64 " steps, coverage %u/%u, rules broken: %u%s",
           soak->on_terminal ? "\r\033[K" : "", seconds / 3600, (unsigned)(seconds / 60 % 60),
           (unsigned)(seconds % 60), progress->steps, coverage.visited, coverage.possible,
           progress->broken_rules, soak->on_terminal ? "\r" : "\n");
    fflush(stdout);
    soak->line_is_open = soak->on_terminal;
}

void soak_finish(struct soak *soak, const json_t *exploration) {
    if (soak->line_is_open)
        fputs("\r\033[K", stdout);
    if (!soak->options->duration_us)
        return;
    printf("\n%-34s %10s %8s %8s %8s %8s\n", "Response times in microseconds", "count", "p50",
           "p90", "p99", "max");
    EACH (times, member(exploration, "response_times"))
        printf("%-34s %10lld %8lld %8lld %8lld %8lld\n", member_text(times, "function"),
               member_number(times, "count"), member_number(times, "p50_us"),
               member_number(times, "p90_us"), member_number(times, "p99_us"),
               member_number(times, "max_us"));
    putchar('\n');
}
