/* Real time, as opposed to the virtual clock of a simulated device. */
#ifndef TRANSPORTS_BASE_CLOCK_H
#define TRANSPORTS_BASE_CLOCK_H

#include <stdint.h>

/* Never runs backwards. */
uint64_t clock_now_us(void);

/* Sleeps the whole time, signals or not. */
void clock_sleep_us(uint64_t microseconds);

/* The date and time in UTC, as "2030-01-31T12:00:00Z". Returns `text`. */
enum {
    CLOCK_STAMP_SIZE = 24
};
char *clock_stamp(char text[CLOCK_STAMP_SIZE]);

#endif
