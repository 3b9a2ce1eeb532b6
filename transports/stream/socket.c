#include "transports/stream/socket.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "transports/base/clock.h"

enum {
    BACKLOG_NAP_US = 10000
};

static bool make_address(struct sockaddr_un *address, const char *path, struct problem *problem) {
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (path[0] == '\0')
        return problem_set(problem, "the socket's path is empty");
    if (strlen(path) >= sizeof address->sun_path)
        return problem_set(problem, "a socket's path may have %zu bytes, and this has more: %s",
                           sizeof address->sun_path - 1, path);
    memcpy(address->sun_path, path, strlen(path));
    return true;
}

static int new_socket(void) {
    return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

static int close_keeping_errno(int descriptor) {
    int error = errno;
    close(descriptor);
    errno = error;
    return -1;
}

static int connect_once(const struct sockaddr_un *address) {
    int descriptor = new_socket();
    if (descriptor >= 0 && connect(descriptor, (const void *)address, sizeof *address) != 0)
        return close_keeping_errno(descriptor);
    return descriptor;
}

int stream_socket_connect(const char *path, uint32_t limit_ms, struct problem *problem) {
    struct sockaddr_un address;
    if (!make_address(&address, path, problem))
        return -1;
    uint64_t deadline = clock_now_us() + limit_ms * UINT64_C(1000);
    do {
        int descriptor = connect_once(&address);
        if (descriptor >= 0)
            return descriptor;
        if (errno != EAGAIN) {
            problem_set(problem, "cannot connect: %s",
                        errno == ECONNREFUSED ? "nothing listens there" : strerror(errno));
            return -1;
        }
        clock_sleep_us(BACKLOG_NAP_US);
    } while (clock_now_us() < deadline);
    problem_set_path(problem, "the server takes no connection");
    return -1;
}

static bool vacate(const struct sockaddr_un *address, struct problem *problem) {
    const char *path = address->sun_path;
    struct stat file;
    if (lstat(path, &file) != 0)
        return true;
    if (!S_ISSOCK(file.st_mode))
        return problem_set(problem, "%s exists and is not a socket", path);
    int descriptor = connect_once(address);
    if (descriptor >= 0)
        close(descriptor);
    if (descriptor >= 0 || errno == EAGAIN)
        return problem_set(problem, "another server listens at %s", path);
    return (errno == ECONNREFUSED && unlink(path) == 0) ||
           problem_set(problem, "cannot replace the socket %s: %s", path, strerror(errno));
}

static bool listen_privately(int descriptor, const struct sockaddr_un *address) {
    mode_t mask = umask(0177);
    int bound = bind(descriptor, (const void *)address, sizeof *address);
    umask(mask);
    return bound == 0 && listen(descriptor, SOMAXCONN) == 0;
}

/* A client that connected between bind and listen would be turned away, so the socket starts under
 * another name. Unlike rename, link replaces nothing. */
static bool publish(int descriptor, const struct sockaddr_un *address) {
    const char *path = address->sun_path;
    const char *slash = strrchr(path, '/');
    struct sockaddr_un draft = {.sun_family = AF_UNIX};
    int length = snprintf(draft.sun_path, sizeof draft.sun_path, "%.*s.%x.%x",
                          slash ? (int)(slash + 1 - path) : 0, path, (unsigned)getpid(),
                          (unsigned)clock_now_us() & 0xffff);
    if (length >= (int)sizeof draft.sun_path)
        return listen_privately(descriptor, address);
    if (!listen_privately(descriptor, &draft))
        return false;
    bool linked = link(draft.sun_path, path) == 0;
    int error = errno;
    unlink(draft.sun_path);
    errno = error;
    return linked;
}

bool stream_listener_open(struct stream_listener *listener, const char *path,
                          struct problem *problem) {
    struct sockaddr_un address;
    struct stat file;
    if (!make_address(&address, path, problem) || !vacate(&address, problem))
        return false;
    int descriptor = new_socket();
    if (descriptor >= 0 && (!publish(descriptor, &address) || lstat(path, &file) != 0))
        descriptor = close_keeping_errno(descriptor);
    if (descriptor < 0)
        return problem_set(problem, "cannot listen at %s: %s", path, strerror(errno));
    *listener = (struct stream_listener){descriptor, path, file.st_dev, file.st_ino};
    return true;
}

int stream_listener_accept(const struct stream_listener *listener, bool *trusted) {
    int descriptor = accept4(listener->descriptor, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    struct ucred peer;
    socklen_t size = sizeof peer;
    *trusted = descriptor >= 0 &&
               getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
               (peer.uid == geteuid() || peer.uid == 0);
    return descriptor;
}

void stream_listener_close(struct stream_listener *listener) {
    struct stat file;
    if (lstat(listener->path, &file) == 0 && file.st_dev == listener->device &&
        file.st_ino == listener->inode)
        unlink(listener->path);
    close(listener->descriptor);
}
