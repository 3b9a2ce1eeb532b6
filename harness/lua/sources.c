#include "harness/lua/sources.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "harness/files/text_file.h"
#include "reports/digest.h"
#include "transports/base/embedded.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"

enum {
    DEEPEST_FOLDER = 8,
    MOST_FILES = 2000,
};

static bool ends_with(const char *text, const char *end) {
    size_t length = strlen(text), end_length = strlen(end);
    return length >= end_length && strcasecmp(text + length - end_length, end) == 0;
}

/* `name` is the path below the folder that holds a set of cases. */
static enum source_role role_of(const char *name) {
    if (after_prefix("lib/", name) || strstr(name, "/lib/"))
        return SOURCE_MODULE;
    return ends_with(name, "requirements.lua") ? SOURCE_CATALOGUE : SOURCE_CASES;
}

static struct source *add(struct sources *sources, const char *path, const char *name,
                          enum source_role role) {
    sources->files = memory_resized(sources->files, sources->count + 1, sizeof *sources->files);
    struct source *source = &sources->files[sources->count++];
    *source =
        (struct source){.path = memory_format("%s", path),
                        .module = memory_format("%.*s", (int)(strlen(name) - strlen(".lua")), name),
                        .role = role};
    for (char *slash = source->module; (slash = strchr(slash, '/'));)
        *slash = '.';
    return source;
}

void sources_add_built_in(struct sources *sources, const char *profile) {
    for (const struct embedded_file *file = embedded_files; file->path; file++) {
        const char *in_runner = after_prefix("harness/lua/", file->path);
        const char *in_cases = after_prefix("cases/", file->path);
        if (!in_runner && !in_cases)
            continue;
        const char *rest = in_cases ? after_prefix(profile, in_cases) : NULL;
        bool own = rest && *rest == '/' && strcmp(rest, "/profile.lua") != 0;
        enum source_role role = in_runner ? SOURCE_RUNNER : own ? role_of(rest + 1) : SOURCE_MODULE;
        struct source *source = add(sources, file->path, in_runner ? in_runner : in_cases, role);
        source->is_built_in = true;
        source->text = file->text;
        source->length = file->length;
    }
}

struct walk {
    struct sources *sources;
    size_t root_length;
    struct problem *problem;
};

static bool add_file(struct walk *walk, const char *path) {
    if (walk->sources->count >= MOST_FILES)
        return problem_set(walk->problem, "%s: over the limit of %d Lua files", path, MOST_FILES);
    size_t length = 0;
    char *text = text_file_read(path, &length, walk->problem);
    if (!text)
        return false;
    const char *name = path + walk->root_length + 1;
    struct source *source = add(walk->sources, path, name, role_of(name));
    source->text = source->owned_text = text;
    source->length = length;
    return true;
}

static bool add_folder(struct walk *walk, const char *folder, int depth);

static bool add_entry(struct walk *walk, const char *path, int depth) {
    struct stat status;
    bool found = stat(path, &status) == 0;
    if (found && S_ISDIR(status.st_mode))
        return add_folder(walk, path, depth + 1);
    if (!ends_with(path, ".lua"))
        return true;
    if (found && !S_ISREG(status.st_mode))
        return problem_set(walk->problem, "%s: not a regular file", path);
    return add_file(walk, path);
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

static bool add_folder(struct walk *walk, const char *folder, int depth) {
    if (depth > DEEPEST_FOLDER)
        return problem_set(walk->problem, "%s: over the limit of %d nested folders", folder,
                           DEEPEST_FOLDER);
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_visible, alphasort);
    if (count < 0)
        return problem_set(
            walk->problem,
            "cannot read the folder of cases '%s': %s (to choose cases by id, use --case)", folder,
            strerror(errno));
    bool fine = true;
    for (int i = 0; i < count; i++) {
        char *path = memory_format("%s/%s", folder, entries[i]->d_name);
        fine = fine && add_entry(walk, path, depth);
        free(path);
        free(entries[i]);
    }
    free(entries);
    return fine;
}

bool sources_add_directory(struct sources *sources, const char *directory,
                           struct problem *problem) {
    size_t length = strlen(directory), before = sources->count;
    while (length > 1 && directory[length - 1] == '/')
        length--;
    char *root = memory_format("%.*s", (int)length, directory);
    bool fine = add_folder(&(struct walk){sources, length, problem}, root, 0);
    free(root);
    if (fine && sources->count == before)
        return problem_set(problem, "there is no .lua file in '%s'", directory);
    return fine;
}

void sources_digest(const struct sources *sources, char digest[65]) {
    struct digest *sum = digest_start();
    for (size_t i = 0; i < sources->count; i++) {
        const struct source *source = &sources->files[i];
        digest_add(sum, source->module, strlen(source->module) + 1);
        digest_add(sum, source->text, source->length + 1);
    }
    digest_finish(sum, digest);
}

void sources_free(struct sources *sources) {
    for (size_t i = 0; i < sources->count; i++) {
        free(sources->files[i].path);
        free(sources->files[i].module);
        free(sources->files[i].owned_text);
        free(sources->files[i].fault);
    }
    free(sources->files);
}
