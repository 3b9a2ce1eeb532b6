#include "reports/verdict/redact.h"

#include <stdlib.h>
#include <string.h>

#include "reports/capture/mask.h"
#include "reports/member.h"
#include "transports/base/memory.h"

static void redact_text(json_t *string, const struct secrets *secrets) {
    if (!json_string_length(string))
        return;
    char *text = memory_format("%s", member_string(string));
    if (secrets_hide_in_text(secrets, text, strlen(text))) {
        /* Hiding may have cut a character in two. */
        json_t *inert = member_format("%s", text);
        json_string_set(string, member_string(inert));
        json_decref(inert);
    }
    free(text);
}

static void redact_again(json_t *object) {
    if (!member_has(object, "again"))
        return;
    char *command = secrets_hide_setting(member_text(object, "again"), true);
    member_set_text(object, "again", command);
    free(command);
}

/* The CRC of a response that holds a password could be tried against guesses. */
static void redact_crc(json_t *finding, const struct smp_profile *profile) {
    const struct smp_function *function =
        smp_function_named(profile, member_text(finding, "function"));
    if (!function || !mask_password_field(function->response.fields) ||
        !member_is(finding, "requirement", "framing.response-crc"))
        return;
    member_set_text(finding, "expected", "the CRC of the frame (masked with its password)");
    member_set_text(finding, "got", "another value");
}

void redact_record(json_t *record, const struct smp_profile *profile,
                   const struct secrets *secrets) {
    redact_again(record);
    redact_text(member(record, "incomplete"), secrets);
    EACH (notice, member(record, "notices"))
        redact_text(notice, secrets);
    EACH (difference, member(member(record, "restore"), "differences"))
        redact_text(difference, secrets);
    EACH (choice, member(record, "choices"))
        redact_text(member(choice, "value"), secrets);
    EACH (result, member(record, "cases")) {
        redact_again(result);
        redact_text(member(result, "message"), secrets);
        EACH (finding, member(result, "findings")) {
            redact_text(member(finding, "expected"), secrets);
            redact_text(member(finding, "got"), secrets);
            redact_crc(finding, profile);
        }
    }
}
