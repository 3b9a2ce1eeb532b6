/* Finding passwords that were seen earlier where no layout expects them: in other frames, and as
 * hex or text in log lines. Memory is bounded: the first and the latest passwords are kept. */
#ifndef REPORTS_CAPTURE_SECRETS_H
#define REPORTS_CAPTURE_SECRETS_H

#include "harness/smp/layout.h"

struct secrets;

struct secrets *secrets_new(void);
void secrets_free(struct secrets *secrets);

void secrets_add(struct secrets *secrets, const uint8_t password[SMP_PASSWORD_BYTES]);

/* Where it finds one in `bytes`, writes '*' at the same place of `copy`. A password so plain that
 * ordinary frames hold it by chance, such as one set bit, is not looked for. True if it wrote. */
bool secrets_hide_in_frame(const struct secrets *secrets, const uint8_t *bytes, size_t length,
                           uint8_t *copy);

/* In place, with '*'. Also hides the value of a "password=" setting. True if it changed. */
bool secrets_hide_in_text(const struct secrets *secrets, char *text, size_t length);

/* A target or a shell command with "password=MASKED" for each such setting. The caller frees it. */
char *secrets_hide_setting(const char *text, bool is_shell_command);

#endif
