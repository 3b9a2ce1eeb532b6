/* The domain as REPORT GENERAL and DISCOVER describe it to one initiator. It asks in the long form
 * where an expander has one, so it does not depend on the short form that Linux reads. */
#ifndef TESTS_GUEST_LIBSAS_SURVEY_H
#define TESTS_GUEST_LIBSAS_SURVEY_H

#include "tests/guest/libsas/wire.h"
#include "tests/guest/module/guest_libsas.h"

enum {
    SURVEY_MAX_EXPANDERS = 64
};

enum attached {
    ATTACHED_NOTHING,
    ATTACHED_INITIATOR,
    ATTACHED_OTHER, /* nothing that Linux makes a device of */
    ATTACHED_SSP,
    ATTACHED_SATA,
    ATTACHED_EXPANDER,
    ATTACHED_UNREADABLE,
};

struct surveyed_phy {
    enum attached kind;
    uint64_t address;
    uint64_t own_address;
    uint8_t rate;
};

struct surveyed_expander {
    uint64_t address;
    uint64_t parent;
    bool is_read;
    bool has_long_form;
    uint16_t change_count;
    unsigned phy_count;
    struct surveyed_phy phys[DOMAIN_MAX_PHYS];
};

/* Breadth first from the initiator. */
struct survey {
    struct hba_port port; /* the initiator's; its width is 0 if no expander could be read */
    unsigned count;
    struct surveyed_expander expanders[SURVEY_MAX_EXPANDERS];
};

/* Also learns the address of the wire's target. */
void survey_take(struct wire *wire, struct survey *survey);

/* Fills in all but the phys. False if REPORT GENERAL is not accepted. */
bool survey_general(const struct wire *wire, struct surveyed_expander *expander);

/* An accepted response to DISCOVER. */
struct surveyed_phy survey_decode(const uint8_t *report);

struct surveyed_phy survey_phy(const struct wire *wire, const struct surveyed_expander *expander,
                               unsigned id);

#endif
