/* Stands in for libFuzzer: gives each file on the command line to the target once. */
#include "tests/fuzz/fuzz.h"

int main(int count, char **paths) {
    static uint8_t bytes[1 << 20];
    REQUIRE(count > 1);
    for (int i = 1; i < count; i++) {
        puts(paths[i]);
        fflush(stdout);
        FILE *stream = fopen(paths[i], "rb");
        REQUIRE(stream != NULL);
        size_t length = fread(bytes, 1, sizeof bytes, stream);
        REQUIRE(feof(stream));
        fclose(stream);
        uint8_t *input = fuzz_copy(bytes, length);
        LLVMFuzzerTestOneInput(input, length);
        free(input);
    }
    return 0;
}
