/* Frame layouts as data. */
#ifndef HARNESS_SMP_LAYOUT_H
#define HARNESS_SMP_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SMP_REQUEST_FRAME = 0x40,
    SMP_RESPONSE_FRAME = 0x41,
    SMP_FIRST_WRITE_CODE = 0x80,
    SMP_FIRST_VENDOR_WRITE_CODE = 0xc0,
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

/* Zero stands for whichever revision brought the function. */
enum smp_revision {
    SMP_SAS_2 = 1,
    SMP_SPL,
    SMP_SPL_2,
    SMP_SPL_3,
    SMP_SPL_4,
    SMP_SPL_5,
};

/* Big endian. A field is whole bytes, or lies within one byte. Arrays end with a NULL name. */
struct smp_field {
    const char *name; /* the spec's name in lower_snake_case */
    enum smp_field_kind kind;
    uint16_t byte;
    uint16_t bits;
    uint8_t low_bit;
    enum smp_revision since; /* an older device leaves it zero */
    bool one_source;         /* only one implementation has it there, so its rules only warn */

    /* For a field of a write. The guard lets it be set only with one of the first two. */
    bool harmless;           /* it names, counts or proves something, and changes nothing */
    const char *read_back;   /* the report that shows what it changes */
    const char *update_flag; /* the flag without which it is ignored, or NULL */
    bool zero_keeps;         /* so a value of zero cannot be put back */
    unsigned consent;        /* enum consent: needed if it is set, or cut off */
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
    const char *read_back; /* for the plain bytes of a write, as for a field */
};

/* Descriptors follow the fixed part of a frame, padded to a dword at the end. */
struct smp_list {
    const char *count_field;  /* NULL: as many as the frame holds */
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

/* "SPL-2"; empty for zero. */
const char *smp_revision_name(enum smp_revision revision);

const struct smp_field *smp_field_named(const struct smp_field *fields, const char *name);

/* The bits of one byte of a frame or descriptor that belong to the field. */
uint8_t smp_field_bits(const struct smp_field *field, size_t byte);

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
