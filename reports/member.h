/* Reading and writing members of a record. A member that is missing, or has another type, reads as
 * empty, so that no record can crash a writer. */
#ifndef REPORTS_MEMBER_H
#define REPORTS_MEMBER_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* Declares `item`, and visits each element of the array. */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH(item, array)                                                                          \
    for (json_t *item##_list = (json_t *)(array), *item = item##_list; item; item = NULL)          \
        for (size_t item##_index = 0; (item = json_array_get(item##_list, item##_index));          \
             item##_index++)
// NOLINTEND(bugprone-macro-parentheses)

json_t *member(const json_t *object, const char *name);
const char *member_text(const json_t *object, const char *name);
long long member_number(const json_t *object, const char *name);
bool member_flag(const json_t *object, const char *name);
size_t member_count(const json_t *object, const char *name);
bool member_is(const json_t *object, const char *name, const char *text);
bool member_has(const json_t *object, const char *name); /* text that is not empty */

/* The text of a string, or "". */
const char *member_string(const json_t *value);

bool member_lists(const json_t *array, const char *text);

/* The array of that name, made if need be. */
json_t *member_array(json_t *object, const char *name);

/* A new string that is inert as printable.h defines it, whatever the arguments hold. */
json_t *member_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

void member_set_text(json_t *object, const char *name, const char *text);
void member_add(json_t *object, const char *name, long long amount);
void member_append_once(json_t *array, const char *text);

/* A new object that holds each element of the array under its "id". */
json_t *member_index(const json_t *array);

#endif
