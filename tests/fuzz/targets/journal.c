/* Any bytes as a journal. The checksum is tested last, so that it hides nothing from the fuzzer. */
#include "harness/engine/custody/journal.h"
#include "harness/engine/custody/restorer.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct journal journal, again;
    struct problem problem;
    if (!journal_parse((const char *)data, size, restorer_check_journal, &journal, &problem))
        return 0;
    char *text = journal_format(&journal);
    REQUIRE(journal_parse(text, strlen(text), restorer_check_journal, &again, &problem));
    REQUIRE(json_equal(journal.state, again.state));
    json_decref(journal.state);
    json_decref(again.state);
    free(text);
    return 0;
}
