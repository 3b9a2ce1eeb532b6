/* Reading an expander's zoning state. It needs no consent, and takes the data wherever it is
 * there, whatever else is wrong with a response. */
#ifndef HARNESS_ENGINE_DEVICE_READ_H
#define HARNESS_ENGINE_DEVICE_READ_H

#include "harness/engine/device/channel.h"
#include "harness/engine/device/state.h"

/* Numbered as DESCRIPTOR TYPE is. A short descriptor has no shadow or saved values. */
enum phy_list_format {
    PHY_LIST_LONG,
    PHY_LIST_SHORT,
    PHY_LIST_FORMATS,
};

/* How the table of one expander can be read. */
struct table_access {
    unsigned groups;
    unsigned rows_per_page;
};

/* Everything but shadow values and passwords, the slow way. `state->general.groups` is then the
 * true size of the table. False, with the reason, if a current value cannot be read or trusted;
 * the channel tells whether the path was the cause. A device need not zone. */
bool zoning_read_all(struct channel *channel, struct zoning_state *state,
                     struct table_access *access, struct problem *problem);

bool zoning_read_general(struct channel *channel, struct zoning_general *general);

/* From the first initiator that may read it. */
bool zoning_read_password(struct channel *channel, enum value_set set,
                          struct zoning_password *password);

bool zoning_read_table(struct channel *channel, struct table_access access, enum value_set set,
                       struct zoning_table *table);

/* Finds a page size that gives a plausible table, and the same one as another size does. */
bool zoning_find_table_access(struct channel *channel, unsigned stated_groups,
                              struct table_access *access, struct zoning_table *current);

/* The same table as with a smaller page, or `table->read` is false. */
void zoning_read_table_twice(struct channel *channel, struct table_access access,
                             enum value_set set, struct zoning_table *table);

/* By DISCOVER. True for a vacant phy too. */
bool zoning_read_phy(struct channel *channel, unsigned phy, struct zoning_phy *facts);

/* By DISCOVER LIST. A phy that it does not give is left unread. */
void zoning_list_phys(struct channel *channel, enum phy_list_format format, unsigned count,
                      struct zoning_phy *phys);

/* Whether two readings of a phy are alike in all that both have. */
bool zoning_phys_agree(const struct zoning_phy *a, const struct zoning_phy *b);

#endif
