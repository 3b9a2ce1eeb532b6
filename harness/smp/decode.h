/* Reading fields and descriptors out of untrusted frames. Nothing is read out of bounds. */
#ifndef HARNESS_SMP_DECODE_H
#define HARNESS_SMP_DECODE_H

#include "harness/smp/layout.h"
#include "harness/smp/profile.h"

/* A frame without its CRC, or one descriptor. */
struct smp_view {
    const uint8_t *bytes;
    size_t length;
    const struct smp_field *fields;
};

struct smp_view smp_view_frame(const struct smp_layout *layout, const uint8_t *bytes,
                               size_t length_with_crc);

bool smp_view_holds(struct smp_view view, const struct smp_field *field);

/* A field of up to 64 bits. False if `field` is NULL or the view ends before it does. */
bool smp_read(struct smp_view view, const struct smp_field *field, uint64_t *value);
bool smp_read_named(struct smp_view view, const char *name, uint64_t *value);

/* The first byte of a field, or NULL as above. */
const uint8_t *smp_read_bytes(struct smp_view view, const struct smp_field *field);

struct smp_descriptors {
    const struct smp_descriptor *format;
    const uint8_t *bytes;
    size_t stride;      /* bytes a descriptor, as the frame states it */
    size_t claimed;     /* the frame's count field */
    size_t whole;       /* of those, how many the frame holds; 0 if `stride` is too small for one */
    bool belies_length; /* the stride is the usual one, and the frame states another */
};

/* False if the layout has no list or the frame ends within its fixed part. */
bool smp_read_list(const struct smp_layout *layout, struct smp_view frame,
                   struct smp_descriptors *list);

/* `index` is below `list->whole`. */
struct smp_view smp_descriptor_at(const struct smp_descriptors *list, size_t index);

/* A field as inert text for people; "(absent)" past the end, "(masked)" for a password. */
enum {
    SMP_VALUE_SIZE = 160
};
char *smp_format_field(struct smp_view view, const struct smp_field *field,
                       char text[SMP_VALUE_SIZE]);

enum {
    SMP_DESCRIPTION_SIZE = 200
};

/* How the frame is malformed, if it is, and its fields that are not zero, but for passwords:
 * "20 bytes with REQUEST LENGTH 2, phy=36". Empty if there is nothing to tell. Returns `text`. */
char *smp_describe_request(const struct smp_profile *profile, const uint8_t *bytes, size_t length,
                           char text[SMP_DESCRIPTION_SIZE]);

#endif
