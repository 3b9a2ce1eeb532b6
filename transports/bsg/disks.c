#include "transports/bsg/disks.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "transports/base/memory.h"
#include "transports/base/prefix.h"
#include "transports/bsg/sysfs.h"

struct disk {
    struct bsg_disk_use use; /* `how` stays empty while no use is known */
    struct sysfs_path folder;
    char number[24]; /* "8:17"; empty for a character device */
    bool is_block;
};

struct disks {
    struct disk *list;
    size_t count;
};

/* Each of a SCSI device's nodes has a class of its own. */
static const struct node_class {
    const char *name, *pattern, *folder_in_dev;
    bool is_block;
} classes[] = {
    {"block", "*", "", true},  {"scsi_tape", "*", ""},    {"scsi_changer", "*", ""},
    {"scsi_generic", "*", ""}, {"bsg", "[0-9]*", "bsg/"},
};

static void gather_class(const struct node_class *class, const struct bsg_risk *risk,
                         struct disks *disks) {
    glob_t nodes = sysfs_list(sysfs_path("/sys/class/%s", class->name).text, class->pattern);
    for (size_t i = 0; i < nodes.gl_pathc; i++) {
        struct disk disk = {.is_block = class->is_block};
        if (realpath(nodes.gl_pathv[i], disk.folder.text))
            disk.use.why = bsg_risk_of(risk, disk.folder.text);
        if (!disk.use.why)
            continue;
        snprintf(disk.use.device, sizeof disk.use.device, "%s%s", class->folder_in_dev,
                 basename(disk.folder.text));
        if (disk.is_block)
            sysfs_read(disk.folder.text, "dev", disk.number, sizeof disk.number);
        disks->list = memory_resized(disks->list, disks->count + 1, sizeof disk);
        disks->list[disks->count++] = disk;
    }
    globfree(&nodes);
}

static struct disks gather(const struct bsg_reach *reach) {
    struct disks disks = {0};
    struct bsg_risk *risk = bsg_risk_new(reach);
    for (size_t i = 0; bsg_risk_is_possible(risk) && i < COUNT_OF(classes); i++)
        gather_class(&classes[i], risk, &disks);
    bsg_risk_free(risk);
    return disks;
}

static void mark(struct disk *disk, enum bsg_use_kind kind, const char *how, const char *detail) {
    if (disk->use.kind != BSG_USE_UNCHECKED)
        return;
    snprintf(disk->use.how, sizeof disk->use.how, "%s%s", how, detail);
    disk->use.kind = kind;
}

static void mark_by_node(struct disks *disks, const char *node, enum bsg_use_kind kind,
                         const char *how, const char *detail) {
    const char *device = after_prefix("/dev/", node);
    for (size_t i = 0; device && i < disks->count; i++)
        if (strcmp(device, disks->list[i].use.device) == 0)
            mark(&disks->list[i], kind, how, detail);
}

static void read_mount(struct disks *disks, const char *line) {
    char number[24];
    char place[160];
    char source[64];
    if (sscanf(line, "%*s %*s %23s %*s %159s", number, place) != 2)
        return;
    for (size_t i = 0; i < disks->count; i++)
        if (strcmp(number, disks->list[i].number) == 0)
            mark(&disks->list[i], BSG_USE_LASTING, "is mounted on ", place);
    /* btrfs gives a number of its own, and names the disk only as the source. */
    const char *rest = strstr(line, " - ");
    if (rest && sscanf(rest, " - %*s %63s", source) == 1)
        mark_by_node(disks, source, BSG_USE_LASTING, "is mounted on ", place);
}

static void read_swap(struct disks *disks, const char *line) {
    char node[64];
    if (sscanf(line, "%63s", node) == 1)
        mark_by_node(disks, node, BSG_USE_LASTING, "is in use as swap", "");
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
        mark(disk, BSG_USE_LASTING, "is held by ", basename(holders.gl_pathv[0]));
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
        mark_by_node(disks, node, BSG_USE_OPEN, "is open in process ", process);
    }
    globfree(&files);
}

static bool has_used_partition(const struct disks *disks, const struct disk *disk) {
    for (size_t i = 0; i < disks->count; i++)
        if (disks->list[i].use.kind != BSG_USE_UNCHECKED &&
            sysfs_lies_below(disks->list[i].folder.text, disk->folder.text))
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
        mark(disk, BSG_USE_OPEN, "is held exclusively", "");
    else if (errno != ENOMEDIUM && errno != ENXIO)
        snprintf(disk->use.how, sizeof disk->use.how, "could not be checked for a holder: %s",
                 strerror(errno));
}

struct bsg_disk_use *bsg_disks_in_use(const struct bsg_reach *reach, size_t *count) {
    *count = 0;
    struct disks disks = gather(reach);
    if (disks.count == 0)
        return NULL;
    read_table(&disks, "/proc/self/mountinfo", read_mount);
    read_table(&disks, "/proc/swaps", read_swap);
    for (size_t i = 0; i < disks.count; i++)
        check_holders(&disks.list[i]);
    check_processes(&disks);

    struct bsg_disk_use *uses = NULL;
    for (struct disk *disk = disks.list; disk < disks.list + disks.count; disk++) {
        /* Opening a tape can rewind it. */
        if (disk->is_block && disk->use.kind == BSG_USE_UNCHECKED &&
            !has_used_partition(&disks, disk))
            check_claim(disk);
        if (!disk->use.how[0])
            continue;
        uses = memory_resized(uses, *count + 1, sizeof *uses);
        uses[(*count)++] = disk->use;
    }
    free(disks.list);
    return uses;
}
