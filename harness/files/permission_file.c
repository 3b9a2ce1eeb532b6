#include "harness/files/permission_file.h"

#include <stdlib.h>
#include <string.h>

#include "harness/files/hex_lines.h"

#define START_OPTION "--start"

struct reading {
    struct permission_file *file;
    bool has_start;
};

static bool take_start(struct reading *reading, const struct hex_line *line) {
    if (strncmp(line->text, START_OPTION, strlen(START_OPTION)) != 0)
        return hex_line_fail(line, "unknown option; the only one is --start=N");
    const char *sign = hex_line_skip_spaces(line->text + strlen(START_OPTION));
    const char *digits = *sign == '=' ? hex_line_skip_spaces(sign + 1) : "";
    size_t count = strspn(digits, "0123456789");
    unsigned long group = strtoul(digits, NULL, 10);
    if (count == 0 || !hex_line_is_over(digits + count) || group >= PERMISSION_FILE_MOST_GROUPS)
        return hex_line_fail(line, "write --start=N with a decimal zone group from 0 to %d",
                             PERMISSION_FILE_MOST_GROUPS - 1);

    /* A dump made in pages with --append repeats the option where it changes nothing. */
    struct permission_file *file = reading->file;
    if (!reading->has_start && file->row_count == 0)
        file->first_group = (unsigned)group;
    else if (group != file->first_group + file->row_count)
        return hex_line_fail(line,
                             "--start=%lu where group %u comes next; a file holds one "
                             "unbroken run of rows",
                             group, file->first_group + file->row_count);
    reading->has_start = true;
    return true;
}

static bool take_row(struct permission_file *file, const struct hex_line *line) {
    uint8_t row[sizeof file->rows[0]];
    size_t count = 0;
    if (!hex_line_bytes(line, row, sizeof row, &count))
        return false;
    if (count != 16 && count != 32)
        return hex_line_fail(line,
                             "a row of %zu byte%s; it takes 16 for 128 zone groups, or 32 "
                             "for 256",
                             count, count == 1 ? "" : "s");
    if (file->row_count > 0 && count != file->groups / 8)
        return hex_line_fail(line, "a row of %zu bytes, but the row on line %u has %u", count,
                             file->lines[0], file->groups / 8);
    file->groups = (unsigned)count * 8;
    unsigned group = file->first_group + file->row_count;
    if (group >= file->groups)
        return hex_line_fail(line,
                             "this is the row of group %u, but rows of %zu bytes end at "
                             "group %u",
                             group, count, file->groups - 1);
    memcpy(file->rows[file->row_count], row, count);
    file->lines[file->row_count++] = line->number;
    return true;
}

static bool take_line(void *context, const struct hex_line *line) {
    struct reading *reading = context;
    return line->text[0] == '-' ? take_start(reading, line) : take_row(reading->file, line);
}

bool permission_file_read(const char *path, struct permission_file *file, struct problem *problem) {
    memset(file, 0, sizeof *file);
    struct reading reading = {.file = file};
    if (!hex_lines_read(path, "permission rows", take_line, &reading, problem))
        return false;
    return file->row_count > 0 ||
           problem_set(problem, "%s: the file holds no permission rows", path);
}

bool permission_file_bit(const struct permission_file *file, unsigned row, unsigned group) {
    return group < file->groups && file->rows[row][(file->groups - 1 - group) / 8] >> group % 8 & 1;
}

void permission_file_write(const struct permission_file *file, FILE *stream) {
    fprintf(stream, "# For smp_conf_zone_perm_tbl --deduce --permf=FILE; %u zone groups.\n",
            file->groups);
    if (file->first_group > 0)
        fprintf(stream, START_OPTION "=%u\n", file->first_group);
    for (unsigned row = 0; row < file->row_count; row++)
        for (unsigned i = 0; i < file->groups / 8; i++)
            fprintf(stream, "%x%c", file->rows[row][i], i + 1 < file->groups / 8 ? ',' : '\n');
}
