/* An expander's files under $XDG_STATE_HOME/smpcheck: the run lock, the journal, the snapshot. */
#ifndef HARNESS_ENGINE_CUSTODY_STORE_H
#define HARNESS_ENGINE_CUSTODY_STORE_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

#include "transports/base/problem.h"

/* All zero is a store that is not in use. */
struct store {
    char folder[PATH_MAX - 64];
    char key[24];
    bool locked;
    int lock;
};

enum store_lock_outcome {
    STORE_LOCKED,
    STORE_TAKEN, /* by another process */
    STORE_UNUSABLE,
};

/* Touches no file. An expander that tells no address is known by the target that names it. */
bool store_locate(struct store *store, uint64_t address, const char *target,
                  struct problem *problem);

/* Makes the folder if need be. The lock ends with store_close() or with the process. */
enum store_lock_outcome store_lock(struct store *store, struct problem *problem);

void store_close(struct store *store);

/* `suffix` picks the file, such as "journal". Returns `path`. */
char *store_path(const struct store *store, const char *suffix, char path[PATH_MAX]);

bool store_holds(const struct store *store, const char *suffix);

/* These are atomic, and on disk when they return. Files are for their owner alone. */
bool store_write(const struct store *store, const char *suffix, const char *text, size_t length,
                 struct problem *problem);
bool store_remove(const struct store *store, const char *suffix, struct problem *problem);
bool store_rename(const struct store *store, const char *suffix, const char *new_suffix,
                  struct problem *problem);

#endif
