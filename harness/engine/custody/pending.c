#include "harness/engine/custody/pending.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/restorer.h"
#include "transports/base/memory.h"
#include "transports/base/shell.h"

bool pending_exists(const struct store *store) {
    return store->key[0] && store_holds(store, "journal");
}

static bool parse_file(FILE *file, struct journal *journal, struct problem *problem) {
    char *text = memory_zeroed(JOURNAL_MOST_BYTES + 1, 1);
    size_t length = fread(text, 1, JOURNAL_MOST_BYTES + 1, file);
    if (ferror(file))
        problem_set(problem, "%s", strerror(errno));
    bool parsed =
        !ferror(file) && journal_parse(text, length, restorer_check_journal, journal, problem);
    free(text);
    return parsed;
}

bool pending_read(const struct store *store, struct journal *journal, struct problem *problem) {
    char path[PATH_MAX];
    struct problem cause;
    FILE *file = fopen(store_path(store, "journal", path), "rbe");
    if (!file)
        problem_set(&cause, "%s", strerror(errno));
    bool parsed = file && parse_file(file, journal, &cause);
    if (file)
        fclose(file);
    if (!parsed)
        problem_set(problem,
                    "cannot use the journal %s: %s. It is kept, and so is the "
                    "snapshot beside it; `recover --discard` gives it up",
                    path, cause.text);
    return parsed;
}

char *pending_command(const struct store *store, const char *target) {
    struct journal journal;
    struct problem ignored;
    char allow[CONSENT_TEXT_SIZE] = "";
    if (pending_read(store, &journal, &ignored)) {
        consent_format(journal.consent, allow);
        json_decref(journal.state);
    }
    char *quoted = shell_quote(target);
    char *command =
        memory_format("smpcheck recover %s%s%s", quoted, *allow ? " --allow " : "", allow);
    free(quoted);
    return command;
}
