#include "reports/formats/format.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "reports/output.h"
#include "transports/base/suggest.h"

static bool results_write(const struct report *report, FILE *stream, struct problem *problem) {
    if (json_dumpf(report->record, stream, JSON_INDENT(1)) != 0)
        return problem_set(problem, "cannot write the results as JSON");
    fputc('\n', stream);
    return true;
}

const struct format formats[] = {
    {"text", "report.txt", text_write, false},
    {"markdown", "report.md", markdown_write, false},
    {"tap", "report.tap", tap_write, false},
    {"html", "report.html", html_write, true},
    {"certificate", "certificate.html", certificate_write, false},
    {"junit", "junit.xml", junit_write, true},
    {"json", "results.json", results_write, true},
    {NULL},
};

const struct format *format_named(const char *name, struct problem *problem) {
    struct suggestion suggestion = suggest_start(name);
    for (const struct format *format = formats; format->name; format++) {
        if (strcmp(format->name, name) == 0)
            return format;
        suggest_offer(&suggestion, format->name);
    }
    problem_set(problem, "unknown format '%s'%s", name,
                *suggestion.hint
                    ? suggestion.hint
                    : "; there are text, markdown, tap, junit, html, certificate and json");
    return NULL;
}

bool format_save(const struct format *format, const struct report *report, const char *path,
                 struct problem *problem) {
    struct output *output = output_open(path, 0, problem);
    if (!output)
        return false;
    if (format->write(report, output_stream(output), problem))
        return output_commit(output, NULL, problem);
    output_discard(output);
    return false;
}

bool format_takes_escapes(FILE *stream) {
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool format_wants_colour(FILE *stream) {
    const char *refusal = getenv("NO_COLOR");
    return format_takes_escapes(stream) && !(refusal && *refusal);
}
