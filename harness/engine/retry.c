#include "harness/engine/retry.h"

#include <string.h>

#include "harness/smp/decode.h"
#include "harness/smp/frame.h"

/* In another tool's traffic, a few refusals far apart do not show that BUSY lasted in between. */
enum {
    LEAST_BUSY_TRIES = 10
};

bool retry_is_exhausted(unsigned tries, uint64_t busy_us, unsigned patience_s) {
    return tries >= LEAST_BUSY_TRIES && busy_us >= patience_s * UINT64_C(1000000);
}

bool retry_explains(const struct smp_profile *profile, const struct smp_event *request,
                    uint8_t result) {
    if (!request->may_be_resent || request->length < SMP_MIN_FRAME)
        return false;
    const struct smp_function *function =
        smp_function_coded(profile, request->bytes[SMP_AT_FUNCTION]);
    const struct smp_result *got = smp_result_coded(profile, result);
    if (!function || !got)
        return false;
    if (function->result_if_resent && strcmp(got->name, function->result_if_resent) == 0)
        return true;
    /* The first delivery may have moved the change count. */
    uint64_t expected = 0;
    smp_read_named(smp_view_frame(&function->request, request->bytes, request->length),
                   "expected_change_count", &expected);
    return expected != 0 && strcmp(got->name, "INVALID_EXPANDER_CHANGE_COUNT") == 0;
}
