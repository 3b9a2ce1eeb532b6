#include "harness/lua/source_check.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "harness/lua/data_value.h"
#include "harness/lua/tokens.h"
#include "transports/base/memory.h"

/* `seen` holds the line of each key so far. A number or an expression as a key could replace
 * another field or a list item unseen, so neither is allowed. */
static bool check_field(const char *name, json_t *seen, struct scanner field,
                        struct problem *problem) {
    struct token key = token_next(&field);
    if (token_is_sign(key, '[')) {
        key = token_next(&field);
        if (key.kind != TOKEN_STRING || memchr(key.text, '\\', key.length) ||
            !token_is_sign(token_next(&field), ']'))
            return problem_set(problem, "%s:%u: a key in brackets must be a plain string in quotes",
                               name, key.line);
    }
    if (key.kind == TOKEN_SIGN || !token_is_sign(token_next(&field), '='))
        return true;
    char *text = memory_format("%.*s", (int)key.length, key.text);
    json_t *earlier = json_object_get(seen, text);
    if (!earlier)
        json_object_set_new_nocheck(seen, text, json_integer(key.line));
    free(text);
    if (earlier)
        return problem_set(problem, "%s:%u: '%.*s' is given twice in one table, first on line %u",
                           name, key.line, (int)key.length, key.text,
                           (unsigned)json_integer_value(earlier));
    return true;
}

static bool check_number(const char *name, struct token token, struct problem *problem) {
    if (token.kind != TOKEN_WORD || token.length < 2 || token.text[0] != '0' ||
        tolower((unsigned char)token.text[1]) != 'x')
        return true;
    size_t first = 2;
    while (first < token.length && token.text[first] == '0')
        first++;
    return token.length - first <= 16 ||
           problem_set(problem, "%s:%u: %.*s has more than 16 hex digits", name, token.line,
                       (int)token.length, token.text);
}

/* `open` holds the keys of each open table, and null for each open block, where a comma parts
 * variables and not fields. */
static bool check_token(const char *name, json_t *open, struct token token,
                        const struct scanner *rest, struct problem *problem) {
    if (token_opens(token))
        json_array_append_new(open, token_is_sign(token, '{') ? json_object() : json_null());
    else if (token_closes(token))
        json_array_remove(open, json_array_size(open) - 1);

    if (token.kind == TOKEN_SIGN && !isprint((unsigned char)token.text[0]))
        return problem_set(problem,
                           "%s:%u: a character that is not plain ASCII, such as a curly quote or a "
                           "no-break space, outside quotes",
                           name, token.line);
    if (json_array_size(open) > DATA_VALUE_DEEPEST)
        return problem_set(problem,
                           "%s:%u: tables and blocks are nested deeper than the limit of %d", name,
                           token.line, DATA_VALUE_DEEPEST);
    json_t *seen = json_array_get(open, json_array_size(open) - 1);
    if (json_is_object(seen) &&
        (token_is_sign(token, '{') || token_is_sign(token, ',') || token_is_sign(token, ';')))
        return check_field(name, seen, *rest, problem);
    return check_number(name, token, problem);
}

bool source_check(const char *name, const char *text, size_t length, struct problem *problem) {
    struct scanner scanner = {text, text + length, 1};
    json_t *open = json_array();
    bool sound = true;
    for (struct token token; sound && (token = token_next(&scanner)).kind != TOKEN_END;)
        sound = check_token(name, open, token, &scanner, problem);
    json_decref(open);
    return sound;
}
