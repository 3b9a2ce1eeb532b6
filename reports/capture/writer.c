#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include "reports/capture/capture.h"
#include "reports/capture/mask.h"
#include "reports/output.h"
#include "transports/base/memory.h"

struct capture_writer {
    struct output *output;
    pcap_t *link;
    pcap_dumper_t *dumper;
    struct mask *mask;
    enum capture_mode mode;
    uint64_t packets;
    uint64_t started_us; /* since the epoch */
    char dialect[CAPTURE_MAX_DIALECT + 1];
    size_t dialect_length;
    uint8_t packet[CAPTURE_MAX_PACKET];
};

struct capture_writer *capture_create(const char *path, enum capture_mode mode,
                                      const struct smp_profile *profile, struct problem *problem) {
    struct output *output =
        output_open(path, OUTPUT_HASHED | (mode == CAPTURE_LIVE ? OUTPUT_IN_PLACE : 0), problem);
    if (!output)
        return NULL;
    pcap_t *link = pcap_open_dead(DLT_USER0, CAPTURE_MAX_PACKET);
    pcap_dumper_t *dumper = link ? pcap_dump_fopen(link, output_stream(output)) : NULL;
    if (!dumper) {
        problem_set(problem, "cannot start the capture %s", path);
        if (link)
            pcap_close(link);
        output_discard(output);
        return NULL;
    }
    struct timeval now;
    gettimeofday(&now, NULL);
    struct capture_writer *writer = memory_zeroed(1, sizeof *writer);
    writer->output = output;
    writer->link = link;
    writer->dumper = dumper;
    writer->mask = mask_new(profile);
    writer->mode = mode;
    writer->started_us = (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_usec;
    capture_dialect(profile, writer->dialect);
    writer->dialect_length = strlen(writer->dialect);
    if (mode == CAPTURE_LIVE)
        pcap_dump_flush(dumper);
    return writer;
}

void capture_observe(void *context, const struct smp_event *event) {
    struct capture_writer *writer = context;
    struct capture_record record = {mask_event(writer->mask, event), (uint32_t)++writer->packets,
                                    writer->dialect, writer->dialect_length};
    bpf_u_int32 length = (bpf_u_int32)capture_encode(&record, writer->packet);
    uint64_t time_us = writer->started_us + event->time.most_us;
    struct pcap_pkthdr header = {
        {(time_t)(time_us / 1000000), (suseconds_t)(time_us % 1000000)}, length, length};
    pcap_dump((u_char *)writer->dumper, &header, writer->packet);
    if (writer->mode == CAPTURE_LIVE && event->kind != SMP_EVENT_REQUEST)
        pcap_dump_flush(writer->dumper);
}

struct secrets *capture_secrets(struct capture_writer *writer) {
    return mask_secrets(writer->mask);
}

bool capture_finish(struct capture_writer *writer, struct capture_receipt *receipt,
                    struct problem *problem) {
    if (receipt)
        receipt->packets = writer->packets;
    /* A dumper is only its stream, which the output closes and checks. */
    bool written = output_commit(writer->output, receipt ? receipt->sha256 : NULL, problem);
    pcap_close(writer->link);
    mask_free(writer->mask);
    free(writer);
    return written;
}
