/* A journal on disk that awaits `recover`. */
#ifndef HARNESS_ENGINE_CUSTODY_PENDING_H
#define HARNESS_ENGINE_CUSTODY_PENDING_H

#include "harness/engine/custody/journal.h"
#include "harness/engine/custody/store.h"

bool pending_exists(const struct store *store);

/* After success the caller releases `journal->state`. */
bool pending_read(const struct store *store, struct journal *journal, struct problem *problem);

/* The `smpcheck recover` command, with the consent that the run had. The caller frees it. */
char *pending_command(const struct store *store, const char *target);

#endif
