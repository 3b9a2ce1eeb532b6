/* The built-in profiles, and the notation that their tables are written in. */
#ifndef HARNESS_SMP_TABLES_H
#define HARNESS_SMP_TABLES_H

#include "harness/smp/layout.h"

/* Each array ends with a NULL name. */
struct smp_table {
    const char *name;
    bool length_bytes;
    const struct smp_function *functions;
    const struct smp_result *results;
    /* What the profile does not define itself, it borrows: these functions, and every result
     * whose name and code it leaves unused. */
    const struct smp_table *lender;
    const char *const *borrowed;
};

extern const struct smp_table smp_table_sas2;
extern const struct smp_table smp_table_draft_2006;
extern const struct smp_table smp_table_draft_lock_release;
extern const struct smp_table smp_table_draft_2005;

/* Positions read as in the spec: first and last byte, or byte with highest and lowest bit. */
// clang-format off
#define SPAN(kind, name, first, last) {name, kind, first, ((last) - (first) + 1) * 8, 0}
#define BYTE(name, byte) SPAN(SMP_NUMBER, name, byte, byte)
#define WORD(name, first) SPAN(SMP_NUMBER, name, first, (first) + 1)
#define ADDRESS(name, first) SPAN(SMP_ADDRESS, name, first, (first) + 7)
#define PASSWORD(name, first) SPAN(SMP_PASSWORD, name, first, (first) + SMP_PASSWORD_BYTES - 1)
#define BITS(name, byte, high, low) {name, SMP_NUMBER, byte, (high) - (low) + 1, low}
#define FLAG(name, byte, bit) {name, SMP_FLAG, byte, 1, bit}

#define FIELDS(...) (const struct smp_field[]){__VA_ARGS__, {0}}
#define RESERVED(...) (const struct smp_reserved[]){__VA_ARGS__, {0}}
#define LIST(...) &(const struct smp_list){__VA_ARGS__}
// clang-format on

#endif
