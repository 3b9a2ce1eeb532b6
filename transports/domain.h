/* What an exerciser adds to a transport: the rest of the SAS domain, and its links. */
#ifndef TRANSPORTS_DOMAIN_H
#define TRANSPORTS_DOMAIN_H

#include "transports/transport.h"

enum {
    DOMAIN_FRAME_BYTES = 32, /* an address frame with its CRC, which always travels as given */
    DOMAIN_MAX_PHYS = 255,
    DOMAIN_MAX_COPIES = 16,
    DOMAIN_MAX_SIGHTINGS = 64, /* in one reply, so that it fits a stream line */
};

enum domain_capability {
    /* `expander` of an exchange may be nonzero. TRANSPORT_UNSUPPORTED if no connection opens. */
    DOMAIN_EXPANDERS = 1 << 0,
    DOMAIN_ADDRESS_FRAMES = 1 << 1,
    DOMAIN_BROADCASTS = 1 << 2,
    DOMAIN_HOT_PLUG = 1 << 3,
};

enum domain_verb {
    DOMAIN_LIST_PHYS,       /* those of an expander on whose links the exerciser can act and see */
    DOMAIN_SEND_FRAME,      /* into a phy, as if from the device attached to it */
    DOMAIN_SEND_PRIMITIVE,  /* likewise */
    DOMAIN_WATCH,           /* forget the broadcasts so far, and keep those from now on */
    DOMAIN_READ_BROADCASTS, /* the oldest that were kept; none once all were read */
    DOMAIN_ATTACH,          /* play an end device on a phy whose link is down */
    DOMAIN_DETACH,
    DOMAIN_RECONNECT,     /* one phy as it is cabled */
    DOMAIN_RESET_LINK,    /* down and up again at once, with the same device */
    DOMAIN_RESTORE_LINKS, /* every phy as it is cabled */
    DOMAIN_VERB_COUNT,
};

enum domain_device {
    DOMAIN_SAS_TARGET,
    DOMAIN_SAS_HOST, /* an SSP and SMP initiator */
    DOMAIN_SATA_DEVICE,
    DOMAIN_DEVICE_COUNT,
};

enum domain_primitive {
    DOMAIN_CHANGE,
    DOMAIN_SES,
    DOMAIN_RESERVED_1,
    DOMAIN_RESERVED_2,
    DOMAIN_RESERVED_3,
    DOMAIN_RESERVED_4,
    DOMAIN_RESERVED_CHANGE_0,
    DOMAIN_RESERVED_CHANGE_1,
    DOMAIN_PRIMITIVE_COUNT,
};

/* What came back to the sender of an address frame. */
enum domain_answer {
    DOMAIN_NO_ANSWER,
    DOMAIN_OPEN_ACCEPT,
    DOMAIN_REJECT_ZONE_VIOLATION,
    DOMAIN_REJECT_NO_DESTINATION,
    DOMAIN_REJECT_BAD_DESTINATION,
    DOMAIN_REJECT_OTHER,
    DOMAIN_ANSWER_COUNT,
};

/* A verb reads only the members that its line in the stream protocol has. */
struct domain_request {
    enum domain_verb verb;
    uint64_t expander; /* its SAS address, also for the target itself */
    uint8_t phy;
    uint8_t frame[DOMAIN_FRAME_BYTES];
    unsigned copies; /* of the frame, back to back */
    enum domain_primitive primitive;
    enum domain_device device;
    uint64_t address; /* of the device; a SATA device has the one that the expander gives it */
};

/* Something that an expander phy transmitted. */
struct domain_sighting {
    uint64_t expander;
    uint8_t phy;
    bool is_frame;
    enum domain_primitive primitive;
    uint8_t frame[DOMAIN_FRAME_BYTES];
};

struct domain_reply {
    bool phys[DOMAIN_MAX_PHYS]; /* LIST_PHYS */
    enum domain_answer answer;  /* SEND_FRAME */
    size_t sighting_count;      /* SEND_FRAME: the OPEN frame on its way; READ_BROADCASTS */
    struct domain_sighting sightings[DOMAIN_MAX_SIGHTINGS];
};

struct transport_domain {
    unsigned capabilities; /* enum domain_capability */
    /* Called only with a verb that is offered, and with a zeroed reply. */
    enum transport_status (*act)(struct transport *, const struct domain_request *,
                                 struct domain_reply *, struct problem *);
};

static inline unsigned domain_capabilities(const struct transport *transport) {
    return transport->domain ? transport->domain->capabilities : 0;
}

#endif
