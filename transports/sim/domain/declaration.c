#include "transports/sim/domain/declaration.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/suggest.h"

bool declaration_refuse(const struct declaration *declaration, const char *format, ...) {
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return problem_set(declaration->problem, "%s:%u: %s", declaration->file, declaration->line,
                       cause);
}

static bool is_known(const struct declaration *declaration, const char *const *known,
                     const char *field) {
    struct suggestion suggestion = suggest_start(field);
    for (; *known; known++) {
        if (strcmp(*known, field) == 0)
            return true;
        suggest_offer(&suggestion, *known);
    }
    return declaration_refuse(declaration, "%s has no field '%.60s'%s", declaration->keyword, field,
                              suggestion.hint);
}

bool declaration_has_fields(const struct declaration *declaration, const char *const *known,
                            size_t required) {
    if (!json_is_object(declaration->fields))
        return declaration_refuse(declaration, "%s takes named fields, as in { %s = ... }",
                                  declaration->keyword, known[0]);
    for (void *at = json_object_iter(declaration->fields); at;
         at = json_object_iter_next(declaration->fields, at))
        if (!is_known(declaration, known, json_object_iter_key(at)))
            return false;
    for (size_t i = 0; i < required; i++)
        if (!json_object_get(declaration->fields, known[i]))
            return declaration_refuse(declaration, "%s lacks '%s'", declaration->keyword, known[i]);
    return true;
}

bool declaration_number(const struct declaration *declaration, const char *field, unsigned least,
                        unsigned most, unsigned *value) {
    const json_t *given = json_object_get(declaration->fields, field);
    if (!given)
        return true;
    json_int_t number = json_integer_value(given);
    if (!json_is_integer(given) || number < least || number > most)
        return declaration_refuse(declaration, "'%s' must be a whole number from %u to %u", field,
                                  least, most);
    *value = (unsigned)number;
    return true;
}

bool declaration_flag(const struct declaration *declaration, const char *field, bool *value) {
    const json_t *given = json_object_get(declaration->fields, field);
    if (!given)
        return true;
    *value = json_is_true(given);
    return json_is_boolean(given) ||
           declaration_refuse(declaration, "'%s' must be true or false", field);
}

bool declaration_text(const struct declaration *declaration, const char *field,
                      const char **value) {
    const json_t *given = json_object_get(declaration->fields, field);
    if (!given)
        return true;
    if (!json_is_string(given))
        return declaration_refuse(declaration, "'%s' must be a name in quotes", field);
    *value = json_string_value(given);
    return true;
}

static bool address_in_text(const char *text, size_t length, uint64_t *address) {
    for (; length > 0 && isspace((unsigned char)text[0]); length--)
        text++;
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    return hex_address(text, length, address);
}

bool declaration_address(const struct declaration *declaration, const char *field,
                         uint64_t *value) {
    const json_t *given = json_object_get(declaration->fields, field);
    if (!given)
        return true;
    *value = (uint64_t)json_integer_value(given);
    bool readable = json_is_integer(given) ||
                    (json_is_string(given) &&
                     address_in_text(json_string_value(given), json_string_length(given), value));
    /* Sixteen digits without quotes or 0x are a decimal number, whose first hex digit is zero. */
    return (readable && *value >> 60 != 0) ||
           declaration_refuse(declaration,
                              "'%s' must be a SAS address: 16 hex digits, the first not zero, in "
                              "quotes or after 0x",
                              field);
}
