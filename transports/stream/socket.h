/* Both ends of a Unix socket that has a name. */
#ifndef TRANSPORTS_STREAM_SOCKET_H
#define TRANSPORTS_STREAM_SOCKET_H

#include <stdint.h>
#include <sys/types.h>

#include "transports/base/problem.h"

/* A non-blocking descriptor, or -1. */
int stream_socket_connect(const char *path, uint32_t limit_ms, struct problem *problem);

struct stream_listener {
    int descriptor;
    const char *path;
    dev_t device;
    ino_t inode;
};

/* The name appears with mode 0600, already listening. It replaces only a socket that is dead. */
bool stream_listener_open(struct stream_listener *listener, const char *path,
                          struct problem *problem);

/* A non-blocking descriptor, or -1. `trusted`: the peer is our own user, or root. */
int stream_listener_accept(const struct stream_listener *listener, bool *trusted);

/* Removes the name, unless it has come to mean another file. */
void stream_listener_close(struct stream_listener *listener);

#endif
