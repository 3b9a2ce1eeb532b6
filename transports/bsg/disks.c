#include "transports/bsg/disks.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "transports/base/memory.h"
#include "transports/base/prefix.h"
#include "transports/bsg/expanders.h"
#include "transports/bsg/sysfs.h"

struct disk {
    struct bsg_disk_use use; /* `how` stays empty while no use is known */
    struct sysfs_path folder;
    char number[24]; /* "8:17" */
};

struct disks {
    struct disk *list;
    size_t count;
};

static bool lies_below(const char *path, const char *folder) {
    const char *rest = after_prefix(folder, path);
    return rest && *rest == '/';
}

static void gather_below(const char *expander_folder, struct disks *disks) {
    glob_t blocks = sysfs_list(sysfs_path("/sys/class/block").text, "*");
    for (size_t i = 0; i < blocks.gl_pathc; i++) {
        struct disk disk = {0};
        if (!realpath(blocks.gl_pathv[i], disk.folder.text) ||
            !lies_below(disk.folder.text, expander_folder))
            continue;
        snprintf(disk.use.device, sizeof disk.use.device, "%s", basename(disk.folder.text));
        sysfs_read(disk.folder.text, "dev", disk.number, sizeof disk.number);
        disks->list = memory_resized(disks->list, disks->count + 1, sizeof disk);
        disks->list[disks->count++] = disk;
    }
    globfree(&blocks);
}

static struct disks gather(uint64_t address) {
    struct disks disks = {0};
    size_t count = 0;
    struct bsg_expander *expanders = bsg_list_expanders(&count);
    for (size_t i = 0; i < count; i++) {
        struct sysfs_path folder;
        if (expanders[i].address == address && sysfs_expander_folder(expanders[i].name, &folder))
            gather_below(folder.text, &disks);
    }
    free(expanders);
    return disks;
}

static void mark(struct disk *disk, const char *how, const char *detail) {
    if (disk->use.certain)
        return;
    snprintf(disk->use.how, sizeof disk->use.how, "%s%s", how, detail);
    disk->use.certain = true;
}

static void mark_by_node(struct disks *disks, const char *node, const char *how,
                         const char *detail) {
    const char *device = after_prefix("/dev/", node);
    for (size_t i = 0; device && i < disks->count; i++)
        if (strcmp(device, disks->list[i].use.device) == 0)
            mark(&disks->list[i], how, detail);
}

static void read_mount(struct disks *disks, const char *line) {
    char number[24];
    char place[160];
    char source[64];
    if (sscanf(line, "%*s %*s %23s %*s %159s", number, place) != 2)
        return;
    for (size_t i = 0; i < disks->count; i++)
        if (strcmp(number, disks->list[i].number) == 0)
            mark(&disks->list[i], "is mounted on ", place);
    /* btrfs gives a number of its own, and names the disk only as the source. */
    const char *rest = strstr(line, " - ");
    if (rest && sscanf(rest, " - %*s %63s", source) == 1)
        mark_by_node(disks, source, "is mounted on ", place);
}

static void read_swap(struct disks *disks, const char *line) {
    char node[64];
    if (sscanf(line, "%63s", node) == 1)
        mark_by_node(disks, node, "is in use as swap", "");
}

static void read_table(struct disks *disks, const char *path,
                       void (*read_line)(struct disks *, const char *)) {
    FILE *file = fopen(sysfs_path("%s", path).text, "re");
    if (!file)
        return;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, file) > 0)
        read_line(disks, line);
    free(line);
    fclose(file);
}

static void check_holders(struct disk *disk) {
    glob_t holders = sysfs_list(disk->folder.text, "holders/*");
    if (holders.gl_pathc > 0)
        mark(disk, "is held by ", basename(holders.gl_pathv[0]));
    globfree(&holders);
}

/* A database or a virtual machine can use a disk without claiming it. */
static void check_processes(struct disks *disks) {
    struct sysfs_path processes = sysfs_path("/proc");
    glob_t files = sysfs_list(processes.text, "[0-9]*/fd/*");
    for (size_t i = 0; i < files.gl_pathc; i++) {
        char node[64] = "";
        if (readlink(files.gl_pathv[i], node, sizeof node - 1) < 0)
            continue;
        char *process = files.gl_pathv[i] + strlen(processes.text) + 1;
        *strchrnul(process, '/') = '\0';
        mark_by_node(disks, node, "is open in process ", process);
    }
    globfree(&files);
}

static bool has_used_partition(const struct disks *disks, const struct disk *disk) {
    for (size_t i = 0; i < disks->count; i++)
        if (disks->list[i].use.certain && lies_below(disks->list[i].folder.text, disk->folder.text))
            return true;
    return false;
}

/* The kernel refuses a second exclusive open, which shows ZFS and mounts in other namespaces. */
static void check_claim(struct disk *disk) {
    int file = open(sysfs_path("/dev/%s", disk->use.device).text,
                    O_RDONLY | O_EXCL | O_NONBLOCK | O_CLOEXEC);
    if (file >= 0)
        close(file);
    else if (errno == EBUSY)
        mark(disk, "is held exclusively", "");
    else if (errno != ENOMEDIUM && errno != ENXIO)
        snprintf(disk->use.how, sizeof disk->use.how, "could not be checked for a holder: %s",
                 strerror(errno));
}

struct bsg_disk_use *bsg_disks_in_use(uint64_t expander_address, size_t *count) {
    *count = 0;
    struct disks disks = gather(expander_address);
    if (disks.count == 0)
        return NULL;
    read_table(&disks, "/proc/self/mountinfo", read_mount);
    read_table(&disks, "/proc/swaps", read_swap);
    for (size_t i = 0; i < disks.count; i++)
        check_holders(&disks.list[i]);
    check_processes(&disks);

    struct bsg_disk_use *uses = NULL;
    for (struct disk *disk = disks.list; disk < disks.list + disks.count; disk++) {
        if (!disk->use.certain && !has_used_partition(&disks, disk))
            check_claim(disk);
        if (!disk->use.how[0])
            continue;
        uses = memory_resized(uses, *count + 1, sizeof *uses);
        uses[(*count)++] = disk->use;
    }
    free(disks.list);
    return uses;
}
