/* In the guest: the hardware under the libsas driver, with one HBA for each initiator of a served
 * device. It prints "up" once the links are, and "change N" for each Broadcast (Change) to HBA N.
 */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/guest/libsas/disk.h"
#include "tests/guest/libsas/staging.h"
#include "transports/base/clock.h"
#include "transports/base/memory.h"

enum {
    LOOK_EVERY_MS = 250
};

struct hba {
    struct wire wire;
    int node;
    struct hba_port port;
    bool hears_broadcasts; /* from the exerciser; otherwise the change counts are polled */
    /* Those that Linux has spoken to, with the change count that it was last told of. */
    unsigned expander_count;
    struct surveyed_expander expanders[SURVEY_MAX_EXPANDERS];
    bool hides_children[SURVEY_MAX_EXPANDERS];
};

static void tell_driver(const struct hba *hba, const struct hba_event *event) {
    if (write(hba->node, event, sizeof *event) < 0)
        wire_give_up(strerror(errno));
}

static void pass_up_change(const struct hba *hba) {
    static const struct hba_event change = {.kind = HBA_BROADCAST_CHANGE};
    tell_driver(hba, &change);
    printf("change %u\n", hba->wire.initiator);
}

static const struct surveyed_expander *meet(struct hba *hba, uint64_t address) {
    for (unsigned i = 0; i < hba->expander_count; i++)
        if (hba->expanders[i].address == address)
            return &hba->expanders[i];
    if (hba->expander_count == SURVEY_MAX_EXPANDERS)
        wire_give_up("the domain has more expanders than the guest can list");
    struct surveyed_expander *expander = &hba->expanders[hba->expander_count++];
    expander->address = address;
    survey_general(&hba->wire, expander);
    return expander;
}

static void put_address(uint8_t *bytes, uint64_t address) {
    address = htobe64(address);
    memcpy(bytes, &address, sizeof address);
}

/* An exerciser can send the OPEN itself. Without one, a disk is reachable if its phy is visible. */
static bool opens_connection(struct hba *hba, const struct hba_task *task) {
    struct domain_request request = {DOMAIN_SEND_FRAME, hba->port.expander,
                                     hba->port.expander_phys[0], .copies = 1};
    struct domain_reply reply;
    request.frame[0] = (uint8_t)(0x81 | task->protocol << 4);
    request.frame[1] = 0x08; /* 1.5 Gb/s, which every link can carry */
    put_address(request.frame + 4, task->address);
    put_address(request.frame + 12, hba->port.address);
    wire_seal(request.frame, sizeof request.frame);
    if (request.phy < DOMAIN_MAX_PHYS &&
        wire_act(&hba->wire, DOMAIN_ADDRESS_FRAMES, &request, &reply))
        return reply.answer == DOMAIN_OPEN_ACCEPT;
    return survey_phy(&hba->wire, meet(hba, task->expander), task->phy).address == task->address;
}

static void relay_smp(struct hba *hba, const struct hba_task *task, struct hba_event *answer) {
    struct frame response;
    const struct surveyed_expander *expander = meet(hba, task->address);
    bool *hides_children = &hba->hides_children[expander - hba->expanders];
    if (task->is_first)
        *hides_children = staging_is_needed(&hba->wire, expander, task->expander);
    enum transport_status status =
        wire_smp(&hba->wire, task->address, task->bytes, task->length, &response);
    if (status != TRANSPORT_OK) {
        answer->kind = status == TRANSPORT_UNSUPPORTED ? HBA_OPEN_REJECT : HBA_NO_RESPONSE;
        return;
    }
    if (*hides_children && staging_hide_children(expander, task, &response)) {
        *hides_children = false;
        pass_up_change(hba);
    }
    answer->kind = HBA_GOOD;
    answer->length = (uint32_t)response.length;
    memcpy(answer->bytes, response.bytes, response.length);
}

static void run_task(struct hba *hba) {
    struct hba_task task;
    if (read(hba->node, &task, sizeof task) != sizeof task)
        return; /* libsas has taken it back */
    struct hba_event answer = {.kind = HBA_OPEN_REJECT, .tag = task.tag};
    if (task.protocol == HBA_SMP)
        relay_smp(hba, &task, &answer);
    else if (opens_connection(hba, &task))
        disk_answer(&task, &answer);
    tell_driver(hba, &answer);
}

/* libsas looks at one changed expander for each broadcast, so each gets its own. */
static void poll_change_counts(struct hba *hba) {
    for (unsigned i = 0; i < hba->expander_count; i++) {
        struct surveyed_expander *expander = &hba->expanders[i];
        uint16_t before = expander->change_count;
        if (survey_general(&hba->wire, expander) && expander->change_count != before)
            pass_up_change(hba);
    }
}

static bool is_change_for(const struct hba *hba, const struct domain_sighting *seen) {
    return hba->hears_broadcasts && !seen->is_frame && seen->primitive == DOMAIN_CHANGE &&
           seen->expander == hba->port.expander &&
           memchr(hba->port.expander_phys, seen->phy, hba->port.width);
}

static void look_for_changes(struct hba *hbas, unsigned count) {
    static const struct domain_request request = {DOMAIN_READ_BROADCASTS};
    struct domain_reply reply = {0};
    bool is_watching = false;
    for (unsigned i = 0; i < count; i++) {
        is_watching |= hbas[i].hears_broadcasts;
        if (!hbas[i].hears_broadcasts)
            poll_change_counts(&hbas[i]);
    }
    if (is_watching && !wire_act(&hbas->wire, DOMAIN_BROADCASTS, &request, &reply))
        wire_give_up("the exerciser lost its broadcasts");
    for (size_t seen = 0; seen < reply.sighting_count; seen++)
        for (unsigned i = 0; i < count; i++)
            if (is_change_for(&hbas[i], &reply.sightings[seen]))
                pass_up_change(&hbas[i]);
}

/* Linux waits in real time, so a clock that moves only when told has to follow. */
static void advance_clock(struct transport *device, uint32_t milliseconds) {
    struct problem problem;
    if (device->controls & TRANSPORT_WAIT &&
        device->ops->wait(device, milliseconds, &problem) == TRANSPORT_FAILED)
        wire_give_up(problem.text);
}

static bool can_watch_port(const struct hba *hba) {
    struct domain_request request = {DOMAIN_LIST_PHYS, hba->port.expander};
    struct domain_reply reply;
    if (!wire_act(&hba->wire, DOMAIN_BROADCASTS, &request, &reply))
        return false;
    for (unsigned i = 0; i < hba->port.width; i++)
        if (hba->port.expander_phys[i] >= DOMAIN_MAX_PHYS ||
            !reply.phys[hba->port.expander_phys[i]])
            return false;
    return wire_act(&hba->wire, DOMAIN_BROADCASTS, &(struct domain_request){DOMAIN_WATCH}, &reply);
}

/* The stream protocol has no IDENTIFY frame, so DISCOVER has to tell what one would. */
static void link_up(struct hba *hba) {
    static struct survey survey;
    survey_take(&hba->wire, &survey);
    hba->port = survey.port;
    hba->node = open("/dev/" HBA_NODE_NAME, O_RDWR | O_CLOEXEC);
    if (hba->node < 0)
        wire_give_up("the libsas driver is not loaded; this program is for the guest");
    if (hba->port.width == 0)
        wire_give_up("REPORT GENERAL and DISCOVER do not give the expander's address");
    hba->hears_broadcasts = can_watch_port(hba);
    tell_driver(hba, &(struct hba_event){hba->port, HBA_LINK_UP});
}

int main(int argument_count, char **arguments) {
    unsigned count = argument_count == 3 ? (unsigned)strtoul(arguments[2], NULL, 10) : 0;
    if (count == 0) {
        fputs("usage: guest_libsas_relay SOCKET HOSTS\n", stderr);
        return 2;
    }
    struct transport *device = wire_connect(arguments[1]);
    if (count > device->initiator_count)
        wire_give_up("the device has too few initiators");
    struct hba *hbas = memory_zeroed(count, sizeof *hbas);
    struct pollfd nodes[TRANSPORT_MAX_INITIATORS];
    setvbuf(stdout, NULL, _IOLBF, 0);
    for (unsigned i = 0; i < count; i++) {
        hbas[i].wire = (struct wire){device, .initiator = i};
        link_up(&hbas[i]);
        nodes[i] = (struct pollfd){hbas[i].node, POLLIN};
    }
    puts("up");

    for (uint64_t looked_us = clock_now_us();;) {
        poll(nodes, count, LOOK_EVERY_MS);
        for (unsigned i = 0; i < count; i++)
            if (nodes[i].revents & POLLIN)
                run_task(&hbas[i]);
        uint32_t passed_ms = (uint32_t)((clock_now_us() - looked_us) / 1000);
        if (passed_ms >= LOOK_EVERY_MS) {
            advance_clock(device, passed_ms);
            looked_us += UINT64_C(1000) * passed_ms;
            look_for_changes(hbas, count);
        }
    }
}
