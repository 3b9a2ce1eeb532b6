/* Lua source as tokens, for what Lua itself lets pass in silence. */
#ifndef HARNESS_LUA_TOKENS_H
#define HARNESS_LUA_TOKENS_H

#include <stdbool.h>
#include <stddef.h>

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

struct token token_next(struct scanner *scanner);
bool token_is_sign(struct token token, char sign);
bool token_is_word(struct token token, const char *word);

/* Whether it starts a table or a block, and whether it ends one. */
bool token_opens(struct token token);
bool token_closes(struct token token);

#endif
