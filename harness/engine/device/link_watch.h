/* Noticing link events: a device that leaves, arrives or renegotiates by itself. It counts as one
 * only if DISCOVER shows that the phy's change count and the expander's have both moved. SAS-1.1
 * has only the first in DISCOVER. */
#ifndef HARNESS_ENGINE_DEVICE_LINK_WATCH_H
#define HARNESS_ENGINE_DEVICE_LINK_WATCH_H

#include <jansson.h>

#include "harness/engine/session.h"

struct link_watch;

/* What has happened since the last call of link_watch_take_news(). */
struct link_news {
    bool any;
    bool changed_attachment; /* and did not only come up again as it was */
    bool of_initiator;
    unsigned phy; /* of the latest */
};

/* It observes the session until link_watch_close(). */
struct link_watch *link_watch_open(struct session *session);

/* Asks DISCOVER about the phys that a list has put in doubt, or about all. False if the path failed
 * or a signal came, with the reason in the session. */
bool link_watch_look(struct link_watch *watch, bool at_all);

struct link_news link_watch_take_news(struct link_watch *watch);

/* Returns the first events as the record's "link_events" has them, and counts all. */
json_t *link_watch_close(struct link_watch *watch, long long *count);

#endif
