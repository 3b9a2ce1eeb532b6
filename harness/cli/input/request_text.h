/* A request from the words of a command line: FUNCTION [FIELD=VALUE]... */
#ifndef HARNESS_CLI_INPUT_REQUEST_TEXT_H
#define HARNESS_CLI_INPUT_REQUEST_TEXT_H

#include "harness/smp/frame.h"
#include "harness/smp/profile.h"

/* FUNCTION is a name, a code, or `raw`, whose fields are bytes=HEX (without the CRC) and crc_xor.
 * `password` goes into a field of that name unless a word sets it. */
bool request_text_parse(struct smp_frame *frame, const struct smp_profile *profile,
                        const char *const *words, size_t count,
                        const uint8_t password[SMP_PASSWORD_BYTES], struct problem *problem);

#endif
