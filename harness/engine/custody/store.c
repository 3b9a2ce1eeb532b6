#include "harness/engine/custody/store.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "transports/base/clock.h"

/* `probe` holds a run lock for an instant, and a process that was just killed for a little
 * longer. */
enum {
    LOCK_TRIES = 10,
    LOCK_PAUSE_US = 20000
};

bool store_locate(struct store *store, uint64_t address, const char *target,
                  struct problem *problem) {
    *store = (struct store){0};
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    /* A relative path would hide the journal from a run that starts in another folder. */
    bool has_state = state && state[0] == '/';
    if (!has_state && !(home && home[0] == '/'))
        return problem_set(problem, "there is no place for the journal: set XDG_STATE_HOME or HOME "
                                    "to an absolute path");
    int length = snprintf(store->folder, sizeof store->folder, "%s%s/smpcheck",
                          has_state ? state : home, has_state ? "" : "/.local/state");
    if (length < 0 || (size_t)length >= sizeof store->folder)
        return problem_set(problem, "the path of the state folder is too long");

    if (address)
        snprintf(store->key, sizeof store->key, "%016" PRIx64, address);
    else
        snprintf(store->key, sizeof store->key, "target-%08lx",
                 crc32_z(0, (const Bytef *)target, strlen(target)));
    return true;
}

char *store_path(const struct store *store, const char *suffix, char path[PATH_MAX]) {
    snprintf(path, PATH_MAX, "%s/%s.%s", store->folder, store->key, suffix);
    return path;
}

/* A failure shows when a file in it is opened. */
static void make_folder(const struct store *store) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/", store->folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

static int lock_patiently(int file) {
    for (unsigned i = 1; flock(file, LOCK_EX | LOCK_NB) != 0; i++) {
        if (errno != EWOULDBLOCK || i == LOCK_TRIES)
            return errno;
        clock_sleep_us(LOCK_PAUSE_US);
    }
    return 0;
}

enum store_lock_outcome store_lock(struct store *store, struct problem *problem) {
    char path[PATH_MAX];
    make_folder(store);
    int file = open(store_path(store, "lock", path), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW,
                    S_IRUSR | S_IWUSR);
    int error = file < 0 ? errno : lock_patiently(file);
    if (!error) {
        store->locked = true;
        store->lock = file;
        return STORE_LOCKED;
    }
    if (file >= 0)
        close(file);
    if (error == EWOULDBLOCK) {
        problem_set(problem, "another run of smpcheck is using expander %s (it holds %s)",
                    store->key, path);
        return STORE_TAKEN;
    }
    problem_set(problem, "cannot use the state folder %s: %s; set XDG_STATE_HOME to a writable one",
                store->folder, strerror(error));
    return STORE_UNUSABLE;
}

void store_close(struct store *store) {
    if (store->locked)
        close(store->lock);
    store->locked = false;
}

bool store_holds(const struct store *store, const char *suffix) {
    char path[PATH_MAX];
    struct stat status;
    return lstat(store_path(store, suffix, path), &status) == 0;
}

static bool write_synced(const char *path, const char *text, size_t length) {
    unlink(path); /* a leftover might have other permissions */
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (file < 0)
        return false;
    while (length > 0) {
        ssize_t written = write(file, text, length);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            break;
        text += written;
        length -= (size_t)written;
    }
    bool synced = length == 0 && fsync(file) == 0;
    return close(file) == 0 && synced;
}

static bool sync_folder(const struct store *store) {
    int folder = open(store->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return false;
    /* Some file systems have no way to sync a folder. */
    bool synced = fsync(folder) == 0 || errno == EINVAL;
    return close(folder) == 0 && synced;
}

bool store_write(const struct store *store, const char *suffix, const char *text, size_t length,
                 struct problem *problem) {
    char draft[PATH_MAX];
    char path[PATH_MAX];
    store_path(store, "new", draft);
    store_path(store, suffix, path);
    if (write_synced(draft, text, length) && rename(draft, path) == 0 && sync_folder(store))
        return true;
    problem_set(problem, "cannot write %s: %s", path, strerror(errno));
    unlink(draft);
    return false;
}

bool store_remove(const struct store *store, const char *suffix, struct problem *problem) {
    char path[PATH_MAX];
    if ((unlink(store_path(store, suffix, path)) == 0 || errno == ENOENT) && sync_folder(store))
        return true;
    return problem_set(problem, "cannot remove %s: %s", path, strerror(errno));
}

bool store_rename(const struct store *store, const char *suffix, const char *new_suffix,
                  struct problem *problem) {
    char path[PATH_MAX];
    char new_path[PATH_MAX];
    if (rename(store_path(store, suffix, path), store_path(store, new_suffix, new_path)) == 0 &&
        sync_folder(store))
        return true;
    return problem_set(problem, "cannot rename %s: %s", path, strerror(errno));
}
