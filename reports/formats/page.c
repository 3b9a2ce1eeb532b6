#include "reports/formats/page.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "reports/member.h"
#include "transports/base/printable.h"

static const char *const special[] = {
    [PAGE_PLAIN] = "",
    [PAGE_HTML] = "&<>\"'",
    /* The last three would start a link, a mention or a formula on a code host. */
    [PAGE_MARKDOWN] = "&<>\\`*_[]|~#!:@$",
    [PAGE_TAP] = "#\\",
    [PAGE_QUOTED] = "\"\\",
    [PAGE_CSV] = "\"",
};

static void put_special(struct page page, const char *at) {
    if (page.syntax == PAGE_HTML || (page.syntax == PAGE_MARKDOWN && strchr("&<>", *at)))
        fprintf(page.stream, "&#%d;", *at);
    else if (page.syntax == PAGE_MARKDOWN && *at == ':' && (at[1] == ' ' || !at[1]))
        fputc(':', page.stream);
    else
        fprintf(page.stream, "%c%c", page.syntax == PAGE_CSV ? '"' : '\\', *at);
}

static void put_escaped(struct page page, const char *untrusted) {
    char *inert = printable_new(untrusted, strlen(untrusted));
    char first = inert[strspn(inert, " ")];
    /* A spreadsheet would take such a cell for a formula. */
    if (page.syntax == PAGE_CSV && first && strchr("=+-@", first))
        fputc('\'', page.stream);
    for (const char *at = inert; *at;) {
        size_t plain = strcspn(at, special[page.syntax]);
        fwrite(at, 1, plain, page.stream);
        at += plain;
        if (*at)
            put_special(page, at++);
    }
    free(inert);
}

void page_put(struct page page, const char *format, ...) {
    va_list values;
    va_start(values, format);
    for (const char *mark; (mark = strchr(format, '$')); format = mark + 2) {
        fwrite(format, 1, (size_t)(mark - format), page.stream);
        if (mark[1] == 's') {
            put_escaped(page, va_arg(values, const char *));
        } else if (mark[1] == 'j') {
            json_t *text = va_arg(values, json_t *);
            put_escaped(page, member_string(text));
            json_decref(text);
        } else if (mark[1] == 'r') {
            fputs(va_arg(values, const char *), page.stream);
        } else {
            fprintf(page.stream, "%lld", va_arg(values, long long));
        }
    }
    fputs(format, page.stream);
    va_end(values);
}
