/* What the user must allow before given bytes may be sent. */
#ifndef HARNESS_ENGINE_CONSENT_H
#define HARNESS_ENGINE_CONSENT_H

#include "harness/smp/profile.h"

/* Judged on the bytes alone, and on what they could do to firmware that fails to refuse them.
 * With `crc_travels` false the CRC bytes are placeholders. */
unsigned consent_needed(const struct smp_profile *profile, const uint8_t *bytes, size_t length,
                        bool crc_travels);

/* The first byte of a write with a set bit that its description calls neither harmless nor
 * readable, or 0. */
size_t consent_first_unknown_byte(const struct smp_function *function, const uint8_t *bytes,
                                  size_t length);

/* Adds a comma-separated --allow list to `consent`. */
bool consent_parse(const char *list, unsigned *consent, struct problem *problem);

/* As --allow takes it: "configure,persist"; empty for none. Returns `text`. */
enum {
    CONSENT_TEXT_SIZE = 32
};
char *consent_format(unsigned consent, char text[CONSENT_TEXT_SIZE]);

#endif
