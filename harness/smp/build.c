#include "harness/smp/build.h"

#include <inttypes.h>
#include <string.h>

#include "harness/smp/decode.h"

bool smp_has_length_bytes(const struct smp_profile *profile, const struct smp_function *function) {
    return profile->length_bytes && !(function && function->lacks_length_bytes);
}

static void set_size(struct smp_frame *frame, bool length_bytes, size_t bytes_before_crc) {
    frame->length = bytes_before_crc + SMP_CRC_BYTES;
    if (length_bytes)
        frame->bytes[SMP_AT_LENGTH] = (uint8_t)((bytes_before_crc - SMP_HEADER_BYTES) / 4);
}

void smp_build_start(struct smp_frame *frame, const struct smp_profile *profile,
                     const struct smp_function *function) {
    const struct smp_layout *layout = &function->request;
    size_t fixed = smp_layout_fixed_bytes(layout);
    memset(frame->bytes, 0, fixed + SMP_CRC_BYTES);
    frame->bytes[SMP_AT_FRAME_TYPE] = SMP_REQUEST_FRAME;
    frame->bytes[SMP_AT_FUNCTION] = function->code;
    /* Also where the response is empty: devices differ on what an allocation of 00h means. */
    if (smp_has_length_bytes(profile, function) && !function->never_truncated)
        frame->bytes[SMP_AT_ALLOCATION] = UINT8_MAX;
    set_size(frame, smp_has_length_bytes(profile, function), fixed);
    if (layout->list)
        smp_build_list(frame, profile, function, 0, layout->list->formats[0].bytes);
}

uint8_t *smp_build_list(struct smp_frame *frame, const struct smp_profile *profile,
                        const struct smp_function *function, size_t count, size_t stride) {
    const struct smp_layout *layout = &function->request;
    const struct smp_list *list = layout->list;
    if (!list || count > SMP_MAX_FRAME || stride > SMP_MAX_FRAME)
        return NULL;
    size_t start = smp_layout_fixed_bytes(layout);
    size_t padded = (count * stride + 3) / 4 * 4;
    if (start + padded > SMP_HEADER_BYTES + 4 * UINT8_MAX ||
        !smp_write_named(frame->bytes, layout->fields, list->count_field, count))
        return NULL;
    if (list->dwords_field && (stride % 4 || !smp_write_named(frame->bytes, layout->fields,
                                                              list->dwords_field, stride / 4)))
        return NULL;
    memset(frame->bytes + start, 0, padded + SMP_CRC_BYTES);
    set_size(frame, smp_has_length_bytes(profile, function), start + padded);
    return frame->bytes + start;
}

void smp_build_fit_page(struct smp_frame *frame, const struct smp_profile *profile,
                        size_t largest_response) {
    const struct smp_function *function =
        frame->length >= SMP_MIN_FRAME ? smp_function_coded(profile, frame->bytes[SMP_AT_FUNCTION])
                                       : NULL;
    if (!function || !function->response.list || !smp_crc_is_right(frame->bytes, frame->length))
        return;
    struct smp_view request = smp_view_frame(&function->request, frame->bytes, frame->length);
    const struct smp_list *layout = function->response.list;
    const struct smp_field *most = smp_field_named(request.fields, "most_descriptors");
    uint64_t format = 0, asked = 0;
    if (layout->format_field)
        smp_read_named(request, layout->format_field, &format);
    size_t fitting = (largest_response - smp_layout_fixed_bytes(&function->response)) /
                     layout->formats[format == 1].bytes;
    if (smp_read(request, most, &asked) && asked > fitting)
        smp_write(frame->bytes, most, fitting);

    /* The device's descriptors may be longer than the least. */
    size_t dwords = (largest_response - SMP_HEADER_BYTES) / 4;
    if (smp_has_length_bytes(profile, function) && !function->never_truncated &&
        frame->bytes[SMP_AT_ALLOCATION] > dwords)
        frame->bytes[SMP_AT_ALLOCATION] = (uint8_t)dwords;
    smp_frame_seal(frame);
}

bool smp_write(uint8_t *bytes, const struct smp_field *field, uint64_t value) {
    if (!field || (field->bits < 64 && value >> field->bits))
        return false;
    if (field->bits < 8) {
        uint8_t others = bytes[field->byte] & (uint8_t)~smp_field_bits(field, field->byte);
        bytes[field->byte] = (uint8_t)(others | value << field->low_bit);
        return true;
    }
    for (size_t i = smp_field_end(field); i-- > field->byte; value >>= 8)
        bytes[i] = (uint8_t)value;
    return true;
}

bool smp_write_named(uint8_t *bytes, const struct smp_field *fields, const char *name,
                     uint64_t value) {
    return smp_write(bytes, smp_field_named(fields, name), value);
}

bool smp_write_bytes(uint8_t *bytes, const struct smp_field *field, const void *value,
                     size_t length) {
    if (!field || field->bits < 8 || length > field->bits / 8U)
        return false;
    memset(bytes + field->byte, 0, field->bits / 8U);
    memcpy(bytes + field->byte, value, length);
    return true;
}

uint8_t smp_unassigned_bits(const struct smp_layout *layout, size_t byte) {
    uint8_t unassigned = byte < SMP_HEADER_BYTES ? 0 : UINT8_MAX;
    for (const struct smp_field *field = layout->fields; field && field->name; field++)
        unassigned &= (uint8_t)~smp_field_bits(field, byte);
    return unassigned;
}

static const struct {
    const char *name;
    int64_t least, most;
} ways[SMP_MALFORMATION_COUNT] = {
    [SMP_SAS11] = {"sas11", 0, 1},
    [SMP_RESERVED_BITS] = {"reserved_bits", 0, 1},
    [SMP_RESIZE] = {"resize", -UINT8_MAX, UINT8_MAX},
    [SMP_TRUNCATE] = {"truncate", 0, SMP_FRAME_CAPACITY},
    [SMP_PAD] = {"pad", 0, SMP_FRAME_CAPACITY},
    [SMP_FRAME_TYPE] = {"frame_type", 0, UINT8_MAX},
    [SMP_ALLOCATION] = {"allocation", 0, UINT8_MAX},
    [SMP_REQUEST_LENGTH] = {"request_length", 0, UINT8_MAX},
    [SMP_CRC_XOR] = {"crc_xor", 0, UINT32_MAX},
};

const char *smp_malformation_name(enum smp_malformation malformation) {
    return ways[malformation].name;
}

/* Grows with zeros or shrinks, in front of the CRC. */
static bool change_size(struct smp_frame *frame, int64_t bytes) {
    int64_t length = (int64_t)frame->length + bytes;
    if (length < SMP_CRC_BYTES || length > SMP_FRAME_CAPACITY)
        return false;
    if (bytes > 0)
        memset(frame->bytes + frame->length - SMP_CRC_BYTES, 0, (size_t)bytes);
    frame->length = (size_t)length;
    return true;
}

static bool make_sas11(struct smp_frame *frame, const struct smp_function *function) {
    frame->bytes[SMP_AT_ALLOCATION] = frame->bytes[SMP_AT_LENGTH] = 0;
    int64_t length = SMP_MIN_FRAME + 4 * function->sas11_request_dwords;
    return function->sas11 && change_size(frame, length - (int64_t)frame->length);
}

bool smp_build_for_sas11(struct smp_frame *frame, const struct smp_function *function) {
    if (!function->sas11)
        return false;
    for (const struct smp_field *field = function->request.fields; field && field->name; field++)
        if (field->since)
            smp_write(frame->bytes, field, 0);
    return make_sas11(frame, function);
}

static bool resize(struct smp_frame *frame, int64_t dwords) {
    int64_t stated = ((int64_t)frame->length - SMP_MIN_FRAME) / 4 + dwords;
    frame->bytes[SMP_AT_LENGTH] = (uint8_t)stated;
    return stated >= 0 && stated <= UINT8_MAX && change_size(frame, 4 * dwords);
}

static bool malform(struct smp_frame *frame, const struct smp_function *function,
                    enum smp_malformation way, int64_t value) {
    switch (way) {
    case SMP_SAS11:
        return !value || make_sas11(frame, function);
    case SMP_RESERVED_BITS:
        for (size_t i = 0; value && i < smp_layout_fixed_bytes(&function->request); i++)
            frame->bytes[i] |= smp_unassigned_bits(&function->request, i);
        return true;
    case SMP_RESIZE:
        return resize(frame, value);
    case SMP_TRUNCATE:
        return change_size(frame, -value);
    case SMP_PAD:
        return change_size(frame, value);
    case SMP_FRAME_TYPE:
        frame->bytes[SMP_AT_FRAME_TYPE] = (uint8_t)value;
        return true;
    case SMP_ALLOCATION:
        frame->bytes[SMP_AT_ALLOCATION] = (uint8_t)value;
        return true;
    case SMP_REQUEST_LENGTH:
        frame->bytes[SMP_AT_LENGTH] = (uint8_t)value;
        return true;
    default: /* the CRC is spoilt after sealing */
        return true;
    }
}

bool smp_build_malformed(struct smp_frame *frame, const struct smp_function *function,
                         const struct smp_malformations *malformations, struct problem *problem) {
    for (enum smp_malformation way = 0; way < SMP_MALFORMATION_COUNT; way++) {
        int64_t value = malformations->values[way];
        if (malformations->wanted[way] && (value < ways[way].least || value > ways[way].most ||
                                           !malform(frame, function, way, value)))
            return problem_set(problem, "%s=%" PRId64 " is not possible for %s", ways[way].name,
                               value, function->name);
    }
    uint32_t flips =
        malformations->wanted[SMP_CRC_XOR] ? (uint32_t)malformations->values[SMP_CRC_XOR] : 0;
    smp_crc_store(frame->bytes, frame->length, smp_crc_due(frame->bytes, frame->length) ^ flips);
    return true;
}
