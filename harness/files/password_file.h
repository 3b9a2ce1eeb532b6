/* A zone manager password in the format of smp_utils' --fpass. */
#ifndef HARNESS_FILES_PASSWORD_FILE_H
#define HARNESS_FILES_PASSWORD_FILE_H

#include "harness/smp/layout.h"
#include "transports/base/problem.h"

/* A problem names file, line and cause, and never quotes the content. */
bool password_file_read(const char *path, uint8_t password[SMP_PASSWORD_BYTES],
                        struct problem *problem);

#endif
