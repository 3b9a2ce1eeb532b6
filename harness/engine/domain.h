/* Exerciser actions through a session, so that consent, the guard and the capture see them. */
#ifndef HARNESS_ENGINE_DOMAIN_H
#define HARNESS_ENGINE_DOMAIN_H

#include "harness/engine/session.h"
#include "transports/domain.h"

/* Looking needs none. Whatever reaches a link can move a phy to another group or cut a disk off. */
unsigned session_domain_consent(enum domain_verb verb);

enum session_status session_domain_act(struct session *session,
                                       const struct domain_request *request,
                                       struct domain_reply *reply);

/* Puts every link back as it is cabled. Does nothing on a path without hot plug. */
enum session_status session_restore_links(struct session *session);

#endif
