#include "reports/digest.h"

/* These calls need no provider set-up, which costs EVP more than a small run's whole capture. */
#define OPENSSL_API_COMPAT 10101

#include <errno.h>
#include <fcntl.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"

struct digest {
    SHA256_CTX context;
};

struct digest *digest_start(void) {
    struct digest *digest = memory_zeroed(1, sizeof *digest);
    SHA256_Init(&digest->context);
    return digest;
}

void digest_add(struct digest *digest, const void *bytes, size_t length) {
    SHA256_Update(&digest->context, bytes, length);
}

void digest_finish(struct digest *digest, char text[DIGEST_TEXT_SIZE]) {
    uint8_t bytes[SHA256_DIGEST_LENGTH];
    SHA256_Final(bytes, &digest->context);
    hex_encode(bytes, sizeof bytes, text);
    free(digest);
}

bool digest_file(const char *path, char text[DIGEST_TEXT_SIZE], struct problem *problem) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return problem_set(problem, "%s is not a regular file", path);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return problem_set(problem, "cannot read %s: %s", path, strerror(errno));
    struct digest *digest = digest_start();
    uint8_t block[1 << 16];
    ssize_t length;
    while ((length = TEMP_FAILURE_RETRY(read(file, block, sizeof block))) > 0)
        digest_add(digest, block, (size_t)length);
    if (length < 0)
        problem_set(problem, "cannot read %s: %s", path, strerror(errno));
    digest_finish(digest, text);
    close(file);
    return length == 0;
}
