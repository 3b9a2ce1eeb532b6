#include "reports/member.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/printable.h"

json_t *member(const json_t *object, const char *name) {
    return json_object_get(object, name);
}

const char *member_string(const json_t *value) {
    return json_is_string(value) ? json_string_value(value) : "";
}

const char *member_text(const json_t *object, const char *name) {
    return member_string(member(object, name));
}

long long member_number(const json_t *object, const char *name) {
    return json_integer_value(member(object, name));
}

bool member_flag(const json_t *object, const char *name) {
    const json_t *value = member(object, name);
    return json_is_true(value);
}

size_t member_count(const json_t *object, const char *name) {
    return json_array_size(member(object, name));
}

bool member_is(const json_t *object, const char *name, const char *text) {
    return strcmp(member_text(object, name), text) == 0;
}

bool member_has(const json_t *object, const char *name) {
    return *member_text(object, name) != '\0';
}

bool member_lists(const json_t *array, const char *text) {
    EACH (item, array)
        if (strcmp(member_string(item), text) == 0)
            return true;
    return false;
}

json_t *member_array(json_t *object, const char *name) {
    json_t *array = member(object, name);
    if (!json_is_array(array))
        json_object_set_new(object, name, json_array());
    return member(object, name);
}

json_t *member_format(const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *raw = NULL;
    int length = vasprintf(&raw, format, values);
    va_end(values);
    if (length < 0)
        return json_string("");
    char *inert = printable_new(raw, (size_t)length);
    json_t *string = json_string_nocheck(inert);
    free(inert);
    free(raw);
    return string;
}

void member_set_text(json_t *object, const char *name, const char *text) {
    json_object_set_new(object, name, member_format("%s", text));
}

void member_add(json_t *object, const char *name, long long amount) {
    json_t *number = member(object, name);
    if (json_is_integer(number))
        json_integer_set(number, json_integer_value(number) + amount);
    else
        json_object_set_new(object, name, json_integer(amount));
}

void member_append_once(json_t *array, const char *text) {
    if (!member_lists(array, text))
        json_array_append_new(array, member_format("%s", text));
}

json_t *member_index(const json_t *array) {
    json_t *index = json_object();
    EACH (item, array)
        json_object_set(index, member_text(item, "id"), item);
    return index;
}
