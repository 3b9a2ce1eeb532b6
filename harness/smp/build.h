/* Building requests from named fields, well formed or not. */
#ifndef HARNESS_SMP_BUILD_H
#define HARNESS_SMP_BUILD_H

#include "harness/smp/frame.h"
#include "harness/smp/profile.h"

/* `function` may be NULL. */
bool smp_has_length_bytes(const struct smp_profile *profile, const struct smp_function *function);

/* Starts a well-formed request with every field zero and room for the whole response.
 * Set fields, then call smp_frame_seal() or smp_build_malformed(). */
void smp_build_start(struct smp_frame *frame, const struct smp_profile *profile,
                     const struct smp_function *function);

/* Gives a started request `count` zeroed descriptors of `stride` bytes, and sets its count and
 * length fields. Returns the first descriptor, or NULL if they do not fit a legal frame. */
uint8_t *smp_build_list(struct smp_frame *frame, const struct smp_profile *profile,
                        const struct smp_function *function, size_t count, size_t stride);

/* `bytes` is a frame or a descriptor. False if `field` is NULL or the value does not fit. */
bool smp_write(uint8_t *bytes, const struct smp_field *field, uint64_t value);
bool smp_write_named(uint8_t *bytes, const struct smp_field *fields, const char *name,
                     uint64_t value);

/* Pads with zeros to the size of the field. False if `field` is NULL or too small. */
bool smp_write_bytes(uint8_t *bytes, const struct smp_field *field, const void *value,
                     size_t length);

/* The bits of a request's byte that its layout assigns to no field. */
uint8_t smp_unassigned_bits(const struct smp_layout *layout, size_t byte);

/* Ways to depart from a well-formed request, applied in this order. */
enum smp_malformation {
    SMP_SAS11,             /* nonzero: the SAS-1.1 size, with both length bytes zero */
    SMP_RESERVED_BITS,     /* nonzero: set every unassigned bit of the fixed part */
    SMP_RESIZE,            /* change the size by this many dwords, REQUEST LENGTH too */
    SMP_TRUNCATE,          /* drop this many bytes before the CRC */
    SMP_PAD,               /* add this many zero bytes before the CRC */
    SMP_FRAME_TYPE,        /* the value of byte 0 */
    SMP_ALLOCATION,        /* the value of byte 2 */
    SMP_REQUEST_LENGTH,    /* the value of byte 3 */
    SMP_CRC_XOR,           /* flip these bits of the CRC */
    SMP_MALFORMATION_COUNT /* a wrong descriptor count is just a field value */
};

struct smp_malformations {
    bool wanted[SMP_MALFORMATION_COUNT];
    int64_t values[SMP_MALFORMATION_COUNT];
};

/* The name by which `send` and Lua ask for it, such as "request_length". */
const char *smp_malformation_name(enum smp_malformation malformation);

/* Applies them and seals the frame. False if one is out of range. */
bool smp_build_malformed(struct smp_frame *frame, const struct smp_function *function,
                         const struct smp_malformations *malformations, struct problem *problem);

/* Gives a request its SAS-1.1 form, without the later fields. False if it has none. */
bool smp_build_for_sas11(struct smp_frame *frame, const struct smp_function *function);

/* Makes a finished request for a list ask for no more than so many bytes, without the CRC. */
void smp_build_fit_page(struct smp_frame *frame, const struct smp_profile *profile,
                        size_t largest_response);

#endif
