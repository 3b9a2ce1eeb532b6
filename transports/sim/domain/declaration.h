/* Reading the fields of one declaration in a topology file. Each failure names file and line. */
#ifndef TRANSPORTS_SIM_DOMAIN_DECLARATION_H
#define TRANSPORTS_SIM_DOMAIN_DECLARATION_H

#include <jansson.h>
#include <stdint.h>

#include "transports/base/problem.h"

struct declaration {
    const char *file;
    unsigned line;
    const char *keyword;
    const json_t *name;
    json_t *fields;
    struct problem *problem;
};

/* Returns false. */
bool declaration_refuse(const struct declaration *declaration, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* `known` ends with NULL. Its first `required` names must be there, and no others may. */
bool declaration_has_fields(const struct declaration *declaration, const char *const *known,
                            size_t required);

/* Each leaves the value alone if the field is absent. */
bool declaration_number(const struct declaration *declaration, const char *field, unsigned least,
                        unsigned most, unsigned *value);
bool declaration_flag(const struct declaration *declaration, const char *field, bool *value);
bool declaration_text(const struct declaration *declaration, const char *field, const char **value);
bool declaration_address(const struct declaration *declaration, const char *field, uint64_t *value);

#endif
