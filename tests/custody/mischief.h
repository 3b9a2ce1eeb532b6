/* What the worst of cases might do to an expander. */
#ifndef TESTS_CUSTODY_MISCHIEF_H
#define TESTS_CUSTODY_MISCHIEF_H

#include "tests/custody/fixture.h"

/* Random writes and controls, through the guard. Most are accepted, and none is cleaned up. */
void mischief_make(struct fixture *fixture, uint64_t seed, unsigned steps);

/* One row of ones and zeros in a pattern, or one phy's group. Both need the lock. */
enum session_status mischief_load_row(struct fixture *fixture, unsigned initiator, unsigned group,
                                      uint8_t pattern, unsigned save);
enum session_status mischief_load_phy(struct fixture *fixture, unsigned initiator, unsigned phy,
                                      unsigned group, unsigned save);

uint64_t mischief_random(uint64_t *state);

#endif
