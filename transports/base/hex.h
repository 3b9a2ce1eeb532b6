/* Bytes as packed hexadecimal text. */
#ifndef TRANSPORTS_BASE_HEX_H
#define TRANSPORTS_BASE_HEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The value of a digit in either case, or -1. */
int hex_digit(char digit);

/* Writes 2 * length lower-case digits and a NUL. */
void hex_encode(const uint8_t *bytes, size_t length, char *text);

/* False for an odd count, a stray character, or more bytes than `capacity`. */
bool hex_decode(const char *text, size_t digits, uint8_t *bytes, size_t capacity, size_t *length);

/* A SAS address: exactly 16 digits, after an optional 0x. */
bool hex_address(const char *text, size_t digits, uint64_t *address);

#endif
