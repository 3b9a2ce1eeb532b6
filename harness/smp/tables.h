/* The built-in profiles, and the notation that their tables are written in. */
#ifndef HARNESS_SMP_TABLES_H
#define HARNESS_SMP_TABLES_H

#include "harness/smp/function.h"

struct smp_loan {
    const char *name;
    const char *const *priority; /* the borrower's own */
};

/* Each array ends with a NULL name. */
struct smp_table {
    const char *name;
    bool length_bytes;
    const struct smp_function *functions;
    const struct smp_result *results;
    /* What the profile does not define itself, it borrows: these functions, and every result
     * whose name and code it leaves unused. */
    const struct smp_table *lender;
    const struct smp_loan *borrowed;
    bool is_modelled, leaves_zp_1_0_open;
};

extern const struct smp_table smp_table_sas2;
extern const struct smp_table smp_table_draft_2006;
extern const struct smp_table smp_table_draft_lock_release;
extern const struct smp_table smp_table_draft_2005;

/* Positions read as in the spec: first and last byte, or byte with highest and lowest bit. */
// clang-format off
#define SPAN(kind, name, first, last, ...) \
    {name, kind, first, ((last) - (first) + 1) * 8, 0, __VA_ARGS__}
#define BYTE(name, byte, ...) SPAN(SMP_NUMBER, name, byte, byte, __VA_ARGS__)
#define WORD(name, first, ...) SPAN(SMP_NUMBER, name, first, (first) + 1, __VA_ARGS__)
#define DWORD(name, first, ...) SPAN(SMP_NUMBER, name, first, (first) + 3, __VA_ARGS__)
#define ADDRESS(name, first, ...) SPAN(SMP_ADDRESS, name, first, (first) + 7, __VA_ARGS__)
#define PASSWORD(name, first, ...) \
    SPAN(SMP_PASSWORD, name, first, (first) + SMP_PASSWORD_BYTES - 1, __VA_ARGS__)
#define BITS(name, byte, high, low, ...) \
    {name, SMP_NUMBER, byte, (high) - (low) + 1, low, __VA_ARGS__}
#define FLAG(name, byte, bit, ...) {name, SMP_FLAG, byte, 1, bit, __VA_ARGS__}
#define HARMLESS .harmless = true
#define READ_BACK(report) .read_back = (report)
#define SINCE(revision) .since = SMP_##revision
#define ONE_SOURCE .one_source = true
#define PRIORITY(...) .priority = (const char *const[]){__VA_ARGS__, NULL}
/* A write that is described whole, and needs no more than `--allow configure` by itself. */
#define CONFIGURES(parts) .consent = CONSENT_CONFIGURE, .changes = (parts), .is_complete = true
#define NO_LOCK "ZONE_LOCK_VIOLATION"
#define LOADS_UNDER_LOCK \
    {"enable_disable_zoning", PRIORITY(NO_LOCK)}, \
    {"configure_zone_phy_information", PRIORITY(NO_LOCK)}, \
    {"configure_zone_permission_table", PRIORITY(NO_LOCK)}
#define FIELDS(...) (const struct smp_field[]){__VA_ARGS__, {0}}
#define RESERVED(...) (const struct smp_reserved[]){__VA_ARGS__, {0}}
#define LIST(...) &(const struct smp_list){__VA_ARGS__}
// clang-format on

#endif
