/* Programmed rates, the pathway timeout, power conditions and a SATA device's name. links.c reads
 * them. */
#include <inttypes.h>

#include "harness/engine/custody/zoning/parts/part.h"

/* Only a SATA device has its name from a host, and only that device is to have it again. */
static bool differs(const struct zoning_phy *found, const struct zoning_phy *seen,
                    enum phy_setting setting) {
    return found->has_settings && seen->has_settings &&
           found->settings[setting] != seen->settings[setting] &&
           (setting != PHY_DEVICE_NAME || (seen->has_sata && seen->attached == found->attached));
}

static void compare(const struct comparison *comparison) {
    char title[SMP_TITLE_SIZE];
    for (unsigned phy = 0; phy < comparison->found->general.phys; phy++) {
        const struct zoning_phy *found = &comparison->found->phys[phy],
                                *seen = &comparison->seen->phys[phy];
        for (enum phy_setting setting = 0; setting < PHY_SETTINGS; setting++)
            if (differs(found, seen, setting))
                part_differs(comparison, PART_PHY_SETTINGS,
                             "%s of phy %u is %" PRIX64 "h; it was %" PRIX64 "h",
                             smp_title(phy_setting_fields[setting].shown, title), phy,
                             seen->settings[setting], found->settings[setting]);
    }
}

static bool set_differences(struct query *query, const struct zoning_phy *found,
                            const struct zoning_phy *seen) {
    bool any = false;
    for (enum phy_setting setting = 0; setting < PHY_DEVICE_NAME; setting++) {
        uint64_t value = found->settings[setting];
        if (setting >= PHY_FIRST_CONDITION)
            value = value ? CONDITION_ENABLE : CONDITION_DISABLE;
        /* Firmware may take the timeout without its update bit, or one rate for the other. */
        if (differs(found, seen, setting) || setting == PHY_PATHWAY_TIMEOUT ||
            (setting <= PHY_MAXIMUM_RATE && differs(found, seen, !setting)))
            query_set(query, phy_setting_fields[setting].written, value);
        any |= differs(found, seen, setting);
    }
    query_set(query, "update_pathway_timeout", differs(found, seen, PHY_PATHWAY_TIMEOUT));
    return any;
}

static void put_back_phy(struct writer *writer, unsigned phy) {
    struct dut *dut = writer->dut;
    const struct zoning *zoning = dut->state;
    const struct zoning_phy *found = &zoning->found.phys[phy], *seen = &zoning->seen.phys[phy];
    struct query query;
    query_start_role(&query, &dut->channel, 0, ROLE_PHY_CONTROL);
    query_set(&query, "phy", phy);
    /* A link that the run has reset may have come up at the wrong rate. */
    bool resets =
        zoning->controlled_phys[phy] && found->attached &&
        (differs(found, seen, PHY_MINIMUM_RATE) || differs(found, seen, PHY_MAXIMUM_RATE));
    query_set(&query, "phy_operation", resets ? PHY_LINK_RESET : PHY_NO_OPERATION);
    if (set_differences(&query, found, seen))
        writer_send_from_any(writer, &query);
    if (resets)
        links_await(dut, phy);
    if (!differs(found, seen, PHY_DEVICE_NAME))
        return;
    query_start_role(&query, &dut->channel, 0, ROLE_PHY_CONTROL);
    query_set(&query, "phy", phy);
    query_set(&query, "phy_operation", PHY_SET_DEVICE_NAME);
    query_set(&query, "attached_device_name", found->settings[PHY_DEVICE_NAME]);
    writer_send_from_any(writer, &query);
}

static void write_part(struct writer *writer) {
    for (unsigned phy = 0; phy < writer->values->general.phys; phy++)
        put_back_phy(writer, phy);
}

static void store(const struct dut *dut, json_t *journal) {
    const struct zoning *zoning = dut->state;
    for (unsigned id = 0; id < zoning->found.general.phys; id++) {
        const struct zoning_phy *phy = &zoning->found.phys[id];
        json_t *values = json_array();
        for (enum phy_setting setting = 0; setting < PHY_DEVICE_NAME; setting++)
            json_array_append_new(values, json_integer((json_int_t)phy->settings[setting]));
        json_object_update_new(part_phy_entry(journal, id),
                               json_pack("{so so sb}", "settings", values, "device_name",
                                         identity_address_json(phy->settings[PHY_DEVICE_NAME]),
                                         "reset", zoning->controlled_phys[id]));
    }
}

static bool load(struct dut *dut, json_t *journal) {
    struct zoning *zoning = dut->state;
    for (unsigned id = 0; id < zoning->found.general.phys; id++) {
        struct zoning_phy *phy = &zoning->found.phys[id];
        json_t *entry = part_phy_entry(journal, id), *values = json_object_get(entry, "settings");
        if (!values)
            continue;
        for (unsigned setting = 0, value = 0; setting < PHY_DEVICE_NAME; setting++) {
            if (!journal_read_number(json_array_get(values, setting), 0xf, &value))
                return false;
            phy->settings[setting] = value;
        }
        if (!journal_read_address(json_object_get(entry, "device_name"),
                                  &phy->settings[PHY_DEVICE_NAME]))
            return false;
        phy->has_settings = true;
        zoning->disabled_phys[id] = zoning->controlled_phys[id] =
            json_is_true(json_object_get(entry, "reset"));
    }
    return true;
}

static bool admit(const struct dut *dut, const struct zoning_request *request,
                  struct problem *refusal) {
    const struct zoning_state *found = &((const struct zoning *)dut->state)->found;
    unsigned id = (unsigned)view_value(request->view, "phy");
    const struct zoning_phy *phy = &found->phys[id];
    bool changes_link = false;
    for (enum phy_setting setting = 0; id < found->general.phys && setting < PHY_DEVICE_NAME;
         setting++) {
        if (!view_value(request->view, phy_setting_fields[setting].written))
            continue;
        if (!phy->has_settings || (setting <= PHY_MAXIMUM_RATE && !phy->settings[setting]))
            return problem_set(refusal, "phy %u does not report a setting that would be changed",
                               id);
        changes_link |= phy->attached && setting != PHY_PATHWAY_TIMEOUT;
    }
    if (changes_link && !(dut->channel.session->consent & CONSENT_DISRUPT))
        return problem_set(refusal, "needs --allow configure,disrupt");
    return !changes_link || links_may_be_disturbed(dut, id, refusal);
}

const struct part part_phy_settings = {
    PART_PHY_SETTINGS, "settings of phys", NULL, compare, write_part, store, load, admit};
