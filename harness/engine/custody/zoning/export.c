/* The snapshot as smp_utils' files, for whoever has to put it back without smpcheck. */
#include <stdlib.h>
#include <string.h>

#include "harness/engine/custody/zoning/zoning.h"
#include "harness/files/permission_file.h"
#include "harness/files/phy_file.h"

/* Each is false if the snapshot lacks those values. */
static bool put_permissions(const struct zoning_state *found, enum value_set set, FILE *stream) {
    struct permission_file file = {.groups = found->general.groups,
                                   .row_count = found->general.groups};
    memcpy(file.rows, found->tables[set].rows, sizeof file.rows);
    permission_file_write(&file, stream);
    return found->tables[set].read;
}

static bool put_phys(const struct zoning_state *found, enum value_set set, FILE *stream) {
    struct phy_file file = {0};
    for (unsigned phy = 0; phy < found->general.phys; phy++) {
        const struct zoning_phy *facts = &found->phys[phy];
        if (set == VALUES_CURRENT ? facts->read : facts->has_copies)
            file.entries[file.count++] = (struct phy_file_entry){
                (uint8_t)phy, facts->zone[set].flags, facts->zone[set].group};
    }
    phy_file_write(&file, stream);
    return file.count > 0;
}

struct export_file {
    const char *suffix;
    enum value_set set;
    enum smp_part part;
    bool (*put)(const struct zoning_state *found, enum value_set set, FILE *stream);
};

static bool export_one(const struct dut *dut, const struct export_file *file,
                       struct problem *problem) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream)
        return problem_set(problem, "out of memory");
    fprintf(stream, "# expander %s at %s, with zoning %s\n", dut->store.key, dut->started,
            zoning_is_enabled(found, file->set) ? "enabled" : "disabled");
    bool exists = file->put(found, file->set, stream) &&
                  (file->set == VALUES_CURRENT || (found->general.can_save & file->part));
    bool done = fclose(stream) != 0 ? problem_set(problem, "out of memory")
                : exists            ? store_write(&dut->store, file->suffix, text, length, problem)
                                    : store_remove(&dut->store, file->suffix, problem);
    free(text);
    return done;
}

bool zoning_export(const struct dut *dut, struct problem *problem) {
    static const struct export_file files[] = {
        {"permf", VALUES_CURRENT, PART_TABLE, put_permissions},
        {"pconf", VALUES_CURRENT, PART_PHYS, put_phys},
        {"saved.permf", VALUES_SAVED, PART_TABLE, put_permissions},
        {"saved.pconf", VALUES_SAVED, PART_PHYS, put_phys},
        {0},
    };
    bool zones = ((const struct zoning *)dut->state)->found.general.supported;
    for (const struct export_file *file = files; zones && file->suffix; file++)
        if (!export_one(dut, file, problem))
            return false;
    return true;
}
