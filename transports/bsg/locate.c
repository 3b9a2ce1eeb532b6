#include "transports/bsg/locate.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/prefix.h"
#include "transports/bsg/bsg.h"
#include "transports/bsg/sysfs.h"

static const char probe_hint[] = "'smpcheck probe' lists the expanders";

bool bsg_is_target(const char *target) {
    return after_prefix("/dev/bsg/", target) || after_prefix("bsg:", target) ||
           after_prefix("sas:", target);
}

/* SG_IO needs no write access, and opening must not stall or disturb a file that is no node. */
static int open_node(const char *path) {
    return open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

static bool locate_address(const char *digits, struct sysfs_path *path, struct problem *problem) {
    uint64_t address = 0;
    struct bsg_expander expander;
    if (!hex_address(digits, strlen(digits), &address))
        return problem_set(problem, "sas:%s: a SAS address is 16 hexadecimal digits", digits);
    if (!bsg_find_expander(address, 0, &expander))
        return problem_set(problem, "no expander has the SAS address %016" PRIx64 "; %s", address,
                           probe_hint);
    *path = sysfs_path("%s", expander.node);
    return true;
}

static bool locate(const char *target, struct sysfs_path *path, struct problem *problem) {
    const char *digits = after_prefix("sas:", target);
    const char *file = after_prefix("bsg:", target);
    if (digits)
        return locate_address(digits, path, problem);
    if (file)
        snprintf(path->text, sizeof path->text, "%s", file);
    else
        *path = sysfs_path("%s", target);
    if (!path->text[0])
        return problem_set(problem, "bsg: needs a path, as in bsg:/dev/bsg/expander-6:0");

    struct sysfs_path real;
    const char *name = basename(realpath(path->text, real.text) ? real.text : path->text);
    if (after_prefix("sas_host", name))
        return problem_set(problem, "%s is a host node: the HBA itself, not an expander; %s",
                           target, probe_hint);
    if (!file && !after_prefix("expander-", basename(target)))
        return problem_set(problem, "%s is not an expander's node; %s", target, probe_hint);
    return true;
}

int bsg_open_target(const char *target, struct bsg_expander *expander, struct problem *problem) {
    struct sysfs_path path;
    if (!locate(target, &path, problem))
        return -1;
    int file = open_node(path.text);
    if (file >= 0)
        bsg_identify_expander(path.text, expander);
    else if (errno == EACCES || errno == EPERM)
        problem_set(problem, "no permission to open %s: run as root", target);
    else
        problem_set(problem, "cannot open %s: %s; %s", target, strerror(errno), probe_hint);
    return file;
}

int bsg_reopen_expander(struct bsg_expander *expander) {
    /* Its old number comes first: the same initiator may reach it by a second node too. */
    struct bsg_expander now;
    bool unmoved = bsg_identify_expander(sysfs_path("%s", expander->node).text, &now) &&
                   now.address == expander->address && now.initiator == expander->initiator;
    if (!expander->address ||
        (!unmoved && !bsg_find_expander(expander->address, expander->initiator, &now)) ||
        strcmp(now.driver, expander->driver) != 0)
        return -1;
    int file = open_node(sysfs_path("%s", now.node).text);
    if (file >= 0)
        *expander = now;
    return file;
}
