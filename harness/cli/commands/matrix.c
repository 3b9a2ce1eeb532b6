#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/cli/command.h"
#include "reports/compare/matrix.h"
#include "reports/formats/page.h"
#include "reports/output.h"
#include "reports/verdict/results_file.h"
#include "transports/base/memory.h"

static const struct command_option options[] = {
    {"out", "DIR", "where matrix.html and matrix.csv go (default: smpcheck-results)"},
    {NULL},
};

static const struct format files[] = {
    {"html", "matrix.html", matrix_write_html},
    {"csv", "matrix.csv", matrix_write_csv},
};

/* A device goes by its folder's name, or by its file's if that is not the usual one. */
static char *name_of(const char *path) {
    char *name = results_path(path);
    char *slash = strrchr(name, '/');
    if (slash && strcmp(slash, "/results.json") == 0) {
        *slash = '\0';
        slash = strrchr(name, '/');
    }
    char *last = memory_format("%s", slash ? slash + 1 : name);
    free(name);
    return last;
}

static bool add_results(json_t *matrix, const char *path, struct problem *problem) {
    json_t *record = results_read(path, problem);
    char *name = name_of(path);
    bool added = record && matrix_add(matrix, name, record, problem);
    free(name);
    json_decref(record);
    return added;
}

/* A run of several targets names their folders N-NAME. */
static int is_target_folder(const struct dirent *entry) {
    size_t digits = strspn(entry->d_name, "0123456789");
    return digits > 0 && entry->d_name[digits] == '-' && entry->d_type != DT_REG;
}

static bool has_results(const char *path) {
    char *file = results_path(path);
    bool found = access(file, F_OK) == 0;
    free(file);
    return found;
}

static bool add_operand(json_t *matrix, const char *path, struct problem *problem) {
    struct dirent **entries = NULL;
    int count = has_results(path) ? 0 : scandir(path, &entries, is_target_folder, versionsort);
    bool added = count > 0 || add_results(matrix, path, problem);
    for (int i = 0; i < count; i++) {
        char *folder = memory_format("%s/%s", path, entries[i]->d_name);
        if (!has_results(folder))
            matrix_add_absent(matrix, entries[i]->d_name);
        else
            added = added && add_results(matrix, folder, problem);
        free(folder);
        free(entries[i]);
    }
    free((void *)entries);
    return added;
}

static bool save(const struct report *report, const char *folder, struct problem *problem) {
    bool saved = output_make_folder(folder, problem);
    for (size_t i = 0; saved && i < COUNT_OF(files); i++) {
        char *path = memory_format("%s/%s", folder, files[i].file);
        saved = format_save(&files[i], report, path, problem);
        free(path);
    }
    return saved;
}

static enum exit_status run(const struct arguments *arguments) {
    struct problem problem;
    struct argument_list paths = arguments_operands(arguments);
    const char *folder = command_out_folder(arguments);
    json_t *matrix = matrix_new();
    struct report report = {matrix};
    bool done = true;
    for (size_t i = 0; done && i < paths.count; i++)
        done = add_operand(matrix, paths.values[i], &problem);
    done = done && save(&report, folder, &problem) && matrix_write_text(&report, stdout, &problem);
    json_decref(matrix);
    if (!done)
        return command_fail(&problem);
    page_put((struct page){stdout, PAGE_PLAIN}, "matrix.html and matrix.csv are in $s\n", folder);
    return EXIT_PASSED;
}

const struct command command_matrix = {
    .name = "matrix",
    .summary = "set several devices' results side by side, disagreements first",
    .operands = "RESULTS...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .options = {options},
    .example = "smpcheck matrix vendor-a/results.json vendor-b/results.json --out plugfest",
    .run = run,
};
