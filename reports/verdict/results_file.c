#include "reports/verdict/results_file.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "reports/member.h"
#include "reports/verdict/record.h"
#include "reports/verdict/summary.h"
#include "transports/base/memory.h"

enum {
    MOST_MEGABYTES = 64,
    MOST_VALUES = 1000000, /* a parsed value costs far more memory than its text */
    MANY = 100000,
    FEW = 1000,
};

/* What a member must be if it is there. Arrays end with a NULL name. */
struct shape {
    const char *name;
    json_type type;
    bool required;
    const struct shape *members; /* of an object, or of each object of an array */
    size_t most;                 /* elements or members; 0 for any number */
    const char *const *values;   /* of a string */
};

static const char *const outcomes[] = {"untouched", "restored", "unreachable", "differs", NULL};

static const struct shape finding_shape[] = {{"requirement", JSON_STRING, true},
                                             {"expected", JSON_STRING},
                                             {"got", JSON_STRING},
                                             {"packet", JSON_INTEGER},
                                             {"bytes", JSON_ARRAY, .most = 2},
                                             {"permissions", JSON_OBJECT},
                                             {NULL}};

static const struct shape case_shape[] = {{"id", JSON_STRING, true},
                                          {"verdict", JSON_STRING, true, .values = case_verdicts},
                                          {"message", JSON_STRING},
                                          {"requirements", JSON_ARRAY, .most = FEW},
                                          {"findings", JSON_ARRAY, false, finding_shape},
                                          {"packets", JSON_ARRAY, .most = 2},
                                          {NULL}};

static const struct shape requirement_shape[] = {
    {"id", JSON_STRING, true}, {"verdict", JSON_STRING, true, .values = requirement_verdicts},
    {"text", JSON_STRING},     {"cases", JSON_OBJECT},
    {"reasons", JSON_ARRAY},   {NULL}};

static const struct shape choice_shape[] = {{"id", JSON_STRING, true}, {NULL}};

static const struct shape restore_shape[] = {
    {"outcome", JSON_STRING, true, .values = outcomes}, {"differences", JSON_ARRAY}, {NULL}};

static const struct shape policy_shape[] = {{"waivers", JSON_ARRAY},
                                            {"levels", JSON_ARRAY},
                                            {"must_have", JSON_ARRAY, .most = FEW},
                                            {"must_test", JSON_ARRAY, .most = FEW},
                                            {NULL}};

static const struct shape record_shape[] = {
    {"profile", JSON_STRING, true},
    {"device", JSON_OBJECT, true},
    {"summary", JSON_OBJECT, true},
    {"cases", JSON_ARRAY, true, case_shape, MANY},
    {"requirements", JSON_ARRAY, false, requirement_shape, MANY},
    {"choices", JSON_ARRAY, false, choice_shape, MANY},
    {"priorities", JSON_ARRAY, .most = MANY},
    {"codes", JSON_OBJECT, .most = FEW},
    {"restore", JSON_OBJECT, false, restore_shape},
    {"policy", JSON_OBJECT, false, policy_shape},
    {"capture", JSON_OBJECT},
    {"incomplete", JSON_STRING},
    {"notices", JSON_ARRAY},
    {NULL}};

static bool is_one_of(const json_t *string, const char *const *values) {
    for (; *values; values++)
        if (strcmp(*values, member_string(string)) == 0)
            return true;
    return false;
}

static bool check_members(const json_t *object, const struct shape *shapes,
                          struct problem *problem);

/* A problem's text is the way from the value to the fault, and then the fault. */
static bool check_value(const json_t *value, const struct shape *shape, struct problem *problem) {
    static const char *const types[] = {[JSON_OBJECT] = "an object",
                                        [JSON_ARRAY] = "an array",
                                        [JSON_STRING] = "a string",
                                        [JSON_INTEGER] = "an integer"};
    if (!value)
        return !shape->required || problem_set(problem, " is missing");
    if (json_typeof(value) != shape->type)
        return problem_set(problem, " is not %s", types[shape->type]);
    if (shape->most && json_array_size(value) + json_object_size(value) > shape->most)
        return problem_set(problem, " has more than %zu entries", shape->most);
    if (shape->values && !is_one_of(value, shape->values))
        return problem_set(problem, " has the unknown value '%.40s'", member_string(value));
    if (!shape->members)
        return true;
    EACH (item, value)
        if (!check_members(item, shape->members, problem))
            return problem_set(problem, "[%zu]%s", item_index, problem->text);
    return shape->type == JSON_ARRAY || check_members(value, shape->members, problem);
}

static bool check_members(const json_t *object, const struct shape *shapes,
                          struct problem *problem) {
    if (!json_is_object(object))
        return problem_set(problem, " is not an object");
    for (; shapes->name; shapes++)
        if (!check_value(member(object, shapes->name), shapes, problem))
            return problem_set(problem, ".%s%s", shapes->name, problem->text);
    return true;
}

static bool check_unique(const json_t *record, const char *name, struct problem *problem) {
    json_t *index = member_index(member(record, name));
    bool unique = true;
    EACH (item, member(record, name))
        if (unique && member(index, member_text(item, "id")) != item)
            unique = problem_set(problem, ".%s has '%.80s' twice", name, member_text(item, "id"));
    json_decref(index);
    return unique;
}

static bool check_record(const char *name, const json_t *record, struct problem *problem) {
    long long format = member_number(record, "format");
    if (format < 1)
        return problem_set(problem, "%s is not an smpcheck results file: it has no format number",
                           name);
    if (format > RECORD_FORMAT)
        return problem_set(problem,
                           "%s has results format %lld, and this smpcheck reads up to %d: "
                           "use a newer smpcheck",
                           name, format, RECORD_FORMAT);
    return (check_members(record, record_shape, problem) &&
            check_unique(record, "cases", problem) &&
            check_unique(record, "requirements", problem)) ||
           problem_set(problem, "%s is not a valid results file: %s", name, problem->text);
}

static size_t count_values(const char *text, size_t length) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++)
        count += text[i] == ',' || text[i] == '[' || text[i] == '{';
    return count;
}

json_t *results_parse(const char *name, const char *text, size_t length, struct problem *problem) {
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    if (length >= 4 && memchr(text, '\0', 4) && memchr(text, '{', 4)) {
        problem_set(problem,
                    "%s is in UTF-16, as a redirection in PowerShell leaves it; use the original, "
                    "or convert it with: iconv -f UTF-16 -t UTF-8",
                    name);
        return NULL;
    }
    if (count_values(text, length) > MOST_VALUES) {
        problem_set(problem, "%s holds more than %d values, the limit for a results file", name,
                    MOST_VALUES);
        return NULL;
    }
    size_t start = length >= 3 && memcmp(text, byte_order_mark, 3) == 0 ? 3 : 0;
    json_error_t error;
    json_t *record = json_loadb(text + start, length - start, JSON_REJECT_DUPLICATES, &error);
    if (!record) {
        bool cut = json_error_code(&error) == json_error_premature_end_of_input;
        problem_set(problem, "%s:%d: %s: %s", name, error.line,
                    cut ? "the results file is truncated" : "this is not a results file",
                    cut || text[start] == '{' ? error.text : "name results.json, or its folder");
        return NULL;
    }
    if (!check_record(name, record, problem)) {
        json_decref(record);
        return NULL;
    }
    /* No report may state a verdict that the cases do not bear out. */
    summary_fill(record);
    return record;
}

char *results_path(const char *path) {
    struct stat status;
    bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    bool has_slash = *path && path[strlen(path) - 1] == '/';
    return memory_format("%s%s%s", path, is_folder && !has_slash ? "/" : "",
                         is_folder ? "results.json" : "");
}

static char *read_text(const char *path, size_t *length, struct problem *problem) {
    const size_t limit = (size_t)MOST_MEGABYTES << 20;
    FILE *file = fopen(path, "rbe");
    if (!file) {
        problem_set(problem, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    char *text = NULL;
    *length = 0;
    for (size_t capacity = 1 << 20; !feof(file) && !ferror(file) && *length <= limit;
         capacity *= 2) {
        text = memory_resized(text, capacity + 1, 1);
        *length += fread(text + *length, 1, capacity + 1 - *length, file);
    }
    bool read = ferror(file) ? problem_set(problem, "cannot read %s: %s", path, strerror(errno))
                : *length > limit
                    ? problem_set(problem, "%s is larger than %d MB, the limit for a results file",
                                  path, MOST_MEGABYTES)
                    : true;
    fclose(file);
    if (read)
        return text;
    free(text);
    return NULL;
}

/* A run of several targets has its results one folder down. */
static void point_to_targets(const char *folder, struct problem *problem) {
    char *pattern = memory_format("%s/[0-9]*-*/results.json", folder);
    glob_t found = {0};
    if (glob(pattern, 0, NULL, &found) == 0)
        problem_set(problem, "%s holds a run of several targets; name one, such as %s", folder,
                    found.gl_pathv[0]);
    globfree(&found);
    free(pattern);
}

json_t *results_read(const char *path, struct problem *problem) {
    char *file = results_path(path);
    size_t length;
    char *text = read_text(file, &length, problem);
    if (!text && access(file, F_OK) != 0)
        point_to_targets(path, problem);
    json_t *record = text ? results_parse(file, text, length, problem) : NULL;
    free(text);
    free(file);
    return record;
}
