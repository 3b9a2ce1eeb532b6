/* Files that are compiled into the program, so that it runs from anywhere. */
#ifndef TRANSPORTS_BASE_EMBEDDED_H
#define TRANSPORTS_BASE_EMBEDDED_H

#include <stddef.h>

struct embedded_file {
    const char *path; /* from the top of the source tree: "cases/sas2/lock.lua" */
    const char *text; /* ends with a NUL */
    size_t length;
};

/* Each is sorted by path and ends with a NULL path. */
extern const struct embedded_file embedded_files[]; /* Lua: cases, the runner, topologies */
extern const struct embedded_file report_assets[];  /* style sheets and scripts of reports/ */

const struct embedded_file *embedded_find(const struct embedded_file *files, const char *path);

#endif
