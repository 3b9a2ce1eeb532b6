/* A profile: the functions and result codes of one version of the protocol. */
#ifndef HARNESS_SMP_PROFILE_H
#define HARNESS_SMP_PROFILE_H

#include "harness/smp/function.h"
#include "transports/base/problem.h"

enum {
    SMP_MAX_FUNCTIONS = 112,
    SMP_MAX_RESULTS = 48,
    SMP_MAX_SETTINGS = 8,
};

/* A value that a write sets at once, and that a report shows under the same name. */
struct smp_setting {
    const char *function, *report;
    const struct smp_field *written, *update_flag, *shown;
};

/* A value of its own, since users set open codes and add functions. */
struct smp_profile {
    const char *name;
    bool length_bytes; /* false: SAS-1.1 style, with header bytes 2 and 3 reserved */
    bool is_modelled;  /* harness/model states its rules, and not only its framing */
    bool leaves_zp_1_0_open;
    size_t setting_count;
    struct smp_setting settings[SMP_MAX_SETTINGS];
    size_t function_count;
    struct smp_function functions[SMP_MAX_FUNCTIONS];
    size_t result_count;
    struct smp_result results[SMP_MAX_RESULTS];
    uint8_t slot_by_code[256]; /* one more than the index in `functions`; 0 for none */
};

/* The name of built-in profile number `index`, or NULL past the last. The first is the default. */
const char *smp_profile_name(size_t index);

bool smp_profile_load(struct smp_profile *profile, const char *name, struct problem *problem);

/* Applies NAME=HEX settings to functions and results whose code is open. */
bool smp_profile_set_codes(struct smp_profile *profile, const char *const *settings, size_t count,
                           struct problem *problem);

/* The profile keeps the pointers inside `function`. It may have the name or the code of an optional
 * function, since users described those before they were built in. The harness then goes on with
 * its own description, and the user's files with theirs. */
bool smp_profile_add(struct smp_profile *profile, const struct smp_function *function,
                     struct problem *problem);

/* Each gives NULL where the profile has none. Names match in any case, with - or space for _. */
const struct smp_function *smp_function_named(const struct smp_profile *profile, const char *name);
const struct smp_function *smp_function_coded(const struct smp_profile *profile, uint8_t code);
const struct smp_function *smp_function_in_role(const struct smp_profile *profile, enum role role);
const struct smp_function *smp_users_function(const struct smp_profile *profile, uint8_t code);
const struct smp_function *smp_function_as_user_names_it(const struct smp_profile *profile,
                                                         const char *name);
const struct smp_result *smp_result_named(const struct smp_profile *profile, const char *name);
const struct smp_result *smp_result_coded(const struct smp_profile *profile, uint8_t code);

/* Whether no known revision, and no vendor, may use the function code. */
bool smp_code_is_unassigned(const struct smp_profile *profile, uint8_t code);

/* "ZONE LOCK VIOLATION (23h)"; "ZONE LOCK", or "function C0h" if unknown. Both return `title`. */
char *smp_result_title(const struct smp_profile *profile, uint8_t code, char title[SMP_TITLE_SIZE]);
char *smp_function_title(const struct smp_profile *profile, uint8_t code,
                         char title[SMP_TITLE_SIZE]);

#endif
