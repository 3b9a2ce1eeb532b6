/* Frame layouts as data. One table per profile drives the builder, the decoder, the Lua methods,
 * failure messages and the Wireshark dissector. */
#ifndef HARNESS_SMP_LAYOUT_H
#define HARNESS_SMP_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SMP_REQUEST_FRAME = 0x40,
    SMP_RESPONSE_FRAME = 0x41,
    SMP_FIRST_WRITE_CODE = 0x80,
    SMP_ACCEPTED = 0x00,
    SMP_HEADER_BYTES = 4,
    SMP_CRC_BYTES = 4,
    SMP_MIN_FRAME = 8,
    SMP_MAX_FRAME = 1032,
    SMP_PASSWORD_BYTES = 32,
};

enum smp_field_kind {
    SMP_NUMBER,
    SMP_FLAG,
    SMP_ADDRESS,
    SMP_TEXT,
    SMP_BYTES,
    SMP_PASSWORD, /* never shown */
};

/* Big endian. A field is whole bytes, or lies within one byte. Arrays end with a NULL name. */
struct smp_field {
    const char *name; /* the spec's name in lower_snake_case */
    enum smp_field_kind kind;
    uint16_t byte;
    uint16_t bits;
    uint8_t low_bit;
};

/* Bits that no known revision assigns. Arrays end with a zero mask. */
struct smp_reserved {
    uint16_t first_byte;
    uint16_t last_byte;
    uint8_t mask;
};

struct smp_descriptor {
    const struct smp_field *fields; /* NULL: plain bytes, such as a permission row */
    uint16_t bytes;                 /* the least that a descriptor holds */
    const struct smp_reserved *reserved;
};

/* Descriptors follow the fixed part of a frame, padded to a dword at the end. */
struct smp_list {
    const char *count_field;
    const char *dwords_field; /* NULL: always `formats[0].bytes` long */
    const char *format_field; /* NULL, or the field whose value, 0 or 1, picks the format */
    struct smp_descriptor formats[2];
};

struct smp_layout {
    uint8_t dwords; /* between header and CRC, without the list; the least, in a response */
    const struct smp_field *fields;
    const struct smp_list *list;
    const struct smp_reserved *reserved;
};

struct smp_function {
    const char *name; /* "zone_lock" */
    uint8_t code;
    struct smp_layout request;
    struct smp_layout response;
    bool never_truncated; /* request byte 2 is reserved, not ALLOCATED RESPONSE LENGTH */
    bool sas11;           /* also valid at these sizes with both length bytes zero */
    uint8_t sas11_request_dwords;
    uint8_t sas11_response_dwords;
    bool optional; /* a device may lack it */
    /* The result that the second of two deliveries gets because the first was carried out, or NULL.
     */
    const char *result_if_resent;
    bool code_is_open; /* its document assigns no code, so the user may set one */
    bool user_defined; /* added from Lua: its effects are unknown to the engine */
};

struct smp_result {
    const char *name; /* "ZONE_LOCK_VIOLATION" */
    uint8_t code;
    bool code_is_open;
};

const struct smp_field *smp_field_named(const struct smp_field *fields, const char *name);

/* Bytes from the start of a frame or descriptor to the end of the field. */
size_t smp_field_end(const struct smp_field *field);

/* Where the list starts; for a layout without one, where the CRC does. */
size_t smp_layout_fixed_bytes(const struct smp_layout *layout);

/* "zone_lock" as the spec prints it, "ZONE LOCK". Returns `title`. */
enum {
    SMP_TITLE_SIZE = 80
};
char *smp_title(const char *name, char title[SMP_TITLE_SIZE]);

#endif
