#include "transports/bsg/expanders.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "transports/base/memory.h"
#include "transports/bsg/sysfs.h"

static const char name_prefix[] = "expander-";

static uint64_t read_address(const char *class, const char *name) {
    return sysfs_read_address(sysfs_path("/sys/class/%s/%s", class, name).text, "sas_address");
}

/* The first port on the way to an expander is the HBA's own, also in a cascade. */
static uint64_t read_initiator(const char *name) {
    struct sysfs_path folder;
    if (!sysfs_expander_folder(name, &folder))
        return 0;
    char *devices = strstr(folder.text, "/sys/devices/");
    char *port = strstr(devices ? devices : folder.text, "/port-");
    if (!port)
        return 0;
    *strchrnul(port + 1, '/') = '\0';

    glob_t phys = sysfs_list(folder.text, "phy-*");
    uint64_t address = phys.gl_pathc ? read_address("sas_phy", basename(phys.gl_pathv[0])) : 0;
    globfree(&phys);
    return address;
}

/* mvsas and aic94xx set no proc_name, but the adapter above the host is bound to its driver. */
static void read_driver(unsigned long host, struct bsg_expander *expander) {
    struct sysfs_path folder = sysfs_path("/sys/class/scsi_host/host%lu", host), bound;
    sysfs_read(folder.text, "proc_name", expander->driver, sizeof expander->driver);
    if (expander->driver[0] && strcmp(expander->driver, "(null)") != 0)
        return;
    folder = sysfs_path("/sys/class/scsi_host/host%lu/device/../driver", host);
    ssize_t length = readlink(folder.text, bound.text, sizeof bound.text - 1);
    bound.text[length > 0 ? length : 0] = '\0';
    snprintf(expander->driver, sizeof expander->driver, "%s", basename(bound.text));
}

static void describe(const char *name, struct bsg_expander *expander) {
    snprintf(expander->name, sizeof expander->name, "%s", name);
    snprintf(expander->node, sizeof expander->node, "/dev/bsg/%s", name);
    expander->address = read_address("sas_device", name);
    expander->initiator = read_initiator(name);

    struct sysfs_path folder = sysfs_path("/sys/class/sas_expander/%s", name);
    sysfs_read(folder.text, "vendor_id", expander->vendor, sizeof expander->vendor);
    sysfs_read(folder.text, "product_id", expander->product, sizeof expander->product);
    sysfs_read(folder.text, "product_rev", expander->firmware, sizeof expander->firmware);

    expander->host = strtoul(name + strlen(name_prefix), NULL, 10);
    read_driver(expander->host, expander);
}

struct bsg_expander *bsg_list_expanders(size_t *count) {
    glob_t found = sysfs_list(sysfs_path("/sys/class/sas_expander").text, "expander-*");
    *count = found.gl_pathc;
    struct bsg_expander *list = *count ? memory_zeroed(*count, sizeof *list) : NULL;
    for (size_t i = 0; i < *count; i++)
        describe(basename(found.gl_pathv[i]), &list[i]);
    globfree(&found);
    return list;
}

static bool is_node_of(const struct stat *file, const struct bsg_expander *expander) {
    if (S_ISCHR(file->st_mode)) {
        /* By number: a container or a udev rule may have put the node anywhere. */
        char number[32];
        char listed[32];
        snprintf(number, sizeof number, "%u:%u", major(file->st_rdev), minor(file->st_rdev));
        sysfs_read(sysfs_path("/sys/class/bsg/%s", expander->name).text, "dev", listed,
                   sizeof listed);
        if (listed[0])
            return strcmp(number, listed) == 0;
    }
    struct stat node;
    return stat(sysfs_path("%s", expander->node).text, &node) == 0 && node.st_dev == file->st_dev &&
           node.st_ino == file->st_ino;
}

static bool pick(const struct stat *file, uint64_t address, uint64_t initiator,
                 struct bsg_expander *expander) {
    size_t count = 0;
    struct bsg_expander *list = bsg_list_expanders(&count);
    bool found = false;
    for (size_t i = 0; i < count && !found; i++) {
        found = file ? is_node_of(file, &list[i])
                     : list[i].address == address && (!initiator || list[i].initiator == initiator);
        if (found)
            *expander = list[i];
    }
    free(list);
    return found;
}

bool bsg_identify_expander(const char *file, struct bsg_expander *expander) {
    struct stat status;
    return stat(file, &status) == 0 && pick(&status, 0, 0, expander);
}

bool bsg_find_expander(uint64_t address, uint64_t initiator, struct bsg_expander *expander) {
    return address != 0 && pick(NULL, address, initiator, expander);
}
