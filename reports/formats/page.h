/* Formatted output in which every inserted text is escaped, so that a writer cannot forget to. */
#ifndef REPORTS_FORMATS_PAGE_H
#define REPORTS_FORMATS_PAGE_H

#include <jansson.h>
#include <stdio.h>

enum page_syntax {
    PAGE_PLAIN,
    PAGE_HTML, /* text, and attribute values in double quotes */
    PAGE_MARKDOWN,
    PAGE_TAP,    /* a test line, where # starts a directive */
    PAGE_QUOTED, /* within double quotes in YAML or Lua */
    PAGE_CSV,    /* within double quotes, at the start of a cell */
};

struct page {
    FILE *stream;
    enum page_syntax syntax;
};

/* The format is written as it is, but for these:
 *   $s  const char *, escaped
 *   $j  json_t * string, escaped and then released
 *   $r  const char * that is the program's own, not escaped
 *   $n  long long */
void page_put(struct page page, const char *format, ...);

#endif
