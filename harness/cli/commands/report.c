#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/cli/command.h"
#include "reports/formats/format.h"
#include "reports/member.h"
#include "reports/output.h"
#include "reports/verdict/results_file.h"
#include "transports/base/memory.h"

static const struct command_option options[] = {
    {"format", "NAME", "text (the default), markdown, tap, junit, html, certificate or json", true},
    {"out", "PATH",
     "a file such as r.html, or a folder for all formats (default: standard output)"},
    {"capture", "FILE", "the run's capture, if it has moved"},
    {"no-capture", NULL, "do without the capture, and so without frames"},
    {NULL},
};

/* A set of formats has bit n for formats[n]. */
struct request {
    unsigned formats;
    const char *out;
    bool out_is_folder;
};

static unsigned bit_of(const struct format *format) {
    return 1U << (format - formats);
}

static const struct format *format_of_file(const char *path) {
    const char *extension = path ? strrchr(path, '.') : NULL;
    for (const struct format *format = formats; extension && format->name; format++)
        if (strcmp(strrchr(format->file, '.'), extension) == 0)
            return format;
    return NULL;
}

static bool read_request(const struct arguments *arguments, struct request *request,
                         struct problem *problem) {
    struct argument_list names = arguments_all(arguments, "format");
    const char *out = arguments_value(arguments, "out");
    const struct format *implied = out ? format_of_file(out) : formats;
    *request = (struct request){0, out, !implied};
    for (size_t i = 0; i < names.count; i++) {
        const struct format *format = format_named(names.values[i], problem);
        if (!format)
            return false;
        request->formats |= bit_of(format);
    }
    if (!names.count)
        request->formats = implied ? bit_of(implied) : ~0U;
    return names.count <= 1 || request->out_is_folder ||
           problem_set(problem, "several formats need a folder: add --out DIR");
}

static char *capture_beside(const char *results, const json_t *record) {
    const char *name = member_text(member(record, "capture"), "file");
    if (*name == '/')
        return memory_format("%s", name);
    char *file = results_path(results);
    char *path = memory_format("%s/%s", dirname(file), name);
    free(file);
    return path;
}

/* Only the HTML page needs the capture, but a wrong one is refused for every format. */
static bool find_capture(const struct arguments *arguments, const struct request *request,
                         const json_t *record, char **path, struct problem *problem) {
    const char *given = arguments_value(arguments, "capture");
    if (arguments_given(arguments, "no-capture") || (!given && !member(record, "capture")))
        return true;
    *path = given ? memory_format("%s", given)
                  : capture_beside(arguments_operands(arguments).values[0], record);
    bool needed = given || request->formats & bit_of(format_named("html", problem));
    if (!needed && access(*path, F_OK) != 0)
        return true;
    char sha256[DIGEST_TEXT_SIZE];
    if (digest_file(*path, sha256, problem) &&
        (member_is(member(record, "capture"), "sha256", sha256) ||
         problem_set(problem, "%s is not the capture of these results: its SHA-256 differs",
                     *path)))
        return true;
    return problem_set(problem, "%s; name the right one with --capture, or add --no-capture",
                       problem->text);
}

/* The results and the capture cannot be made again. */
static bool check_out(const struct request *request, const char *results, const char *capture,
                      struct problem *problem) {
    char *file = results_path(results);
    bool is_record =
        output_would_replace(request->out, file) || output_would_replace(request->out, capture);
    free(file);
    return !is_record ||
           problem_set(problem, "%s is the run's record; give another --out", request->out);
}

static bool render(const struct request *request, const struct report *report,
                   struct problem *problem) {
    bool saved = !request->out_is_folder || output_make_folder(request->out, problem);
    for (const struct format *format = formats; saved && format->name; format++) {
        if (!(request->formats & bit_of(format)))
            continue;
        char *path =
            request->out_is_folder ? memory_format("%s/%s", request->out, format->file) : NULL;
        saved = format_save(format, report, path ? path : request->out, problem);
        free(path);
    }
    return saved;
}

static enum exit_status run(const struct arguments *arguments) {
    struct problem problem;
    struct request request;
    if (!read_request(arguments, &request, &problem))
        return command_fail(&problem);
    const char *results = arguments_operands(arguments).values[0];
    json_t *record = results_read(results, &problem);
    char *capture = NULL;
    bool done = record && find_capture(arguments, &request, record, &capture, &problem) &&
                check_out(&request, results, capture, &problem);
    char sha256[DIGEST_TEXT_SIZE], *file = results_path(results);
    bool has_digest = done && digest_file(file, sha256, &(struct problem){0});
    free(file);
    struct report report = {record, capture, !request.out && format_wants_colour(stdout),
                            has_digest ? sha256 : NULL};
    done = done && render(&request, &report, &problem);
    free(capture);
    json_decref(record);
    return done ? EXIT_PASSED : command_fail(&problem);
}

const struct command command_report = {
    .name = "report",
    .summary = "render a run's results again, in any format",
    .operands = "RESULTS",
    .least_operands = 1,
    .most_operands = 1,
    .options = {options},
    .example = "smpcheck report smpcheck-results --format markdown",
    .run = run,
};
