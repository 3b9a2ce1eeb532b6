#include "reports/compare/choices.h"

#include <string.h>

#include "reports/member.h"

#define SEPARATOR "; "

static bool has_value(const char *values, const char *value, size_t length) {
    for (const char *at = values; at;
         at = strstr(at, SEPARATOR) ? strstr(at, SEPARATOR) + strlen(SEPARATOR) : NULL)
        if (strncmp(at, value, length) == 0 && (at[length] == '\0' || at[length] == *SEPARATOR))
            return true;
    return false;
}

static bool is_within(const char *some, const char *all) {
    for (const char *end; (end = strstr(some, SEPARATOR)); some = end + strlen(SEPARATOR))
        if (!has_value(all, some, (size_t)(end - some)))
            return false;
    return has_value(all, some, strlen(some));
}

static bool values_differ(const json_t *a, const json_t *b) {
    if (!member_has(a, "value") || !member_has(b, "value"))
        return !json_equal(member(a, "value"), member(b, "value"));
    const char *left = member_text(a, "value"), *right = member_text(b, "value");
    return !is_within(left, right) && !is_within(right, left);
}

/* Older results do not say which case saw what, so there a subset of the values must do. */
bool choices_differ(const json_t *a, const json_t *b) {
    if (!member(a, "cases") || !member(b, "cases"))
        return values_differ(a, b);
    json_t *others = member_index(member(b, "cases"));
    bool differ = false;
    EACH (own, member(a, "cases")) {
        const json_t *other = member(others, member_text(own, "id"));
        differ |= other && !json_equal(member(own, "value"), member(other, "value"));
    }
    json_decref(others);
    return differ;
}
