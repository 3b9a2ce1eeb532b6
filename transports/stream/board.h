/* The two ways to a board: TCP and a serial line. Each gives a non-blocking descriptor, or -1. */
#ifndef TRANSPORTS_STREAM_BOARD_H
#define TRANSPORTS_STREAM_BOARD_H

#include <stdint.h>
#include <termios.h>

#include "transports/base/problem.h"

/* `place` is HOST:PORT, with an IPv6 address in brackets. */
int board_connect(const char *place, uint32_t limit_ms, struct problem *problem);

struct serial_line {
    uint32_t baud; /* 0: not a serial line */
    struct termios found;
};

/* `place` is DEVICE or DEVICE,BAUD. */
int board_open_serial(const char *place, struct serial_line *line, struct problem *problem);
void board_leave_serial(int descriptor, const struct serial_line *line);

#endif
