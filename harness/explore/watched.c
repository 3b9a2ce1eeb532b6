#include "harness/explore/watched.h"

#include <stdlib.h>
#include <string.h>

#include "transports/base/memory.h"

static void pass_on(void *context, const struct model_finding *finding) {
    struct watched *device = context;
    if (device->sink)
        device->sink(device->sink_context, finding);
}

struct watched *watched_new(const struct dialect *dialect, struct event_buffer *events) {
    struct watched *device = memory_zeroed(1, sizeof *device);
    device->events = events;
    device->model = model_new(dialect, pass_on, device);
    device->player.dialect = dialect;
    return device;
}

void watched_free(struct watched *device) {
    free(device->model);
    free(device);
}

void watched_observe(void *observer, const struct smp_event *event) {
    struct watched *device = observer;
    event_buffer_observe(device->events, event);
    model_observe(device->model, event);
}

bool watched_attach(struct watched *device, struct session *session, struct custody *custody) {
    device->session = device->player.session = session;
    device->custody = custody;
    device->terms = custody_prepare(custody);
    if (device->terms)
        memcpy(device->player.own_password, device->terms->password, SMP_PASSWORD_BYTES);
    return device->terms != NULL;
}

bool watched_survey(struct watched *device) {
    player_rewind(&device->player);
    bool read = inventory_read(&device->inventory, device->session);
    device->player.password_is_saved = device->inventory.can_save[SETTING_PASSWORD];
    return read;
}
