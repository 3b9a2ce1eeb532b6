#include "transports/base/shell.h"

#include <string.h>

#include "transports/base/memory.h"

char *shell_quote(const char *word) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
                                "_-+=:,./@";
    if (*word && !word[strspn(word, plain)])
        return memory_format("%s", word);
    char *quoted = memory_zeroed(4 * strlen(word) + sizeof "''", 1);
    char *end = quoted;
    *end++ = '\'';
    for (; *word; word++)
        if (*word == '\'')
            end = stpcpy(end, "'\\''");
        else
            *end++ = *word;
    *end = '\'';
    return quoted;
}

char *shell_literal_pattern(const char *text) {
    char *pattern = memory_zeroed(2 * strlen(text) + 1, 1);
    for (char *end = pattern; *text; *end++ = *text++)
        if (strchr("*?[\\", *text))
            *end++ = '\\';
    return pattern;
}
