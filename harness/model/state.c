#include "harness/model/state.h"

#include <string.h>

static void forget_lock(struct model *model) {
    model->lock = (struct lock){.outsider_seen = model->lock.outsider_seen};
    model->count.before_lock = -1;
    settings_forget(&model->settings, BANK_SHADOW);
    settings_forget(&model->settings, BANK_TO_SAVE);
}

static void forget_loads(struct model *model) {
    settings_forget(&model->settings, BANK_SHADOW);
    settings_forget(&model->settings, BANK_SAVED);
    settings_forget(&model->settings, BANK_TO_SAVE);
    model->settings.saves_unknown = true;
    if (model->lock.loaded == NO)
        model->lock.loaded = MAYBE;
}

static void forget_current(struct model *model) {
    settings_forget(&model->settings, BANK_CURRENT);
    memset(model->settings.activated, UINT8_MAX, sizeof model->settings.activated);
    model->count.before_lock = -1;
    if (model->lock.activated == NO)
        model->lock.activated = MAYBE;
}

static void forget_links(struct model *model) {
    for (size_t i = 0; i < model->settings.phys; i++)
        model->phys[i] = (struct phy){.settled_us = model->phys[i].settled_us};
    model->settings.version++;
}

static void forget_phy_settings(struct model *model) {
    for (size_t i = 0; i < model->settings.phys; i++) {
        memset(model->phys[i].programmed, 0, sizeof model->phys[i].programmed);
        model->phys[i].testing = MAYBE;
    }
    model->route.known = false;
    model->events.count = 0;
}

void state_doubt(struct model *model, unsigned doubts) {
    if (doubts & DOUBT_LOCK)
        forget_lock(model);
    if (doubts & DOUBT_CURRENT)
        forget_current(model);
    if (doubts & DOUBT_LOADED)
        forget_loads(model);
    if (doubts & DOUBT_PASSWORD)
        model->passwords[BANK_CURRENT].known = model->passwords[BANK_SAVED].known = false;
    for (size_t i = 0; (doubts & DOUBT_GENERAL) && i < SMP_MAX_SETTINGS; i++)
        model->general_settings[i] = -1;
    if (doubts & DOUBT_LINKS)
        forget_links(model);
    if (doubts & DOUBT_PHY_SETTINGS)
        forget_phy_settings(model);
}

static void forget_change_count(struct model *model) {
    model->count = (struct change_count){
        .last = -1, .latest = -1, .before_lock = -1, .epoch = model->count.epoch + 1};
}

void state_reset(struct model *model) {
    state_doubt(model, DOUBT_ALL);
    forget_change_count(model);
    settings_forget(&model->settings, BANK_DEFAULT);
    model->settings.groups = model->settings.phys = model->settings.in_use_count = 0;
    settings_resize(&model->settings, 0, 0);
    memset(model->settings.can_save, 0, sizeof model->settings.can_save);
    memset(model->initiators, 0, sizeof model->initiators);
    model->address = 0;
    memset(model->has_accepted, 0, sizeof model->has_accepted);
    memset(model->has_set, 0, sizeof model->has_set);
    model->sas2 = model->zoning_supported = model->presence_supported = MAYBE;
    state_suspect(model, RULE_NONE);
    model->settings.suspect[BANK_DEFAULT] = RULE_DEFAULTS_FIXED;
    model->settings.saves_unknown = false;
    memset(model->phys, 0, sizeof model->phys);
    model->passwords[BANK_DEFAULT].known = false;
    model->presence = model->takes_routes = MAYBE;
    model->route_indexes = model->group_code = -1;
    model->busy.tries = 0;
    model->awaiting = false;
}

void state_power_cycle(struct model *model) {
    enum tristate can_save = model->settings.can_save[SETTING_PASSWORD];
    struct password *password = &model->passwords[BANK_CURRENT];
    *password = model->passwords[can_save == YES ? BANK_SAVED : BANK_DEFAULT];
    password->known &= can_save != MAYBE;
    password->rule = RULE_POWER_CYCLE;

    state_doubt(model, DOUBT_LOCK | DOUBT_GENERAL | DOUBT_PHY_SETTINGS);
    model->lock.state = LOCK_FREE;
    model->lock.rule = RULE_POWER_CYCLE_UNLOCKS;
    model->presence = tri_either(model->presence, NO);
    model->busy.tries = 0;
    forget_change_count(model);
    settings_power_cycle(&model->settings);
}

void state_suspect(struct model *model, enum model_rule rule) {
    enum model_rule *suspects = model->settings.suspect;
    suspects[BANK_CURRENT] = suspects[BANK_SHADOW] = suspects[BANK_SAVED] = rule;
}
