#include "transports/sim/domain/topology.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"
#include "transports/base/suggest.h"
#include "transports/sim/domain/declaration.h"

enum {
    FORMAT = 1,
    DEFAULT_PHYS = 36,
    DEFAULT_ROUTE_INDEXES = 128,
    LAST_GROUP = TOPOLOGY_GROUPS - 1,
};

const char *const topology_keywords[] = {"format", "expander", "link", "initiator",
                                         "device", "permit",   NULL};

static bool is_named(const struct topology_expander *expander, const char *name) {
    return strcmp(expander->name, name) == 0;
}

static struct topology_expander *named_in(struct topology *topology, const struct declaration *line,
                                          const char *field) {
    const char *name = "";
    if (!declaration_text(line, field, &name))
        return NULL;
    struct suggestion suggestion = suggest_start(name);
    for (unsigned i = 0; i < topology->expander_count; i++) {
        if (is_named(&topology->expanders[i], name))
            return &topology->expanders[i];
        suggest_offer(&suggestion, topology->expanders[i].name);
    }
    declaration_refuse(line, "no expander is named '%.60s'%s", name, suggestion.hint);
    return NULL;
}

static bool read_new_address(const struct topology *topology, const struct declaration *line,
                             uint64_t *address) {
    if (!declaration_address(line, "address", address))
        return false;
    bool taken = false;
    for (unsigned i = 0; i < topology->expander_count; i++) {
        const struct topology_expander *expander = &topology->expanders[i];
        taken |= expander->address == *address;
        for (unsigned phy = 0; phy < expander->phy_count; phy++)
            taken |= expander->phys[phy].peer.address == *address;
    }
    return !taken || declaration_refuse(line, "the address %016" PRIx64 " is used twice", *address);
}

static bool read_expander_name(const struct topology *topology, const struct declaration *line,
                               struct topology_expander *expander) {
    size_t length = json_string_length(line->name);
    if (length == 0 || length >= sizeof expander->name)
        return declaration_refuse(line, "an expander needs a name of 1 to %zu bytes, in quotes",
                                  sizeof expander->name - 1);
    snprintf(expander->name, sizeof expander->name, "%s", json_string_value(line->name));
    for (unsigned i = 0; i < topology->expander_count; i++)
        if (is_named(&topology->expanders[i], expander->name))
            return declaration_refuse(line, "line %u already has an expander named '%s'",
                                      topology->expanders[i].line, expander->name);
    return true;
}

static bool add_expander(struct topology *topology, const struct declaration *line) {
    static const char *const FIELDS[] = {"address",  "phys",          "legacy",          "zones",
                                         "priority", "route_indexes", "external_routes", NULL};
    if (topology->expander_count == TOPOLOGY_MAX_EXPANDERS)
        return declaration_refuse(line, "more than %d expanders", TOPOLOGY_MAX_EXPANDERS);
    struct topology_expander *expander = &topology->expanders[topology->expander_count];
    unsigned priority = 0;
    expander->line = line->line;
    expander->phy_count = DEFAULT_PHYS;
    expander->zones = TOPOLOGY_GROUPS;
    expander->route_indexes = DEFAULT_ROUTE_INDEXES;
    if (!read_expander_name(topology, line, expander) || !declaration_has_fields(line, FIELDS, 1) ||
        !read_new_address(topology, line, &expander->address) ||
        !declaration_number(line, "phys", 1, TOPOLOGY_MAX_PHYS, &expander->phy_count) ||
        !declaration_flag(line, "legacy", &expander->legacy) ||
        !declaration_flag(line, "external_routes", &expander->external_routes) ||
        !declaration_number(line, "zones", 3, TOPOLOGY_GROUPS, &expander->zones) ||
        !declaration_number(line, "priority", 0, 15, &priority) ||
        !declaration_number(line, "route_indexes", 1, 4096, &expander->route_indexes))
        return false;
    if (expander->legacy && (priority || json_object_get(line->fields, "zones")))
        return declaration_refuse(line, "a legacy expander has no zones and no priority");
    expander->priority = (uint8_t)priority;
    topology->expander_count++;
    return true;
}

/* The first of `width` free phys, from the one that `field` names. */
static struct topology_phy *free_phys(struct topology_expander *expander,
                                      const struct declaration *line, const char *field,
                                      unsigned width) {
    unsigned first = 0;
    if (!declaration_number(line, field, 0, TOPOLOGY_MAX_PHYS - 1, &first))
        return NULL;
    for (unsigned phy = first; phy < first + width; phy++) {
        if (phy < expander->phy_count && expander->phys[phy].peer.kind == PEER_NONE)
            continue;
        declaration_refuse(line, "phy %u of '%s' %s", phy, expander->name,
                           phy < expander->phy_count ? "is already cabled" : "does not exist");
        return NULL;
    }
    return &expander->phys[first];
}

static bool has_group(const struct topology_expander *expander, const struct declaration *line,
                      unsigned group) {
    return group == LAST_GROUP || group <= expander->zones - 2 ||
           declaration_refuse(line, "'%s' has %u zones, and so no group %u", expander->name,
                              expander->zones, group);
}

static bool read_zoning(const struct topology_expander *expander, const struct declaration *line,
                        struct topology_phy *phy) {
    unsigned group = 0;
    unsigned priority = 0;
    if (!declaration_number(line, "group", 0, LAST_GROUP, &group) ||
        !declaration_number(line, "priority", 0, 15, &priority) ||
        !declaration_flag(line, "source_check", &phy->source_check))
        return false;
    phy->group_given = json_object_get(line->fields, "group") != NULL;
    phy->group = (uint8_t)group;
    phy->priority = (uint8_t)priority;
    if (expander->legacy && (phy->group_given || priority || phy->source_check))
        return declaration_refuse(line, "'%s' is a legacy expander: its phys cannot be zoned",
                                  expander->name);
    return has_group(expander, line, group);
}

/* Cables `width` phys alike, to consecutive phys of the peer. */
static void cable(struct topology_phy *phys, struct topology_phy first, unsigned width) {
    for (unsigned i = 0; i < width; i++, first.peer.phy++)
        phys[i] = first;
}

static const struct topology_expander *parent_of(const struct topology *topology,
                                                 const struct topology_expander *expander) {
    for (unsigned phy = 0; phy < expander->phy_count; phy++)
        if (expander->phys[phy].routing == ROUTING_SUBTRACTIVE)
            return &topology->expanders[expander->phys[phy].peer.expander];
    return NULL;
}

static const struct topology_expander *root_of(const struct topology *topology,
                                               const struct topology_expander *expander) {
    for (const struct topology_expander *parent; (parent = parent_of(topology, expander));)
        expander = parent;
    return expander;
}

static struct topology_phy link_end(const struct topology *topology,
                                    const struct topology_expander *far,
                                    const struct topology_phy *far_phy, enum routing routing) {
    return (struct topology_phy){.peer = {.address = far->address,
                                          .kind = PEER_EXPANDER,
                                          .phy = (uint8_t)(far_phy - far->phys),
                                          .expander = (uint8_t)(far - topology->expanders)},
                                 .routing = routing};
}

static bool add_link(struct topology *topology, const struct declaration *line) {
    static const char *const FIELDS[] = {"from",  "from_phy", "to", "to_phy",
                                         "width", "group",    NULL};
    unsigned width = 1;
    if (!declaration_has_fields(line, FIELDS, 4) ||
        !declaration_number(line, "width", 1, TOPOLOGY_MAX_PHYS, &width))
        return false;
    struct topology_expander *from = named_in(topology, line, "from");
    struct topology_expander *to = from ? named_in(topology, line, "to") : NULL;
    if (!to)
        return false;
    if (root_of(topology, from) == root_of(topology, to))
        return declaration_refuse(line, "this link would close a loop; for a wide link, use width");
    if (parent_of(topology, to))
        return declaration_refuse(line, "'%s' already has its subtractive port", to->name);
    struct topology_phy *upper = free_phys(from, line, "from_phy", width);
    struct topology_phy *lower = upper ? free_phys(to, line, "to_phy", width) : NULL;
    if (!lower)
        return false;

    struct topology_phy down = link_end(topology, to, lower, ROUTING_TABLE);
    struct topology_phy up = link_end(topology, from, upper, ROUTING_SUBTRACTIVE);
    down.inside = up.inside = !from->legacy && !to->legacy;
    if ((!from->legacy || to->legacy) && !read_zoning(from, line, &down))
        return false;
    if (!to->legacy && !read_zoning(to, line, &up))
        return false;
    cable(upper, down, width);
    cable(lower, up, width);
    return true;
}

/* Returns its address, or 0. */
static uint64_t add_end_device(struct topology *topology, const struct declaration *line,
                               enum peer_kind kind) {
    struct topology_phy first = {.peer.kind = kind};
    unsigned width = 1;
    struct topology_expander *expander = named_in(topology, line, "expander");
    if (!expander || !read_new_address(topology, line, &first.peer.address) ||
        !declaration_number(line, "width", 1, kind == PEER_SATA ? 1 : TOPOLOGY_MAX_PHYS, &width) ||
        !read_zoning(expander, line, &first))
        return 0;
    struct topology_phy *phys = free_phys(expander, line, "phy", width);
    if (!phys)
        return 0;
    cable(phys, first, width);
    return first.peer.address;
}

static bool add_initiator(struct topology *topology, const struct declaration *line) {
    static const char *const FIELDS[] = {"address", "expander", "phy",          "width",
                                         "group",   "priority", "source_check", NULL};
    if (topology->initiator_count == TRANSPORT_MAX_INITIATORS)
        return declaration_refuse(line, "more than %d initiators", TRANSPORT_MAX_INITIATORS);
    uint64_t address =
        declaration_has_fields(line, FIELDS, 3) ? add_end_device(topology, line, PEER_HOST) : 0;
    topology->initiators[topology->initiator_count++] = address;
    return address != 0;
}

static bool add_device(struct topology *topology, const struct declaration *line) {
    static const char *const FIELDS[] = {"address",  "expander",     "phy",  "width", "group",
                                         "priority", "source_check", "kind", NULL};
    static const char *const KINDS[] = {
        [PEER_TARGET] = "target", [PEER_HOST] = "host", [PEER_SATA] = "sata"};
    const char *name = KINDS[PEER_TARGET];
    if (!declaration_has_fields(line, FIELDS, 3) || !declaration_text(line, "kind", &name))
        return false;
    for (enum peer_kind kind = PEER_TARGET; kind <= PEER_SATA; kind++)
        if (strcmp(name, KINDS[kind]) == 0)
            return add_end_device(topology, line, kind) != 0;
    return declaration_refuse(line, "'kind' must be target, host or sata, not '%.60s'", name);
}

static bool add_permission(struct topology *topology, const struct declaration *line) {
    json_int_t pair[2];
    for (size_t i = 0; i < COUNT_OF(pair); i++) {
        pair[i] = json_integer_value(json_array_get(line->fields, i));
        if (json_array_size(line->fields) != 2 || pair[i] < 1 || pair[i] >= LAST_GROUP)
            return declaration_refuse(line, "permit takes two groups from 1 to 126: { 8, 9 }");
        for (unsigned at = 0; at < topology->expander_count; at++)
            if (!has_group(&topology->expanders[at], line, (unsigned)pair[i]))
                return false;
    }
    topology->permitted[pair[0]][pair[1]] = topology->permitted[pair[1]][pair[0]] = true;
    return true;
}

static struct declaration declaration_at(const char *file, const json_t *declarations, size_t index,
                                         struct problem *problem) {
    const json_t *entry = json_array_get(declarations, index);
    const char *keyword = json_string_value(json_object_get(entry, "keyword"));
    return (struct declaration){
        .file = file,
        .line = entry ? (unsigned)json_integer_value(json_object_get(entry, "line")) : 1,
        .keyword = keyword ? keyword : "",
        .name = json_object_get(entry, "name"),
        .fields = json_object_get(entry, "fields"),
        .problem = problem,
    };
}

static bool check_format(const struct declaration *first) {
    json_int_t format = json_integer_value(first->name);
    if (strcmp(first->keyword, "format") != 0 || format < 1 || first->fields)
        return declaration_refuse(first, "a topology starts with format(%d)", FORMAT);
    return format == FORMAT ||
           declaration_refuse(first, "format %lld is newer than this smpcheck, which reads %d",
                              (long long)format, FORMAT);
}

static bool add(struct topology *topology, const struct declaration *line) {
    if (strcmp(line->keyword, "format") == 0)
        return declaration_refuse(line, "format is given twice");
    if (line->name)
        return declaration_refuse(line, "only an expander takes a name");
    if (strcmp(line->keyword, "link") == 0)
        return add_link(topology, line);
    if (strcmp(line->keyword, "initiator") == 0)
        return add_initiator(topology, line);
    if (strcmp(line->keyword, "device") == 0)
        return add_device(topology, line);
    return add_permission(topology, line);
}

/* The phys of all expanders below this port: a route table may give each an entry. */
static unsigned phys_below(const struct topology *topology, const struct topology_expander *top) {
    unsigned count = 0;
    for (unsigned i = 0; i < topology->expander_count; i++)
        for (const struct topology_expander *above = &topology->expanders[i]; above;
             above = parent_of(topology, above))
            count += above == top ? topology->expanders[i].phy_count : 0;
    return count;
}

static bool check_whole(const struct topology *topology, struct declaration line) {
    if (topology->expander_count == 0 || topology->initiator_count == 0)
        return declaration_refuse(&line, "a topology needs an expander and an initiator");
    for (unsigned i = 0; i < topology->expander_count; i++) {
        const struct topology_expander *expander = &topology->expanders[i];
        const struct topology_expander *parent = parent_of(topology, expander);
        line.line = expander->line;
        if (root_of(topology, expander) != root_of(topology, &topology->expanders[0]))
            return declaration_refuse(&line, "no link joins '%s' to '%s'", expander->name,
                                      topology->expanders[0].name);
        if (parent && phys_below(topology, expander) > parent->route_indexes) {
            line.line = parent->line;
            return declaration_refuse(&line, "'%s' needs route_indexes = %u to reach past '%s'",
                                      parent->name, phys_below(topology, expander), expander->name);
        }
    }
    return true;
}

static bool fill(struct topology *topology, const char *file, const json_t *declarations,
                 struct problem *problem) {
    struct declaration line = declaration_at(file, declarations, 0, problem);
    if (!check_format(&line))
        return false;
    /* Expanders first, so that a line may name one that is declared further down. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 1; i < json_array_size(declarations); i++) {
            line = declaration_at(file, declarations, i, problem);
            bool is_expander = strcmp(line.keyword, "expander") == 0;
            if (is_expander == (pass == 0) && !(is_expander ? add_expander : add)(topology, &line))
                return false;
        }
    }
    return check_whole(topology, line);
}

struct topology *topology_build(const char *file, const json_t *declarations,
                                struct problem *problem) {
    struct topology *topology = memory_zeroed(1, sizeof *topology);
    if (fill(topology, file, declarations, problem))
        return topology;
    free(topology);
    return NULL;
}
