#include "harness/lua/tokens.h"

#include <ctype.h>
#include <string.h>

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

struct token token_next(struct scanner *scanner) {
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

bool token_is_sign(struct token token, char sign) {
    return token.kind == TOKEN_SIGN && token.length == 1 && token.text[0] == sign;
}

bool token_is_word(struct token token, const char *word) {
    return token.kind == TOKEN_WORD && token.length == strlen(word) &&
           memcmp(token.text, word, token.length) == 0;
}

bool token_opens(struct token token) {
    return token_is_sign(token, '{') || token_is_word(token, "function") ||
           token_is_word(token, "do") || token_is_word(token, "if");
}

bool token_closes(struct token token) {
    return token_is_sign(token, '}') || token_is_word(token, "end");
}
