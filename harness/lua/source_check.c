#include "harness/lua/source_check.h"

#include <ctype.h>
#include <jansson.h>
#include <string.h>

#include "harness/lua/data_value.h"

enum token_kind {
    TOKEN_END,
    TOKEN_WORD, /* a name, a keyword or a number */
    TOKEN_STRING,
    TOKEN_SIGN,
};

struct token {
    enum token_kind kind;
    const char *text; /* of a string, without its quotes */
    size_t length;
    unsigned line;
};

struct scanner {
    const char *at, *end;
    unsigned line;
};

static int peek(const struct scanner *scanner, size_t ahead) {
    return ahead < (size_t)(scanner->end - scanner->at) ? (unsigned char)scanner->at[ahead] : -1;
}

static void advance(struct scanner *scanner, size_t count) {
    for (; count > 0 && scanner->at < scanner->end; count--)
        scanner->line += *scanner->at++ == '\n';
}

/* The length of a long bracket such as [==[ or ]==] that starts here, or 0. */
static size_t long_bracket(const struct scanner *scanner, char side) {
    if (peek(scanner, 0) != side)
        return 0;
    size_t length = 1;
    while (peek(scanner, length) == '=')
        length++;
    return peek(scanner, length) == side ? length + 1 : 0;
}

static struct token scan_string(struct scanner *scanner) {
    int quote = peek(scanner, 0);
    size_t bracket = long_bracket(scanner, '['), width = bracket ? bracket : 1;
    advance(scanner, width);
    struct token token = {TOKEN_STRING, scanner->at, 0, scanner->line};
    while (scanner->at < scanner->end &&
           (bracket ? long_bracket(scanner, ']') != bracket : peek(scanner, 0) != quote))
        advance(scanner, !bracket && peek(scanner, 0) == '\\' ? 2 : 1);
    token.length = (size_t)(scanner->at - token.text);
    advance(scanner, width);
    return token;
}

static void skip_blanks(struct scanner *scanner) {
    for (;;) {
        while (isspace(peek(scanner, 0)))
            advance(scanner, 1);
        if (peek(scanner, 0) != '-' || peek(scanner, 1) != '-')
            return;
        advance(scanner, 2);
        if (long_bracket(scanner, '['))
            scan_string(scanner);
        else
            while (scanner->at < scanner->end && *scanner->at != '\n')
                advance(scanner, 1);
    }
}

static struct token scan(struct scanner *scanner) {
    skip_blanks(scanner);
    int first = peek(scanner, 0);
    if (first == '"' || first == '\'' || long_bracket(scanner, '['))
        return scan_string(scanner);
    struct token token = {first < 0 ? TOKEN_END : TOKEN_WORD, scanner->at, 0, scanner->line};
    while (isalnum(peek(scanner, token.length)) || peek(scanner, token.length) == '_')
        token.length++;
    if (first >= 0 && token.length == 0) {
        token.kind = TOKEN_SIGN;
        token.length = first == '=' && peek(scanner, 1) == '=' ? 2 : 1;
    }
    advance(scanner, token.length);
    return token;
}

static bool is_sign(struct token token, char sign) {
    return token.kind == TOKEN_SIGN && token.length == 1 && token.text[0] == sign;
}

static bool is_word(struct token token, const char *word) {
    return token.kind == TOKEN_WORD && token.length == strlen(word) &&
           memcmp(token.text, word, token.length) == 0;
}

/* `seen` holds the line of each key so far. A number or an expression as a key could replace
 * another field or a list item unseen, so neither is allowed. */
static bool check_field(const char *name, json_t *seen, struct scanner field,
                        struct problem *problem) {
    struct token key = scan(&field);
    if (is_sign(key, '[')) {
        key = scan(&field);
        if (key.kind != TOKEN_STRING || memchr(key.text, '\\', key.length) ||
            !is_sign(scan(&field), ']'))
            return problem_set(problem, "%s:%u: a key in brackets must be a plain string in quotes",
                               name, key.line);
    }
    if (key.kind == TOKEN_SIGN || !is_sign(scan(&field), '='))
        return true;
    json_t *earlier = json_object_getn(seen, key.text, key.length);
    if (earlier)
        return problem_set(problem, "%s:%u: '%.*s' is given twice in one table, first on line %u",
                           name, key.line, (int)key.length, key.text,
                           (unsigned)json_integer_value(earlier));
    json_object_setn_new_nocheck(seen, key.text, key.length, json_integer(key.line));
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
    if (is_sign(token, '{'))
        json_array_append_new(open, json_object());
    else if (is_word(token, "function") || is_word(token, "do") || is_word(token, "if"))
        json_array_append_new(open, json_null());
    else if (is_sign(token, '}') || is_word(token, "end"))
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
    if (json_is_object(seen) && (is_sign(token, '{') || is_sign(token, ',') || is_sign(token, ';')))
        return check_field(name, seen, *rest, problem);
    return check_number(name, token, problem);
}

bool source_check(const char *name, const char *text, size_t length, struct problem *problem) {
    struct scanner scanner = {text, text + length, 1};
    json_t *open = json_array();
    bool sound = true;
    for (struct token token; sound && (token = scan(&scanner)).kind != TOKEN_END;)
        sound = check_token(name, open, token, &scanner, problem);
    json_decref(open);
    return sound;
}
