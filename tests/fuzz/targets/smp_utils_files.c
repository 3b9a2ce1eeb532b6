/* Any bytes as each smp_utils file. What is accepted must survive being written and read again. */
#include "harness/files/password_file.h"
#include "harness/files/permission_file.h"
#include "harness/files/phy_file.h"
#include "harness/files/text_file.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/scratch_file.h"

static struct problem problem;

static FILE *rewrite(const char *path) {
    FILE *stream = fopen(path, "w");
    REQUIRE(stream != NULL);
    return stream;
}

static void try_permissions(const char *path) {
    static struct permission_file first, second;
    if (!permission_file_read(path, &first, &problem))
        return;
    REQUIRE(first.row_count > 0 && first.first_group + first.row_count <= first.groups);
    FILE *stream = rewrite(path);
    permission_file_write(&first, stream);
    fclose(stream);
    REQUIRE(permission_file_read(path, &second, &problem));
    REQUIRE(memcmp(&first, &second, offsetof(struct permission_file, lines)) == 0);
}

static void try_phys(const char *path) {
    static struct phy_file first, second;
    if (!phy_file_read(path, &first, &problem))
        return;
    FILE *stream = rewrite(path);
    phy_file_write(&first, stream);
    fclose(stream);
    REQUIRE(phy_file_read(path, &second, &problem) && first.count == second.count);
    for (unsigned i = 0; i < first.count; i++) {
        const struct phy_file_entry *a = &first.entries[i], *b = &second.entries[i];
        REQUIRE(a->phy == b->phy && a->flags == b->flags && a->group == b->group);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    size_t length = 0;
    char *text = text_file_read(scratch_file(data, size), &length, &problem);
    REQUIRE(!text || (strlen(text) == length && !strchr(text, '\r')));
    free(text);
    uint8_t password[SMP_PASSWORD_BYTES];
    password_file_read(scratch_file(data, size), password, &problem);
    try_permissions(scratch_file(data, size));
    try_phys(scratch_file(data, size));
    return 0;
}
