#include "harness/files/phy_file.h"

#include <string.h>

#include "harness/files/hex_lines.h"

enum {
    DESCRIPTOR_BYTES = 4
};

static bool take_descriptor(struct phy_file *file, const struct hex_line *line,
                            const uint8_t *bytes) {
    struct phy_file_entry entry = {bytes[0], bytes[1], bytes[3], line->number};
    if (entry.flags & ~PHY_FILE_WRITABLE_FLAGS)
        return hex_line_fail(line,
                             "flags %02Xh; only the bits 20h, 10h and 04h can be written "
                             "(the order is phy, flags, 0, zone group)",
                             entry.flags);
    if (bytes[2] != 0)
        return hex_line_fail(line,
                             "the third byte is %02Xh, but it is reserved (the order is "
                             "phy, flags, 0, zone group)",
                             bytes[2]);
    for (unsigned i = 0; i < file->count; i++)
        if (file->entries[i].phy == entry.phy)
            return hex_line_fail(line, "phy %u (%02Xh) is already on line %u", entry.phy, entry.phy,
                                 file->entries[i].line);
    file->entries[file->count++] = entry;
    return true;
}

static bool take_line(void *context, const struct hex_line *line) {
    uint8_t bytes[PHY_FILE_MOST_PHYS * DESCRIPTOR_BYTES];
    size_t count = 0;
    if (!hex_line_bytes(line, bytes, sizeof bytes, &count))
        return false;
    if (count % DESCRIPTOR_BYTES != 0 || count > sizeof bytes)
        return hex_line_fail(line, "%zu byte%s; a phy takes 4: phy, flags, 0, zone group", count,
                             count == 1 ? "" : "s");
    for (size_t i = 0; i < count; i += DESCRIPTOR_BYTES)
        if (!take_descriptor(context, line, bytes + i))
            return false;
    return true;
}

bool phy_file_read(const char *path, struct phy_file *file, struct problem *problem) {
    memset(file, 0, sizeof *file);
    return hex_lines_read(path, "phys", take_line, file, problem);
}

void phy_file_write(const struct phy_file *file, FILE *stream) {
    fputs("# For smp_conf_zone_phy_info --pconf=FILE; in hex: phy, flags, 0, zone group.\n",
          stream);
    for (unsigned i = 0; i < file->count; i++) {
        const struct phy_file_entry *entry = &file->entries[i];
        fprintf(stream, "%x,%x,0,%x\n", entry->phy, entry->flags & PHY_FILE_WRITABLE_FLAGS,
                entry->group);
    }
}
