#include "transports/bsg/at_risk.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"
#include "transports/bsg/driver.h"
#include "transports/bsg/expanders.h"
#include "transports/bsg/sysfs.h"

struct placed_expander {
    struct sysfs_path folder;
    unsigned long host;
    bool is_ours, is_flat;
    bool may_share_enclosure;
};

struct bsg_risk {
    const struct bsg_reach *reach;
    struct placed_expander *expanders;
    size_t count;
    bool knows_ours;
};

static bool is_attached(const struct bsg_reach *reach, uint64_t address) {
    for (size_t i = 0; i < reach->attached_count; i++)
        if (reach->attached[i] == address)
            return true;
    return false;
}

void bsg_reach_add(struct bsg_reach *reach, uint64_t attached) {
    if (reach->attached_count == BSG_MOST_ATTACHED)
        reach->has_unknown_devices = true;
    else if (!is_attached(reach, attached))
        reach->attached[reach->attached_count++] = attached;
}

static uint64_t read_of_device(const char *name, const char *attribute) {
    return sysfs_read_address(sysfs_path("/sys/class/sas_device/%s", name).text, attribute);
}

uint64_t bsg_digest_end_devices(void) {
    glob_t found = sysfs_list(sysfs_path("/sys/class/sas_device").text, "end_device-*");
    uint64_t digest = found.gl_pathc;
    for (size_t i = 0; i < found.gl_pathc; i++)
        digest += sysfs_read_address(found.gl_pathv[i], "sas_address");
    globfree(&found);
    return digest;
}

/* Some drivers tell it only for end devices. 0 if none does. */
static uint64_t read_enclosure(const char *name, const char *folder) {
    uint64_t enclosure = read_of_device(name, "enclosure_identifier");
    glob_t devices = sysfs_list(folder, "port-*/end_device-*");
    for (size_t i = 0; !enclosure && i < devices.gl_pathc; i++)
        enclosure = read_of_device(basename(devices.gl_pathv[i]), "enclosure_identifier");
    globfree(&devices);
    return enclosure;
}

static bool may_be_ours(const struct bsg_reach *reach, uint64_t enclosure) {
    return !enclosure || !reach->enclosure || enclosure == reach->enclosure;
}

struct bsg_risk *bsg_risk_new(const struct bsg_reach *reach) {
    struct bsg_risk *risk = memory_zeroed(1, sizeof *risk);
    struct bsg_expander *list = bsg_list_expanders(&risk->count);
    risk->reach = reach;
    risk->expanders = memory_zeroed(risk->count + 1, sizeof *risk->expanders);
    for (size_t i = 0; i < risk->count; i++) {
        struct placed_expander *placed = &risk->expanders[i];
        if (!sysfs_expander_folder(list[i].name, &placed->folder))
            placed->folder = sysfs_path("/sys/class/sas_expander/%s", list[i].name);
        placed->host = list[i].host;
        placed->is_ours = list[i].address == reach->expander;
        placed->is_flat = bsg_driver_named(list[i].driver)->has_flat_sysfs;
        placed->may_share_enclosure =
            reach->cycles_power &&
            may_be_ours(reach, read_enclosure(list[i].name, placed->folder.text));
        risk->knows_ours |= placed->is_ours;
    }
    free(list);
    return risk;
}

void bsg_risk_free(struct bsg_risk *risk) {
    free(risk->expanders);
    free(risk);
}

bool bsg_risk_is_possible(const struct bsg_risk *risk) {
    return risk->knows_ours || risk->reach->attached_count > 0;
}

/* Where a device hangs: its host, and its end device unless it is a volume of the HBA's making. */
struct place {
    bool has_host, has_end_device;
    unsigned long host;
    uint64_t address, enclosure;
};

static struct place place_of(const char *folder) {
    struct place place = {0};
    const char *devices = strstr(folder, "/sys/devices/");
    const char *host = strstr(devices ? devices : folder, "/host");
    const char *end_device = host ? strstr(host, "/end_device-") : NULL;
    char *end = NULL, name[64];
    if (host)
        place.host = strtoul(host + strlen("/host"), &end, 10);
    place.has_host = end && *end == '/';
    if (!end_device)
        return place;
    snprintf(name, sizeof name, "%.*s", (int)strcspn(end_device + 1, "/"), end_device + 1);
    place.has_end_device = true;
    place.address = read_of_device(name, "sas_address");
    place.enclosure = read_of_device(name, "enclosure_identifier");
    return place;
}

/* Whether sysfs leaves it open that the device is behind this expander. */
static bool may_be_behind(const struct bsg_reach *reach, const struct placed_expander *expander,
                          const struct place *place) {
    if (!place->has_host || place->host != expander->host)
        return false;
    if (!place->has_end_device)
        return true;
    if (!expander->is_flat)
        return false;
    return expander->is_ours ? !place->address || reach->has_unknown_devices
                             : may_be_ours(reach, place->enclosure);
}

const char *bsg_risk_of(const struct bsg_risk *risk, const char *folder) {
    const struct bsg_reach *reach = risk->reach;
    struct place place = place_of(folder);
    const char *remark = NULL;
    if (place.address && is_attached(reach, place.address))
        return "";
    for (size_t i = 0; risk->knows_ours && i < risk->count; i++) {
        const struct placed_expander *expander = &risk->expanders[i];
        bool is_below = sysfs_lies_below(folder, expander->folder.text);
        if (expander->is_ours && is_below)
            return "";
        bool may_be = may_be_behind(reach, expander, &place);
        if (expander->is_ours && may_be)
            remark = " (the HBA does not tell whether it lies behind the expander)";
        else if (expander->may_share_enclosure && (is_below || may_be) && !remark)
            remark = " (it may be in the enclosure whose power is cycled)";
    }
    return remark;
}
