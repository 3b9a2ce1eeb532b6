/* The keys of the reply to `hello`, to and from the facts of a transport. No I/O. */
#ifndef TRANSPORTS_STREAM_HELLO_H
#define TRANSPORTS_STREAM_HELLO_H

#include <stdio.h>

#include "transports/stream/line.h"
#include "transports/transport.h"

/* `keys` is what follows "ok". Sets all facts but `domain`. Ignores unknown keys, not bad values.
 */
bool stream_hello_parse(struct stream_text keys, struct transport *facts, struct problem *problem);

/* Writes " KEY=VALUE" for each fact. */
void stream_hello_write(const struct transport *facts, FILE *line);

#endif
