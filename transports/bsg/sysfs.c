#include "transports/bsg/sysfs.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"
#include "transports/base/prefix.h"
#include "transports/base/shell.h"

struct sysfs_path sysfs_path(const char *format, ...) {
    struct sysfs_path path;
    const char *root = getenv("SMPCHECK_SYSROOT");
    snprintf(path.text, sizeof path.text, "%s", root ? root : "");
    size_t used = strlen(path.text);

    va_list values;
    va_start(values, format);
    vsnprintf(path.text + used, sizeof path.text - used, format, values);
    va_end(values);
    return path;
}

void sysfs_read(const char *folder, const char *attribute, char *text, size_t capacity) {
    char *path = memory_format("%s/%s", folder, attribute);
    FILE *file = fopen(path, "re");
    free(path);
    if (!file || !fgets(text, (int)capacity, file))
        text[0] = '\0';
    if (file)
        fclose(file);
    for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = '\0';
}

uint64_t sysfs_read_address(const char *folder, const char *attribute) {
    char text[32];
    uint64_t address = 0;
    sysfs_read(folder, attribute, text, sizeof text);
    return hex_address(text, strlen(text), &address) ? address : 0;
}

bool sysfs_lies_below(const char *path, const char *folder) {
    const char *rest = after_prefix(folder, path);
    return rest && *rest == '/';
}

static int by_version(const void *left, const void *right) {
    return strverscmp(*(char *const *)left, *(char *const *)right);
}

glob_t sysfs_list(const char *folder, const char *pattern) {
    char *escaped = shell_literal_pattern(folder);
    char *whole = memory_format("%s/%s", escaped, pattern);

    glob_t found = {0};
    if (glob(whole, GLOB_NOSORT, NULL, &found) == 0)
        qsort(found.gl_pathv, found.gl_pathc, sizeof *found.gl_pathv, by_version);
    free(whole);
    free(escaped);
    return found;
}

bool sysfs_expander_folder(const char *name, struct sysfs_path *folder) {
    if (realpath(sysfs_path("/sys/class/sas_expander/%s/device", name).text, folder->text))
        return true;
    /* Without that link, the class entry itself leads to FOLDER/sas_expander/NAME. */
    return realpath(sysfs_path("/sys/class/sas_expander/%s/../..", name).text, folder->text) &&
           strcmp(basename(folder->text), name) == 0;
}
