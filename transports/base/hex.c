#include "transports/base/hex.h"

/* One more than the value, so that every other character reads as zero. */
static const uint8_t digit_values[256] = {
    ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,  ['6'] = 7,  ['7'] = 8,
    ['8'] = 9,  ['9'] = 10, ['a'] = 11, ['b'] = 12, ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16,
    ['A'] = 11, ['B'] = 12, ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16,
};

int hex_digit(char digit) {
    return digit_values[(uint8_t)digit] - 1;
}

void hex_encode(const uint8_t *bytes, size_t length, char *text) {
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < length; i++) {
        *text++ = digits[bytes[i] >> 4];
        *text++ = digits[bytes[i] & 15];
    }
    *text = '\0';
}

bool hex_decode(const char *text, size_t digits, uint8_t *bytes, size_t capacity, size_t *length) {
    if (digits % 2 != 0 || digits / 2 > capacity)
        return false;
    for (size_t i = 0; i < digits / 2; i++) {
        int high = hex_digit(text[2 * i]);
        int low = hex_digit(text[2 * i + 1]);
        if ((high | low) < 0)
            return false;
        bytes[i] = (uint8_t)(high << 4 | low);
    }
    *length = digits / 2;
    return true;
}

bool hex_address(const char *text, size_t digits, uint64_t *address) {
    if (digits == 18 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) {
        text += 2;
        digits -= 2;
    }
    uint8_t bytes[8];
    size_t length = 0;
    if (digits != 16 || !hex_decode(text, digits, bytes, sizeof bytes, &length))
        return false;
    *address = 0;
    for (size_t i = 0; i < length; i++)
        *address = *address << 8 | bytes[i];
    return true;
}
