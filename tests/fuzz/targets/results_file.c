/* Any bytes as a results.json. What is accepted must render in every format. */
#include "reports/verdict/results_file.h"
#include "reports/formats/format.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct problem problem;
    json_t *record = results_parse("input", (const char *)data, size, &problem);
    if (!record)
        return 0;
    FILE *sink = fopen("/dev/null", "w");
    REQUIRE(sink != NULL);
    for (const struct format *format = formats; format->name; format++)
        format->write(&(struct report){.record = record}, sink, &problem);
    fclose(sink);
    json_decref(record);
    return 0;
}
