#include "harness/explore/reproduce/case_files.h"

#include <stdlib.h>
#include <string.h>

#include "harness/explore/reproduce/case_text.h"
#include "reports/output.h"
#include "transports/base/memory.h"

static char *path_of(const struct case_files *files, const char *requirement) {
    return memory_format("%s/explore-%s.lua", files->directory, requirement);
}

bool case_files_start(struct case_files *files, const char *directory, uint64_t seed,
                      struct problem *problem) {
    *files = (struct case_files){directory, seed, json_array()};
    bool removed = true;
    for (enum model_rule rule = RULE_NONE + 1; removed && rule < RULE_COUNT; rule++) {
        char *path = path_of(files, rule_requirement(rule));
        removed = output_remove(path, problem);
        free(path);
    }
    return removed;
}

char *case_files_write(struct case_files *files, const struct reproducer *reproducer,
                       const struct watched *device, struct problem *problem) {
    const char *requirement = reproducer->finding.violation.requirement;
    char *path = path_of(files, requirement);
    struct output *output = output_open(path, 0, problem);
    size_t requests =
        output ? case_text_write(output_stream(output), reproducer, device, files->seed) : 0;
    if (!output || !output_commit(output, NULL, problem)) {
        free(path);
        return NULL;
    }
    json_array_append_new(files->written,
                          json_pack("{ss ss sI}", "requirement", requirement, "file",
                                    strrchr(path, '/') + 1, "requests", (json_int_t)requests));
    return path;
}
