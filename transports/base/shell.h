/* Text made safe for a shell: words of a command that the user may paste, and patterns. */
#ifndef TRANSPORTS_BASE_SHELL_H
#define TRANSPORTS_BASE_SHELL_H

/* In single quotes, unless it needs none. The caller frees it. */
char *shell_quote(const char *word);

/* A pattern for glob() or fnmatch() that matches only this text. The caller frees it. */
char *shell_literal_pattern(const char *text);

#endif
