/* Exerciser actions as lines of the stream protocol. Captures and Lua use the same text. */
#ifndef TRANSPORTS_STREAM_DOMAIN_TEXT_H
#define TRANSPORTS_STREAM_DOMAIN_TEXT_H

#include "transports/domain.h"

enum {
    DOMAIN_REQUEST_TEXT_SIZE = 128,
    DOMAIN_REPLY_TEXT_SIZE = 6144,
    DOMAIN_CAPABILITIES_TEXT_SIZE = 64,
};

/* The value of the `domain` key of `hello`. Unknown names are ignored. */
unsigned domain_parse_capabilities(const char *list, size_t length);
char *domain_format_capabilities(unsigned capabilities, char text[DOMAIN_CAPABILITIES_TEXT_SIZE]);

/* The capabilities of which any one offers the verb. */
unsigned domain_offered_by(enum domain_verb verb);

/* Whether the line starts with a verb of domain.h. */
bool domain_is_request(const char *line);

/* Lines end with a NUL, and have no line ending. */
bool domain_parse_request(const char *line, struct domain_request *request,
                          struct problem *problem);
char *domain_format_request(const struct domain_request *request,
                            char text[DOMAIN_REQUEST_TEXT_SIZE]);

/* An `ok` line. Parsing needs a zeroed reply. */
bool domain_parse_reply(const char *line, enum domain_verb verb, struct domain_reply *reply);
char *domain_format_reply(enum domain_verb verb, const struct domain_reply *reply,
                          char text[DOMAIN_REPLY_TEXT_SIZE]);

#endif
