#include "harness/engine/custody/zoning/request.h"

#include "transports/base/memory.h"

static const struct {
    const char *names[2];
    unsigned parts;
} roles_known[] = {
    /* Nothing that a request can do shows as presence. */
    [ROLE_UNKNOWN] = {{NULL}, PARTS_ALL & ~PART_PRESENCE},
    [ROLE_LOCK] = {{"zone_lock"}, PART_LOCK},
    [ROLE_ACTIVATE] = {{"zone_activate", "activate_zone_locked_update"}},
    [ROLE_UNLOCK] = {{"zone_unlock", "zone_lock_release"}},
    [ROLE_BROADCAST] = {{"zoned_broadcast"}},
    [ROLE_ENABLE] = {{"enable_disable_zoning"}, PART_ENABLED},
    [ROLE_TABLE] = {{"configure_zone_permission_table"}, PART_TABLE},
    [ROLE_PHYS] = {{"configure_zone_phy_information"}, PART_PHYS},
    [ROLE_PASSWORD] = {{"configure_zone_manager_password"}, PART_PASSWORD},
    [ROLE_GENERAL] = {{"configure_general"}, PART_STP_LIMITS},
    [ROLE_PHY_CONTROL] = {{"phy_control"}, PART_PHY_STATE},
};

const char *request_function_name(const struct smp_profile *profile, enum request_role role) {
    const char *const *names = roles_known[role].names;
    return names[1] && smp_function_named(profile, names[1]) ? names[1] : names[0];
}

void request_find_roles(struct request_roles *roles, const struct smp_profile *profile) {
    *roles = (struct request_roles){0};
    for (enum request_role role = ROLE_UNKNOWN + 1; role < COUNT_OF(roles_known); role++) {
        const struct smp_function *function =
            smp_function_named(profile, request_function_name(profile, role));
        if (function && !function->user_defined)
            roles->by_code[function->code] = (uint8_t)role;
    }
}

/* Firmware that overlooks a descriptor length that is too small steps by the usual one. */
static struct smp_descriptors read_list(const struct smp_layout *layout, struct smp_view view) {
    struct smp_descriptors list;
    if (!smp_read_list(layout, view, &list))
        return (struct smp_descriptors){0};
    if (list.stride < list.format->bytes) {
        size_t room = (view.length - smp_layout_fixed_bytes(layout)) / list.format->bytes;
        list.stride = list.format->bytes;
        list.whole = room < list.claimed ? room : list.claimed;
    }
    return list;
}

void request_decode(struct zoning_request *request, const struct request_roles *roles,
                    const struct smp_profile *profile, const struct smp_frame *frame) {
    uint8_t code = frame->bytes[SMP_AT_FUNCTION];
    enum request_role role = roles->by_code[code];
    *request = (struct zoning_request){role, roles_known[role].parts};
    if (role == ROLE_UNKNOWN)
        return;

    request->function = smp_function_coded(profile, code);
    const struct smp_layout *layout = &request->function->request;
    request->view = smp_view_frame(layout, frame->bytes, frame->length);
    request->list = read_list(layout, request->view);

    const struct smp_field *field = smp_field_named(layout->fields, "save");
    uint64_t save = SAVE_BOTH; /* a missing field may be read as anything */
    smp_read(request->view, field, &save);
    request->save = field ? (enum save_field)save : SAVE_SHADOW;
    if (request->save != SAVE_SHADOW)
        request->parts |= PART_SAVED;
}

unsigned request_phy(const struct zoning_request *request, size_t index, struct phy_zone *zone) {
    struct smp_view descriptor = smp_descriptor_at(&request->list, index);
    *zone = (struct phy_zone){.group = (uint8_t)view_value(descriptor, "zone_group")};
    for (size_t i = 0; i < ZONING_PHY_FLAGS; i++)
        if (view_value(descriptor, zoning_phy_flags[i].name))
            zone->flags |= zoning_phy_flags[i].mask;
    return (unsigned)view_value(descriptor, "phy");
}

bool request_disturbs_phy(const struct zoning_request *request) {
    uint64_t operation = view_value(request->view, "phy_operation");
    return request->role == ROLE_PHY_CONTROL && operation != 0 && operation != PHY_CLEAR_ERROR_LOG;
}

const uint8_t *request_new_password(const struct zoning_request *request) {
    return smp_read_bytes(request->view, smp_field_named(request->view.fields, "new_password"));
}
