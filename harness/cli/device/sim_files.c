#include "harness/cli/device/sim_files.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "harness/files/permission_file.h"
#include "harness/files/phy_file.h"
#include "harness/lua/data_file.h"
#include "transports/base/embedded.h"
#include "transports/base/prefix.h"
#include "transports/base/suggest.h"

static const char EXAMPLES[] = "transports/sim/topologies/";

static json_t *read_declarations(const char *name, struct problem *problem) {
    struct suggestion suggestion = suggest_start(name);
    char known[160] = "";
    for (const struct embedded_file *file = embedded_files; file->path; file++) {
        const char *base = after_prefix(EXAMPLES, file->path);
        if (!base)
            continue;
        char example[64];
        snprintf(example, sizeof example, "%.*s", (int)strcspn(base, "."), base);
        if (strcmp(example, name) == 0)
            return data_file_parse(name, file->text, file->length, topology_keywords, problem);
        suggest_offer(&suggestion, example);
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "", example);
    }
    if (strpbrk(name, "/.") || access(name, F_OK) == 0)
        return data_file_read(name, topology_keywords, problem);
    problem_set(problem, "sim: the topology '%s' is neither a file nor an example (%s)%s", name,
                known, suggestion.hint);
    return NULL;
}

struct topology *sim_files_read_topology(const char *name, struct problem *problem) {
    json_t *declarations = read_declarations(name, problem);
    struct topology *topology = declarations ? topology_build(name, declarations, problem) : NULL;
    json_decref(declarations);
    return topology;
}

bool sim_files_load_permissions(struct sim_settings *settings, const char *path,
                                struct problem *problem) {
    struct permission_file file;
    struct problem cause;
    if (!permission_file_read(path, &file, problem))
        return false;
    for (unsigned i = 0; i < file.row_count; i++)
        if (!sim_settings_set_row(settings, file.first_group + i, file.rows[i], file.groups / 8,
                                  &cause))
            return problem_set(problem, "%s:%u: %s", path, file.lines[i], cause.text);
    return true;
}

bool sim_files_load_phys(struct sim_settings *settings, const char *path, struct problem *problem) {
    struct phy_file file;
    struct problem cause;
    if (!phy_file_read(path, &file, problem))
        return false;
    for (const struct phy_file_entry *entry = file.entries; entry < file.entries + file.count;
         entry++)
        if (!sim_settings_set_phy(settings, entry->phy, entry->flags, entry->group, &cause))
            return problem_set(problem, "%s:%u: %s", path, entry->line, cause.text);
    return true;
}
