#include "harness/cli/output/out_folder.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "reports/capture/secrets.h"
#include "reports/formats/format.h"
#include "reports/output.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"

enum {
    LONGEST_FOLDER_NAME = 48
};

/* Numbered, since two targets may come to the same name. */
char *out_folder_of_target(const char *out, size_t number, const char *target) {
    char *shown = secrets_hide_setting(target, false);
    char name[LONGEST_FOLDER_NAME + 1];
    size_t length = 0;
    for (const char *letter = shown; *letter && length < LONGEST_FOLDER_NAME; letter++)
        if (isalnum((unsigned char)*letter) || *letter == '.' || *letter == '_')
            name[length++] = *letter;
        else if (length > 0 && name[length - 1] != '-')
            name[length++] = '-';
    free(shown);
    return memory_format("%s/%zu-%.*s", out, number, (int)length, name);
}

/* A run does not write these, so a file of that name may be the user's own. */
static bool set_aside(const char *path, struct problem *problem) {
    char *old = memory_format("%s.old", path);
    bool moved = rename(path, old) == 0 || errno == ENOENT ||
                 problem_set(problem, "cannot rename %s: %s", path, strerror(errno));
    free(old);
    return moved;
}

static bool is_named(const char *path, struct argument_list words) {
    for (size_t i = 0; i < words.count; i++)
        if (output_would_replace(path, words.values[i]))
            return true;
    return false;
}

static bool holds_a_run(const char *folder) {
    char *results = memory_format("%s/results.json", folder);
    bool holds = access(results, F_OK) == 0;
    free(results);
    return holds;
}

static bool clear(const char *folder, struct argument_list spared, struct problem *problem) {
    bool held_a_run = holds_a_run(folder), removed = true;
    for (const struct format *format = formats; format->name; format++) {
        char *path = memory_format("%s/%s", folder, format->file);
        if (!is_named(path, spared) && (format->in_every_run || held_a_run))
            removed &= (format->in_every_run ? output_remove : set_aside)(path, problem);
        free(path);
    }
    return removed;
}

bool out_folder_clear(const char *folder, struct problem *problem) {
    return clear(folder, (struct argument_list){0}, problem);
}

static void clear_if_used(const char *folder, struct argument_list words) {
    struct problem problem;
    if (*folder && holds_a_run(folder) && !clear(folder, words, &problem))
        command_notify(problem.text);
}

/* After a mistake, any word may have been meant as a target, and as any of them. */
static void clear_with_targets(const char *out, struct argument_list words) {
    clear_if_used(out, words);
    for (size_t i = 0; i < words.count; i++)
        for (size_t number = 1; number <= i + 1; number++) {
            char *folder = out_folder_of_target(out, number, words.values[i]);
            clear_if_used(folder, words);
            free(folder);
        }
}

void out_folder_clear_for(struct argument_list words) {
    bool given = false;
    for (size_t i = 0; i < words.count; i++) {
        const char *out = after_prefix("--out=", words.values[i]);
        bool is_apart = strcmp(words.values[i], "--out") == 0;
        given |= out || is_apart;
        if (is_apart ? i + 1 < words.count && *words.values[i + 1] : out && *out)
            clear_with_targets(is_apart ? words.values[i + 1] : out, words);
    }
    if (!given)
        clear_with_targets(COMMAND_DEFAULT_OUT, words);
}
