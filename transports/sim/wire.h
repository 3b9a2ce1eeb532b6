/* Big-endian fields and the frame CRC, written for the simulator alone. */
#ifndef TRANSPORTS_SIM_WIRE_H
#define TRANSPORTS_SIM_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline void sim_put16(uint8_t *at, unsigned value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void sim_put32(uint8_t *at, uint32_t value) {
    sim_put16(at, value >> 16);
    sim_put16(at + 2, value & 0xFFFF);
}

static inline void sim_put64(uint8_t *at, uint64_t value) {
    for (int i = 0; i < 8; i++)
        at[i] = (uint8_t)(value >> (56 - 8 * i));
}

uint32_t sim_crc(const uint8_t *bytes, size_t length);

/* Writes the CRC of `length` bytes behind them. */
void sim_crc_append(uint8_t *frame, size_t length);

/* `length` includes the CRC. */
bool sim_crc_good(const uint8_t *frame, size_t length);

#endif
