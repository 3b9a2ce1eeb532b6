#include "reports/verdict/record.h"

#include <inttypes.h>
#include <stdlib.h>

#include "reports/capture/secrets.h"
#include "reports/member.h"
#include "transports/base/clock.h"

static json_t *open_codes(const struct smp_profile *profile) {
    json_t *codes = json_object();
    for (size_t i = 0; i < profile->function_count; i++) {
        const struct smp_function *function = &profile->functions[i];
        if (function->code_is_open)
            json_object_set_new(codes, function->name, member_format("%02Xh", function->code));
    }
    for (size_t i = 0; i < profile->result_count; i++) {
        const struct smp_result *result = &profile->results[i];
        if (result->code_is_open)
            json_object_set_new(codes, result->name, member_format("%02Xh", result->code));
    }
    return codes;
}

json_t *record_new(const char *command, const char *target, const struct smp_profile *profile,
                   json_t *plan) {
    char started[CLOCK_STAMP_SIZE];
    clock_stamp(started);
    char *shown_target = secrets_hide_setting(target, false);
    json_t *requirements = json_deep_copy(member(plan, "requirements"));
    json_t *record = json_pack(
        "{si ss ss ss ss so so ss s{} s{} s{sisi} s[] so s[] s[] s[]}", "format", RECORD_FORMAT,
        "tool", "smpcheck " SMPCHECK_VERSION, "command", command, "started", started, "profile",
        profile->name, "codes", open_codes(profile), "target", member_format("%s", shown_target),
        "suite_sha256", member_text(plan, "suite_sha256"), "device", "path", "summary", "exchanges",
        0, "waited_ms", 0, "notices", "requirements", requirements ? requirements : json_array(),
        "cases", "choices", "priorities");
    if (member(plan, "subset"))
        json_object_set_new(record, "subset", json_copy(member(plan, "subset")));
    free(shown_target);
    return record;
}

bool record_is_case(const json_t *result) {
    return !member_is(result, "id", RECORD_SURVEY_ID) &&
           !member_is(result, "id", RECORD_FINAL_RESTORE_ID);
}

json_t *record_finding(const struct smp_profile *profile, const struct smp_violation *violation) {
    char title[SMP_TITLE_SIZE];
    json_t *finding = json_object();
    member_set_text(finding, "requirement", violation->requirement);
    member_set_text(finding, "subject", violation->subject);
    member_set_text(finding, "expected", violation->expected);
    member_set_text(finding, "got", violation->got);
    member_set_text(finding, "function", smp_function_title(profile, violation->function, title));
    if (violation->initiator_address)
        json_object_set_new(finding, "initiator",
                            member_format("%016" PRIx64, violation->initiator_address));
    if (violation->packet)
        member_add(finding, "packet", (long long)violation->packet);
    if (violation->may_be_resend)
        json_object_set_new(finding, "resend", json_true());
    if (violation->byte_count)
        json_object_set_new(finding, "bytes",
                            json_pack("[II]", (json_int_t)violation->first_byte,
                                      (json_int_t)violation->byte_count));
    return finding;
}
