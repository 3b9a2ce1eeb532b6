/* Real time that never runs backwards. */
#ifndef TRANSPORTS_BASE_CLOCK_H
#define TRANSPORTS_BASE_CLOCK_H

#include <stdint.h>

uint64_t clock_now_us(void);

/* Sleeps the whole time, signals or not. */
void clock_sleep_us(uint64_t microseconds);

#endif
