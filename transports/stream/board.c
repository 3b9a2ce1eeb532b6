#include "transports/stream/board.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <unistd.h>

#include "transports/base/memory.h"
#include "transports/stream/line.h"

enum {
    DEFAULT_BAUD = 115200
};

static bool read_number(const char *text, uint32_t *number) {
    return stream_number((struct stream_text){text, strlen(text)}, number);
}

/* Returns 0 or an errno. */
static int await_connection(int descriptor, const struct addrinfo *address, uint32_t limit_ms) {
    if (connect(descriptor, address->ai_addr, address->ai_addrlen) == 0)
        return 0;
    if (errno != EINPROGRESS)
        return errno;
    int ready = poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, (int)limit_ms);
    if (ready <= 0)
        return ready == 0 ? ETIMEDOUT : errno;
    int error = 0;
    getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    return error;
}

static int connect_to_any(const struct addrinfo *addresses, uint32_t limit_ms,
                          struct problem *problem) {
    int error = 0;
    for (const struct addrinfo *address = addresses; address; address = address->ai_next) {
        int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
        error = descriptor < 0 ? errno : await_connection(descriptor, address, limit_ms);
        if (error == 0) {
            setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
            return descriptor;
        }
        if (descriptor >= 0)
            close(descriptor);
    }
    if (error == ECONNREFUSED)
        problem_set(problem, "cannot connect: nothing listens there");
    else
        problem_set_path(problem, "cannot connect: %s", strerror(error));
    return -1;
}

int board_connect(const char *place, uint32_t limit_ms, struct problem *problem) {
    const char *colon = strrchr(place, ':');
    uint32_t port = 0;
    if (!colon || colon == place || !read_number(colon + 1, &port) || port == 0 ||
        port > UINT16_MAX) {
        problem_set(problem, "write tcp:HOST:PORT, with a port from 1 to %d", UINT16_MAX);
        return -1;
    }
    char host[NI_MAXHOST];
    int brackets = place[0] == '[' && colon[-1] == ']';
    snprintf(host, sizeof host, "%.*s", (int)(colon - place) - 2 * brackets, place + brackets);
    struct addrinfo *addresses = NULL, hints = {.ai_socktype = SOCK_STREAM};
    int error = getaddrinfo(host, colon + 1, &hints, &addresses);
    if (error) {
        problem_set(problem, "cannot find the host: %s", gai_strerror(error));
        return -1;
    }
    int descriptor = connect_to_any(addresses, limit_ms, problem);
    freeaddrinfo(addresses);
    return descriptor;
}

static speed_t speed_of(uint32_t baud) {
    static const struct {
        uint32_t baud;
        speed_t speed;
    } speeds[] = {
        {1200, B1200},       {2400, B2400},       {4800, B4800},       {9600, B9600},
        {19200, B19200},     {38400, B38400},     {57600, B57600},     {115200, B115200},
        {230400, B230400},   {460800, B460800},   {500000, B500000},   {576000, B576000},
        {921600, B921600},   {1000000, B1000000}, {1152000, B1152000}, {1500000, B1500000},
        {2000000, B2000000}, {3000000, B3000000}, {4000000, B4000000}};
    for (size_t i = 0; i < COUNT_OF(speeds); i++)
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    return B0;
}

/* Eight bits, no parity, one stop bit, and no flow control. */
static bool set_up_line(int descriptor, struct serial_line *line, struct problem *problem) {
    if (tcgetattr(descriptor, &line->found) != 0)
        return problem_set(problem, "it is not a serial line");
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0)
        return problem_set(problem, "another program has the line; close that first");
    struct termios raw = line->found;
    cfmakeraw(&raw);
    raw.c_iflag &= ~(tcflag_t)IXOFF;
    raw.c_cflag = (raw.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
    cfsetspeed(&raw, speed_of(line->baud));
    return (tcsetattr(descriptor, TCSANOW, &raw) == 0 && tcflush(descriptor, TCIFLUSH) == 0) ||
           problem_set(problem, "cannot set the line up: %s", strerror(errno));
}

int board_open_serial(const char *place, struct serial_line *line, struct problem *problem) {
    const char *comma = strrchr(place, ',');
    line->baud = DEFAULT_BAUD;
    if (comma == place || !*place ||
        (comma && (!read_number(comma + 1, &line->baud) || speed_of(line->baud) == B0))) {
        problem_set(problem, "write serial:DEVICE or serial:DEVICE,BAUD, with a standard baud rate "
                             "such as 9600, 115200 or 921600");
        return -1;
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", (int)(comma ? (size_t)(comma - place) : strlen(place)),
             place);
    int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        problem_set(problem, "cannot open it: %s%s", strerror(errno),
                    errno == EACCES ? "; the group dialout usually may" : "");
    } else if (!set_up_line(descriptor, line, problem)) {
        close(descriptor);
        return -1;
    }
    return descriptor;
}

/* What a stalled line has not taken is dropped, or closing it would wait for that. */
void board_leave_serial(int descriptor, const struct serial_line *line) {
    tcflush(descriptor, TCOFLUSH);
    tcsetattr(descriptor, TCSANOW, &line->found);
}
