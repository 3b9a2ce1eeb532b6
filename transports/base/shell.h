/* Words for a command line that the user is invited to paste. */
#ifndef TRANSPORTS_BASE_SHELL_H
#define TRANSPORTS_BASE_SHELL_H

/* In single quotes, unless it needs none. The caller frees it. */
char *shell_quote(const char *word);

#endif
