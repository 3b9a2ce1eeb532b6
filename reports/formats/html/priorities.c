/* The priority matrix: for each function, which result won when two faults met. */
#include <string.h>

#include "reports/formats/html/html.h"
#include "transports/base/memory.h"

enum {
    MOST_RESULTS = 16
};

struct grid {
    size_t count;
    const char *titles[MOST_RESULTS];
};

static const struct {
    const char *outcome;
    const char *style;
    const char *symbol;
    const char *meaning;
} outcomes[] = {
    {"kept", "pass", "&#10003;", "the row's result won"},
    {"broken", "fail", "&#10007;", "it did not"},
    {"impossible", "impossible", "&middot;", "the two cannot occur together"},
    {"not-tested", "not-tested", "?", "not tested"},
};

static size_t losses(const json_t *pairs, const char *title) {
    size_t count = 0;
    EACH (pair, pairs)
        count += member_is(pair, "second", title);
    return count;
}

/* A result ranks by how many others come before it. */
static void add_title(struct grid *grid, const json_t *pairs, const char *title) {
    for (size_t i = 0; i < grid->count; i++)
        if (strcmp(grid->titles[i], title) == 0)
            return;
    if (grid->count == MOST_RESULTS)
        return;
    size_t at = grid->count++;
    for (; at > 0 && losses(pairs, grid->titles[at - 1]) > losses(pairs, title); at--)
        grid->titles[at] = grid->titles[at - 1];
    grid->titles[at] = title;
}

static void put_cell(struct page page, const json_t *pairs, const char *first, const char *second) {
    EACH (pair, pairs) {
        if (!member_is(pair, "first", first) || !member_is(pair, "second", second))
            continue;
        size_t i = 0;
        while (i + 1 < COUNT_OF(outcomes) && !member_is(pair, "outcome", outcomes[i].outcome))
            i++;
        page_put(page, "<td class=\"$r\" title=\"$s before $s: $r\">", outcomes[i].style, first,
                 second, outcomes[i].outcome);
        if (member_has(pair, "case"))
            page_put(page, "<a href=\"#c-$s\">$r</a></td>", member_text(pair, "case"),
                     outcomes[i].symbol);
        else
            page_put(page, "$r</td>", outcomes[i].symbol);
        return;
    }
    page_put(page, "<td></td>");
}

/* "23h" of "ZONE LOCK VIOLATION (23h)". */
static json_t *code_of(const char *title) {
    const char *code = strrchr(title, '(');
    code = code ? code + 1 : title;
    return member_format("%.*s", (int)strcspn(code, ")"), code);
}

static void put_grid(struct page page, const char *function, const json_t *pairs) {
    struct grid grid = {0};
    EACH (pair, pairs) {
        add_title(&grid, pairs, member_text(pair, "first"));
        add_title(&grid, pairs, member_text(pair, "second"));
    }
    page_put(page, "<table class=\"grid\"><tr><th class=\"function\">$s</th>", function);
    for (size_t column = 1; column < grid.count; column++)
        page_put(page, "<th title=\"$s\">$j</th>", grid.titles[column],
                 code_of(grid.titles[column]));
    page_put(page, "</tr>\n");
    for (size_t row = 0; row + 1 < grid.count; row++) {
        page_put(page, "<tr><th>$s</th>", grid.titles[row]);
        for (size_t column = 1; column < grid.count; column++)
            put_cell(page, pairs, grid.titles[row], grid.titles[column]);
        page_put(page, "</tr>\n");
    }
    page_put(page, "</table>\n");
}

void html_priorities(struct page page, const json_t *priorities) {
    if (!json_array_size(priorities))
        return;
    json_t *by_function = json_object();
    EACH (pair, priorities)
        json_array_append(member_array(by_function, member_text(pair, "function")), pair);
    page_put(page, "<section id=\"priorities\"><h2>Result priorities</h2>\n<p class=\"key\">"
                   "A request with the faults of a row and a column must get the row's result.");
    for (size_t i = 0; i < COUNT_OF(outcomes); i++)
        page_put(page, " <span><b class=\"$r\">$r</b> $r</span>", outcomes[i].style,
                 outcomes[i].symbol, outcomes[i].meaning);
    page_put(page, "</p><div class=\"grids\">\n");
    const char *function;
    json_t *pairs;
    json_object_foreach (by_function, function, pairs)
        put_grid(page, function, pairs);
    page_put(page, "</div></section>\n");
    json_decref(by_function);
}
