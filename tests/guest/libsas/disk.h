/* Just enough of a disk for Linux to attach it. It reads as zeros and forgets what is written. */
#ifndef TESTS_GUEST_LIBSAS_DISK_H
#define TESTS_GUEST_LIBSAS_DISK_H

#include "tests/guest/module/guest_libsas.h"

/* `answer` comes zeroed. */
void disk_answer(const struct hba_task *task, struct hba_event *answer);

#endif
