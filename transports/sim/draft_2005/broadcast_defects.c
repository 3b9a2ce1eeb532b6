/* Defects of the broadcast processor. */
#include "transports/sim/draft_2005/quirks.h"

static bool came_trusted(const struct zoning_event *event) {
    return event->in >= 0 && zoning_flags(event->expander, (unsigned)event->in) & ZONING_TRUSTED;
}

static bool is_primitive(const struct zoning_event *event) {
    return event->in >= 0 && !event->is_link_event && !event->received;
}

static void count_each_copy(struct zoning_event *event) {
    if (event->received)
        event->count *= event->copies;
}

static void need_all_copies(struct zoning_event *event) {
    if (event->received && event->copies < 3)
        event->count = 0;
}

static void widen_link_event(struct zoning_event *event) {
    if (event->is_link_event)
        event->group = ZONING_ALL;
}

static void widen_frame(struct zoning_event *event) {
    if (event->received)
        event->group = ZONING_ALL;
}

static void lose_high_type_bit(struct zoning_event *event) {
    if (event->received)
        event->type &= 0x3;
}

static void narrow_trusted_primitive(struct zoning_event *event) {
    if (is_primitive(event) && came_trusted(event))
        event->group = zoning_group(event->expander, (unsigned)event->in);
}

static void widen_untrusted_primitive(struct zoning_event *event) {
    if (is_primitive(event))
        event->group = ZONING_ALL;
}

static void believe_untrusted_frame(struct zoning_event *event) {
    if (event->received) {
        event->group = event->received[3] & ZONING_ALL;
        event->count = 1;
    }
}

static void announce_as_group_0(struct zoning_event *event) {
    if (event->in < 0)
        event->group = 0;
}

static void send_once(struct zoning_output *output) {
    output->copies = output->copies > 0;
}

static void ignore_permission(struct zoning_output *output) {
    if (!output->permitted && output->leads_port && !output->on_source_port)
        output->copies = output->as_frame ? 3 : 1;
}

static void ignore_permission_inside(struct zoning_output *output) {
    if (output->as_frame)
        ignore_permission(output);
}

static void spare_only_source_phy(struct zoning_output *output) {
    if (output->permitted && output->on_source_port && (int)output->phy != output->event->in)
        output->copies = output->as_frame ? 3 : 1;
}

static void skip_wide_ports(struct zoning_output *output) {
    const struct sim_expander *expander = output->event->expander;
    const struct peer *peer = zoning_peer(expander, output->phy);
    for (unsigned phy = output->phy + 1; phy < expander->config.phy_count; phy++)
        if (peer->kind != PEER_EXPANDER && zoning_peer(expander, phy)->address == peer->address)
            output->copies = 0;
}

static void send_frames_outside(struct zoning_output *output) {
    output->as_frame |= output->event->received != NULL;
}

static void send_primitives_inside(struct zoning_output *output) {
    output->as_frame = false;
    send_once(output);
}

static void send_change_outside(struct zoning_output *output) {
    if (!output->as_frame)
        output->type = 0;
}

static void send_group_of_port(struct zoning_output *output) {
    output->group = zoning_group(output->event->expander, output->phy);
}

// clang-format off
const struct sim_quirk draft_2005_broadcast_defects[] = {
    {"broadcast-sent-once", "broadcast.three-times", "a ZONED BROADCAST frame is sent only once",
     LINK_HOOKS(.offered = send_once)},
    {"copies-are-events", "broadcast.one-event", "each copy of a frame is forwarded by itself",
     LINK_HOOKS(.heard = count_each_copy)},
    {"needs-three-copies", "broadcast.one-event", "a frame counts only if all three copies arrive",
     LINK_HOOKS(.heard = need_all_copies)},
    {"link-event-to-everyone", "broadcast.phy-event", "a phy event is announced as group 127",
     LINK_HOOKS(.heard = widen_link_event)},
    {"frame-group-ignored", "broadcast.frame-received", "a received frame counts as group 127",
     LINK_HOOKS(.heard = widen_frame)},
    {"frame-type-two-bits", "broadcast.frame-received", "BROADCAST TYPE is read as two bits",
     LINK_HOOKS(.heard = lose_high_type_bit)},
    {"trusted-primitive-restricted", "broadcast.trusted-primitive",
     "a primitive on a trusted phy gets that phy's group",
     LINK_HOOKS(.heard = narrow_trusted_primitive)},
    {"untrusted-primitive-unrestricted", "broadcast.untrusted-primitive",
     "a primitive on an untrusted phy gets group 127",
     LINK_HOOKS(.heard = widen_untrusted_primitive)},
    {"believes-untrusted-frame", "broadcast.untrusted-frame",
     "the group in a frame from an untrusted phy is believed",
     LINK_HOOKS(.heard = believe_untrusted_frame)},
    {"phy-zone-announced-as-group-0", "phy-zone.broadcast",
     "the broadcast after a zoning change has source group 0",
     LINK_HOOKS(.heard = announce_as_group_0)},
    {"broadcasts-unzoned", "broadcast.by-permission", "broadcasts ignore the permission table",
     LINK_HOOKS(.offered = ignore_permission)},
    {"trusted-phys-get-all", "broadcast.by-permission",
     "trusted phys get every broadcast, whatever their group",
     LINK_HOOKS(.offered = ignore_permission_inside)},
    {"echoes-to-wide-port", "broadcast.not-source-port",
     "a broadcast goes back out by the other phys of its port",
     LINK_HOOKS(.offered = spare_only_source_phy)},
    {"skips-wide-ports", "broadcast.wide-port", "each phy of a wide port leaves it to another",
     LINK_HOOKS(.offered = skip_wide_ports)},
    {"frames-leave-subsystem", "broadcast.primitive-outside",
     "a received frame is forwarded as a frame on untrusted phys",
     LINK_HOOKS(.offered = send_frames_outside)},
    {"every-primitive-is-change", "broadcast.primitive-outside",
     "every type leaves the subsystem as BROADCAST (CHANGE)",
     LINK_HOOKS(.offered = send_change_outside)},
    {"primitives-inside", "broadcast.frame-inside", "trusted phys get primitives, not frames",
     LINK_HOOKS(.offered = send_primitives_inside)},
    {"frame-has-port-group", "broadcast.frame-inside",
     "a frame carries the group of the phy that sends it",
     LINK_HOOKS(.offered = send_group_of_port)},
    {0},
};
// clang-format on
