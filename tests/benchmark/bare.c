/* The least that a C program could do, for smpcheck to be measured against. Each prints how many
 * exchanges it made or read, and the seconds that its loop took.
 *
 *   bare stream CAPTURE SOCKET    sends the capture's requests and controls to a served device
 *   bare bsg CAPTURE NODE NODE    sends its requests by SG_IO, a node for each initiator
 *   bare read CAPTURE             reads its packets with libpcap
 */
#include <fcntl.h>
#include <linux/bsg.h>
#include <pcap/pcap.h>
#include <scsi/sg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "reports/capture/capture.h"
#include "transports/base/clock.h"
#include "transports/base/hex.h"
#include "transports/base/memory.h"

struct script {
    struct smp_event *steps;
    size_t count, requests;
};

static void need(bool fine, const char *what) {
    if (fine)
        return;
    fprintf(stderr, "bare: %s\n", what);
    exit(1);
}

static struct script read_script(const char *path) {
    struct problem problem;
    struct smp_profile profile;
    struct capture_reader *reader = capture_open(path, &profile, &problem);
    need(reader, problem.text);
    struct script script = {0};
    for (const struct smp_event *event; capture_next(reader, &event, &problem) == CAPTURE_EVENT;) {
        if (event->kind != SMP_EVENT_REQUEST &&
            (event->kind < SMP_EVENT_WAIT || event->kind > SMP_EVENT_POWER_CYCLE))
            continue;
        if (script.count % 4096 == 0)
            script.steps = memory_resized(script.steps, script.count + 4096, sizeof *event);
        script.steps[script.count] = *event;
        script.steps[script.count++].bytes =
            memcpy(memory_zeroed(event->length, 1), event->bytes, event->length);
        script.requests += event->kind == SMP_EVENT_REQUEST;
    }
    capture_close(reader);
    return script;
}

static void converse(int link, char *line, size_t length, size_t capacity) {
    need(write(link, line, length) == (ssize_t)length, "the device went away");
    for (size_t got = 0; got == 0 || line[got - 1] != '\n';) {
        ssize_t more = read(link, line + got, capacity - got);
        need(more > 0, "the device went away");
        got += (size_t)more;
    }
}

static size_t write_line(const struct smp_event *step, char *line) {
    if (step->kind == SMP_EVENT_POWER_CYCLE)
        return (size_t)sprintf(line, "power-cycle\n");
    if (step->kind != SMP_EVENT_REQUEST)
        return (size_t)sprintf(line, "%s %u\n", step->kind == SMP_EVENT_WAIT ? "wait" : "presence",
                               step->value);
    size_t length = (size_t)sprintf(line, "smp %u ", step->initiator);
    hex_encode(step->bytes, step->length, line + length);
    length += 2 * step->length;
    line[length] = '\n';
    return length + 1;
}

static void send_on_stream(const struct script *script, const char *path) {
    struct sockaddr_un address = {AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    int link = socket(AF_UNIX, SOCK_STREAM, 0);
    need(connect(link, (struct sockaddr *)&address, sizeof address) == 0, "no such socket");
    char line[16384] = "hello 1\n";
    converse(link, line, strlen(line), sizeof line);
    for (size_t i = 0; i < script->count; i++)
        converse(link, line, write_line(&script->steps[i], line), sizeof line);
    close(link);
}

static void send_by_bsg(const struct script *script, char **paths) {
    int nodes[2] = {open(paths[0], O_RDWR), open(paths[1], O_RDWR)};
    for (const struct smp_event *step = script->steps; step < script->steps + script->count;
         step++) {
        uint8_t response[SMP_MAX_FRAME] = {0}, command[16] = {0};
        struct sg_io_v4 header = {.guard = 'Q',
                                  .subprotocol = BSG_SUB_PROTOCOL_SCSI_TRANSPORT,
                                  .request_len = sizeof command,
                                  .request = (uintptr_t)command,
                                  .dout_xfer_len = (uint32_t)step->length,
                                  .dout_xferp = (uintptr_t)step->bytes,
                                  .din_xfer_len = sizeof response,
                                  .din_xferp = (uintptr_t)response};
        if (step->kind == SMP_EVENT_REQUEST)
            need(ioctl(nodes[step->initiator != 0], SG_IO, &header) == 0, "SG_IO failed");
    }
}

static size_t count_packets(const char *path) {
    char error[PCAP_ERRBUF_SIZE];
    pcap_t *file = pcap_open_offline(path, error);
    need(file, error);
    struct pcap_pkthdr *header = NULL;
    const u_char *bytes = NULL;
    size_t count = 0;
    while (pcap_next_ex(file, &header, &bytes) == 1)
        count++;
    pcap_close(file);
    return count;
}

int main(int count, char **words) {
    static struct script script; /* lives until the end */
    bool reads = count == 3 && strcmp(words[1], "read") == 0;
    bool streams = count == 4 && strcmp(words[1], "stream") == 0;
    need(reads || streams || (count == 5 && strcmp(words[1], "bsg") == 0), "see the top of bare.c");
    if (!reads)
        script = read_script(words[2]);
    uint64_t started_us = clock_now_us();
    if (reads)
        script.requests = count_packets(words[2]) / 2;
    else if (streams)
        send_on_stream(&script, words[3]);
    else
        send_by_bsg(&script, words + 3);
    printf("%zu %.6f\n", script.requests, (double)(clock_now_us() - started_us) / 1e6);
    return 0;
}
