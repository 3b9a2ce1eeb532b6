#include "harness/smp/layout.h"

#include <ctype.h>
#include <string.h>

const struct smp_field *smp_field_named(const struct smp_field *fields, const char *name) {
    for (; fields && fields->name; fields++)
        if (fields->name[0] == name[0] && strcmp(fields->name, name) == 0)
            return fields;
    return NULL;
}

const char *smp_revision_name(enum smp_revision revision) {
    static const char *const names[] = {"", "SAS-2", "SPL", "SPL-2", "SPL-3", "SPL-4", "SPL-5"};
    return names[revision];
}

uint8_t smp_field_bits(const struct smp_field *field, size_t byte) {
    if (byte < field->byte || byte >= smp_field_end(field))
        return 0;
    return field->bits < 8 ? (uint8_t)(((1U << field->bits) - 1) << field->low_bit) : UINT8_MAX;
}

size_t smp_field_end(const struct smp_field *field) {
    return field->byte + (field->bits + 7U) / 8;
}

size_t smp_layout_fixed_bytes(const struct smp_layout *layout) {
    return SMP_HEADER_BYTES + 4U * layout->dwords;
}

char *smp_title(const char *name, char title[SMP_TITLE_SIZE]) {
    size_t i = 0;
    for (; name[i] && i < SMP_TITLE_SIZE - 1; i++)
        title[i] = (char)(name[i] == '_' ? ' ' : toupper((unsigned char)name[i]));
    title[i] = '\0';
    return title;
}
