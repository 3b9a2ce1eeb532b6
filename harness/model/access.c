/* What zoning lets a sender reach. */
#include <string.h>

#include "harness/model/transaction.h"
#include "transports/base/memory.h"

enum tristate access_zoning(const struct model *model) {
    return settings_bit(&model->settings, BANK_CURRENT, CELL_ENABLED, 0, false);
}

static enum tristate leads_to(const struct phy *phy, uint64_t address) {
    if (phy->present == NO)
        return NO;
    if (!phy->link_known)
        return MAYBE;
    return tri_of(phy_link(phy, FIELD_attached_device_type) != 0 &&
                  phy_link(phy, FIELD_attached_address) == address);
}

static bool add_group(struct sender_groups *sender, int group) {
    if (group < 0)
        return false;
    if (memchr(sender->groups, group, sender->count))
        return true;
    if (sender->count == COUNT_OF(sender->groups))
        return false;
    sender->groups[sender->count++] = (uint8_t)group;
    return true;
}

/* A request may arrive on any phy of the sender's port, and on any phy not yet discovered. */
static void find_groups(const struct model *model, uint64_t address, bool trusting,
                        struct sender_groups *sender) {
    bool attached = false, complete = address != 0;
    *sender = (struct sender_groups){.version = model->settings.version};
    for (unsigned phy = 0; complete && phy < model->settings.phys; phy++) {
        enum tristate own = leads_to(&model->phys[phy], address);
        attached |= own == YES;
        if (own != NO)
            complete = add_group(sender, settings_group(&model->settings, phy, trusting));
    }
    if (!attached || !complete)
        sender->count = 0;
}

enum tristate access_fixed_entry(unsigned source, unsigned destination) {
    if (source == GROUP_ALL || destination == GROUP_ALL)
        return YES;
    return zoning_group_is_fixed(source) || zoning_group_is_fixed(destination) ? NO : MAYBE;
}

static enum tristate entry(const struct model *model, unsigned source, unsigned destination,
                           bool trusting) {
    const struct settings *settings = &model->settings;
    if (model->dialect->profile->leaves_zp_1_0_open && source + destination == 1)
        return MAYBE; /* between groups 0 and 1 */
    enum tristate fixed = access_fixed_entry(source, destination);
    if (fixed != MAYBE)
        return model->fixed_entries_broken ? MAYBE : fixed;
    enum tristate by_row =
        settings_bit(settings, BANK_CURRENT, CELL_FIRST_ROW + source, destination, trusting);
    enum tristate by_column =
        settings_bit(settings, BANK_CURRENT, CELL_FIRST_ROW + destination, source, trusting);
    /* No rule says which way round a table is read that is not symmetric. */
    return by_column == MAYBE ? by_row : tri_either(by_row, by_column);
}

enum tristate access_to_group(struct model *model, unsigned initiator, unsigned group,
                              bool trusting) {
    if (initiator >= MOST_INITIATORS)
        return MAYBE;
    struct sender_groups *sender = &model->initiators[initiator].groups[trusting];
    if (sender->version != model->settings.version)
        find_groups(model, model->initiators[initiator].address, trusting, sender);
    if (sender->count == 0)
        return MAYBE;
    enum tristate access = entry(model, sender->groups[0], group, trusting);
    for (size_t i = 1; i < sender->count; i++)
        access = tri_either(access, entry(model, sender->groups[i], group, trusting));
    return access;
}

enum tristate access_to_phy(struct model *model, unsigned initiator, unsigned phy) {
    int group = phy < model->settings.phys ? settings_group(&model->settings, phy, false) : -1;
    return group < 0 ? MAYBE : access_to_group(model, initiator, (unsigned)group, false);
}

enum tristate access_denied(struct transaction *txn, unsigned group) {
    enum tristate zoning = access_zoning(txn->model);
    if (zoning == NO)
        return NO;
    return tri_and(zoning,
                   tri_not(access_to_group(txn->model, txn->request->initiator, group, false)));
}

enum tristate access_hides_phy(struct transaction *txn, unsigned phy) {
    enum tristate zoning = access_zoning(txn->model);
    if (zoning == NO || txn_asked(txn, FIELD_ignore_zone_group) == 1)
        return NO;
    return tri_and(zoning, tri_not(access_to_phy(txn->model, txn->request->initiator, phy)));
}
