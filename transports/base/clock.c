#include "transports/base/clock.h"

#include <errno.h>
#include <time.h>

uint64_t clock_now_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

void clock_sleep_us(uint64_t microseconds) {
    struct timespec left = {(time_t)(microseconds / 1000000),
                            (long)(microseconds % 1000000) * 1000};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

char *clock_stamp(char text[CLOCK_STAMP_SIZE]) {
    time_t now = time(NULL);
    struct tm parts;
    strftime(text, CLOCK_STAMP_SIZE, "%FT%TZ", gmtime_r(&now, &parts));
    return text;
}
