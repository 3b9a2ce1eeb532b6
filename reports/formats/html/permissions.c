/* A permission table as a picture: a row for each source group, a column for each destination. */
#include <string.h>

#include "reports/formats/html/html.h"
#include "transports/base/hex.h"

enum {
    TABLE_BYTES = MOST_GROUPS * MOST_GROUPS / 8,
    ZOOM = 16,
    MOST_LISTED = 6,
    MOST_RINGS = 12,
};

struct tables {
    int groups;
    int wrong_count;
    uint8_t expected[TABLE_BYTES];
    uint8_t got[TABLE_BYTES];
};

/* A square part of the table. */
struct window {
    int row;
    int column;
    int size;
};

enum cells {
    EXPECTED,
    GOT,
    WRONGLY_SET,
    WRONGLY_CLEAR,
};

static bool load_table(const json_t *permissions, const char *name, int groups, uint8_t *table) {
    const char *text = member_text(permissions, name);
    size_t length;
    return hex_decode(text, strlen(text), table, TABLE_BYTES, &length) &&
           length == (size_t)(groups * groups / 8);
}

static bool is_set(const struct tables *tables, enum cells cells, int row, int column) {
    int at = (row + 1) * (tables->groups / 8) - 1 - column / 8;
    unsigned expected = tables->expected[at];
    unsigned got = tables->got[at];
    unsigned bits[] = {expected, got, got & ~expected, expected & ~got};
    return bits[cells] >> column % 8 & 1;
}

static bool is_wrong(const struct tables *tables, int cell) {
    int row = cell / tables->groups;
    int column = cell % tables->groups;
    return is_set(tables, EXPECTED, row, column) != is_set(tables, GOT, row, column);
}

/* Each run of cells in a row is one stroke. */
static void put_cells(FILE *stream, const struct tables *tables, enum cells cells,
                      struct window window) {
    static const char *const styles[] = {"set", "set", "wrongly-set", "wrongly-clear"};
    fprintf(stream, "<path class=\"%s\" d=\"", styles[cells]);
    for (int y = 0; y < window.size; y++) {
        for (int x = 0; x < window.size; x++) {
            int start = x;
            while (x < window.size && is_set(tables, cells, window.row + y, window.column + x))
                x++;
            if (x > start)
                fprintf(stream, "M%d %d.5h%d", start, y, x - start);
        }
    }
    fputs("\"/>", stream);
}

static void put_axes(FILE *stream, struct window window) {
    int step = window.size == ZOOM ? 1 : window.size / 8;
    double font = window.size / 25.0;
    fputs("<path class=\"rules\" d=\"", stream);
    for (int at = 0; at <= window.size; at += step)
        fprintf(stream, "M%d 0v%dM0 %dh%d", at, window.size, at, window.size);
    fprintf(stream, "\"/><g font-size=\"%.2f\">", font);
    for (int at = 0; at < window.size; at += window.size / 8)
        fprintf(stream,
                "<text x=\"%d.5\" y=\"%.2f\">%d</text>"
                "<text class=\"row\" x=\"%.2f\" y=\"%d.5\">%d</text>",
                at, -font / 2, window.column + at, -font / 2, at, window.row + at);
    fputs("</g>", stream);
}

/* A few cells of a whole table are too small to notice. */
static void put_rings(FILE *stream, const struct tables *tables) {
    int groups = tables->groups;
    for (int cell = 0; cell < groups * groups; cell++)
        if (is_wrong(tables, cell))
            fprintf(stream, "<circle cx=\"%d.5\" cy=\"%d.5\" r=\"%d\"/>", cell % groups,
                    cell / groups, groups / 32);
}

static void put_picture(struct page page, const struct tables *tables, enum cells cells,
                        struct window window) {
    const char *caption = window.size > ZOOM ? "Got, the whole table"
                          : cells == GOT     ? "Got"
                                             : "Expected";
    double margin = window.size / 9.0;
    page_put(page, "<figure><figcaption>$r</figcaption>", caption);
    fprintf(page.stream, "<svg role=\"img\" aria-label=\"%s\" viewBox=\"%.1f %.1f %.1f %.1f\">",
            caption, -margin, -margin / 1.5, window.size + 1.4 * margin, window.size + margin);
    put_cells(page.stream, tables, cells, window);
    if (cells == GOT) {
        put_cells(page.stream, tables, WRONGLY_SET, window);
        put_cells(page.stream, tables, WRONGLY_CLEAR, window);
    }
    put_axes(page.stream, window);
    if (window.size > ZOOM && tables->wrong_count <= MOST_RINGS)
        put_rings(page.stream, tables);
    page_put(page, "</svg></figure>");
}

static int centred(int position, int groups) {
    int start = position < ZOOM ? 0 : position - ZOOM / 2;
    return start > groups - ZOOM ? groups - ZOOM : start;
}

static void put_legend(struct page page, const struct tables *tables) {
    long long wrong = tables->wrong_count;
    page_put(page,
             "<div class=\"legend\"><p>Rows are source groups, columns destinations.</p>"
             "<p><i class=\"set\"></i>permitted<br><i class=\"wrongly-set\"></i>wrongly "
             "permitted<br><i class=\"wrongly-clear\"></i>wrongly denied</p><p class=\"id\">");
    for (int cell = 0, listed = 0; listed < wrong && listed < MOST_LISTED; cell++) {
        int row = cell / tables->groups;
        int column = cell % tables->groups;
        if (!is_wrong(tables, cell))
            continue;
        fprintf(page.stream, "ZP[%d,%d] is %d<br>", row, column, is_set(tables, GOT, row, column));
        listed++;
    }
    page_put(page, "</p><p><b>$n wrong cell$r</b></p></div>", wrong, wording_plural(wrong));
}

void html_permissions(struct page page, const json_t *permissions, bool whole) {
    long long groups = member_number(permissions, "groups");
    struct tables tables = {groups == MOST_GROUPS ? MOST_GROUPS : MOST_GROUPS / 2};
    if (groups != tables.groups ||
        !load_table(permissions, "expected", tables.groups, tables.expected) ||
        !load_table(permissions, "got", tables.groups, tables.got))
        return;
    int first = 0;
    for (int cell = 0; cell < tables.groups * tables.groups; cell++)
        if (is_wrong(&tables, cell) && tables.wrong_count++ == 0)
            first = cell;
    struct window zoom = {centred(first / tables.groups, tables.groups),
                          centred(first % tables.groups, tables.groups), ZOOM};
    page_put(page, "<div class=\"permissions\">");
    put_picture(page, &tables, EXPECTED, zoom);
    put_picture(page, &tables, GOT, zoom);
    if (whole)
        put_picture(page, &tables, GOT, (struct window){0, 0, tables.groups});
    put_legend(page, &tables);
    page_put(page, "</div>\n");
}
