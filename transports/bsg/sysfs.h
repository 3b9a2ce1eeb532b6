/* Reading /sys, /proc and /dev. With SMPCHECK_SYSROOT in the environment, all three are looked for
 * in that folder instead. */
#ifndef TRANSPORTS_BSG_SYSFS_H
#define TRANSPORTS_BSG_SYSFS_H

#include <glob.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sysfs_path {
    char text[PATH_MAX];
};

/* An absolute path, moved under the root. */
struct sysfs_path sysfs_path(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The first line of FOLDER/ATTRIBUTE without trailing blanks; empty if it cannot be read. */
void sysfs_read(const char *folder, const char *attribute, char *text, size_t capacity);

/* An attribute of 16 hex digits; 0 if it is anything else. */
uint64_t sysfs_read_address(const char *folder, const char *attribute);

bool sysfs_lies_below(const char *path, const char *folder);

/* The paths in a folder whose names match a pattern, in natural order. Release with globfree(). */
glob_t sysfs_list(const char *folder, const char *pattern);

/* Where the device of /sys/class/sas_expander/NAME really is: all that it leads to lies below. */
bool sysfs_expander_folder(const char *name, struct sysfs_path *folder);

#endif
