#include "reports/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"

#define DRAFT_SUFFIX ".smpcheck-draft"

struct output {
    char *path;
    char *draft; /* NULL when writing in place */
    int file;
    int error;
    FILE *stream;
    struct digest *digest;
    char buffer[1 << 16];
};

static ssize_t write_block(void *context, const char *bytes, size_t length) {
    struct output *output = context;
    if (output->digest)
        digest_add(output->digest, bytes, length);
    for (size_t done = 0; done < length && !output->error;) {
        ssize_t written = TEMP_FAILURE_RETRY(write(output->file, bytes + done, length - done));
        if (written > 0)
            done += (size_t)written;
        else
            output->error = written < 0 ? errno : EIO;
    }
    return (ssize_t)length;
}

/* The lock tells remove_dead_drafts() that the draft's writer is alive. */
static int open_draft(struct output *output) {
    output->draft = memory_format("%s.%ld-%llx" DRAFT_SUFFIX, output->path, (long)getpid(),
                                  (unsigned long long)clock_now_us());
    int file = open(output->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0)
        flock(file, LOCK_EX | LOCK_NB);
    return file;
}

static int open_file(struct output *output, unsigned flags) {
    struct stat status;
    if (flags & OUTPUT_IN_PLACE || (lstat(output->path, &status) == 0 && !S_ISREG(status.st_mode)))
        return open(output->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return open_draft(output);
}

static void free_output(struct output *output) {
    free(output->path);
    free(output->draft);
    free(output);
}

struct output *output_open(const char *path, unsigned flags, struct problem *problem) {
    struct output *output = memory_zeroed(1, sizeof *output);
    output->path = memory_format("%s", path ? path : "standard output");
    if (!path)
        fflush(stdout);
    output->file = path ? open_file(output, flags) : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    if (output->file >= 0)
        output->stream = fopencookie(output, "w", (cookie_io_functions_t){.write = write_block});
    if (!output->stream) {
        problem_set(problem, "cannot write %s: %s", output->path, strerror(errno));
        free_output(output);
        return NULL;
    }
    setvbuf(output->stream, output->buffer, _IOFBF, sizeof output->buffer);
    __fsetlocking(output->stream, FSETLOCKING_BYCALLER);
    if (flags & OUTPUT_HASHED)
        output->digest = digest_start();
    return output;
}

FILE *output_stream(struct output *output) {
    return output->stream;
}

bool output_commit(struct output *output, char *sha256, struct problem *problem) {
    char unwanted[DIGEST_TEXT_SIZE];
    fclose(output->stream);
    if (output->digest)
        digest_finish(output->digest, sha256 ? sha256 : unwanted);
    if (close(output->file) != 0 && !output->error)
        output->error = errno;
    if (output->draft && !output->error && rename(output->draft, output->path) != 0)
        output->error = errno;
    bool written = !output->error;
    if (!written) {
        problem_set(problem, "cannot write %s: %s", output->path, strerror(output->error));
        if (output->draft)
            unlink(output->draft);
    }
    free_output(output);
    return written;
}

void output_discard(struct output *output) {
    struct problem unwanted;
    output->error = ECANCELED;
    output_commit(output, NULL, &unwanted);
}

/* A run that was killed leaves its drafts behind. */
static void remove_dead_drafts(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (fnmatch("*" DRAFT_SUFFIX, entry->d_name, 0) != 0)
            continue;
        int file = openat(dirfd(folder), entry->d_name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
        if (file < 0)
            continue;
        /* A fresh draft may be one that its writer has yet to lock, or has just closed. */
        struct stat status;
        if (fstat(file, &status) == 0 && status.st_mtime + 2 < time(NULL) &&
            flock(file, LOCK_EX | LOCK_NB) == 0)
            unlinkat(dirfd(folder), entry->d_name, 0);
        close(file);
    }
    closedir(folder);
}

bool output_make_folder(const char *path, struct problem *problem) {
    if (!*path)
        return problem_set(problem, "the output folder has an empty name");
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".pdf") == 0)
        return problem_set(problem,
                           "%s: smpcheck writes no PDF; make a page with `smpcheck report RESULTS "
                           "--format certificate --out certificate.html`, and print that from a "
                           "browser",
                           path);
    char *trial = memory_format("%s/trial", path);
    int error = 0;
    for (char *slash = trial; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(trial, 0777) != 0 && errno != EEXIST && !error)
            error = errno;
        *slash = '/';
    }
    struct output draft = {.path = trial};
    int file = open_draft(&draft);
    if (file >= 0) {
        unlink(draft.draft);
        close(file);
        remove_dead_drafts(path);
    } else {
        problem_set(problem, "cannot write in the folder %s: %s", path,
                    strerror(error ? error : errno));
    }
    free(draft.draft);
    free(trial);
    return file >= 0;
}

bool output_remove(const char *path, struct problem *problem) {
    return unlink(path) == 0 || errno == ENOENT ||
           problem_set(problem, "cannot replace %s: %s", path, strerror(errno));
}

bool output_would_replace(const char *path, const char *file) {
    struct stat first, second;
    return path && file && stat(path, &first) == 0 && stat(file, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
