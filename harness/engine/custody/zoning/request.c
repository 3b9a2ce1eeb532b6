#include "harness/engine/custody/zoning/request.h"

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

void request_decode(struct zoning_request *request, const struct smp_profile *profile,
                    const struct smp_frame *frame) {
    const struct smp_function *function =
        smp_function_coded(profile, frame->bytes[SMP_AT_FUNCTION]);
    /* Nothing that a request can do shows as presence. */
    *request = (struct zoning_request){ROLE_OTHER, PARTS_ALL & ~PART_PRESENCE};
    if (!function || !function->consent)
        return;
    *request = (struct zoning_request){function->role, function->changes, function};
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
    return request->role == ROLE_PHY_TEST || (request->role == ROLE_PHY_CONTROL && operation != 0 &&
                                              operation != PHY_CLEAR_ERROR_LOG);
}

const uint8_t *request_new_password(const struct zoning_request *request) {
    return smp_read_bytes(request->view, smp_field_named(request->view.fields, "new_password"));
}
