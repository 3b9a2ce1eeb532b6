/* Any bytes as a policy or topology, as far as the declarations. */
#include "harness/lua/data_file.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const keywords[] = {"format", "expander", "link", NULL};
    struct problem problem;
    json_t *declarations = data_file_parse("input", (const char *)data, size, keywords, &problem);
    REQUIRE(declarations || strncmp(problem.text, "input:", 6) == 0);
    json_decref(declarations);
    return 0;
}
