#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "reports/capture/capture.h"
#include "transports/base/memory.h"

struct capture_reader {
    pcap_t *pcap;
    char *path;
    uint64_t packets;
    uint32_t last_sequence;
    bool read_ahead; /* `record` holds the first packet, which nobody has taken yet */
    struct capture_record record;
    char dialect[CAPTURE_MAX_DIALECT];
    size_t dialect_length;
    char buffer[1 << 16];
};

static enum capture_step broken(const struct capture_reader *reader, const char *cause,
                                struct problem *problem) {
    problem_set(problem, "%s: cannot read packet %" PRIu64 ": %s", reader->path,
                reader->packets + 1, cause);
    return CAPTURE_BROKEN;
}

static enum capture_step read_record(struct capture_reader *reader, struct problem *problem) {
    struct pcap_pkthdr *header;
    const u_char *packet;
    int status = pcap_next_ex(reader->pcap, &header, &packet);
    if (status == PCAP_ERROR_BREAK)
        return CAPTURE_END;
    if (status != 1)
        return broken(reader,
                      feof(pcap_file(reader->pcap)) ? "the file is truncated"
                                                    : pcap_geterr(reader->pcap),
                      problem);
    if (header->caplen < header->len)
        return broken(reader, "it was truncated to a snapshot length", problem);
    if (!capture_parse(packet, header->caplen, &reader->record, problem))
        return broken(reader, problem->text, problem);
    return CAPTURE_EVENT;
}

static bool open_file(struct capture_reader *reader, struct problem *problem) {
    struct stat status;
    if (stat(reader->path, &status) == 0 && S_ISDIR(status.st_mode))
        return problem_set(problem, "%s is a folder; name the capture in it, such as capture.pcap",
                           reader->path);
    FILE *file = fopen(reader->path, "rbe");
    if (!file)
        return problem_set(problem, "cannot read %s: %s", reader->path, strerror(errno));
    setvbuf(file, reader->buffer, _IOFBF, sizeof reader->buffer);
    __fsetlocking(file, FSETLOCKING_BYCALLER);
    char cause[PCAP_ERRBUF_SIZE];
    reader->pcap = pcap_fopen_offline(file, cause);
    if (!reader->pcap) {
        fclose(file);
        return problem_set(problem, "%s is not a pcap or pcapng capture: %s", reader->path, cause);
    }
    int link = pcap_datalink(reader->pcap);
    if (link != DLT_USER0)
        return problem_set(problem, "%s is not an smpcheck capture: its link type is %s, not USER0",
                           reader->path, pcap_datalink_val_to_description_or_dlt(link));
    return true;
}

static bool read_first(struct capture_reader *reader, struct smp_profile *profile,
                       struct problem *problem) {
    enum capture_step step = read_record(reader, problem);
    if (step == CAPTURE_END)
        return problem_set(problem, "%s holds no packets", reader->path);
    if (step == CAPTURE_BROKEN)
        return false;
    reader->read_ahead = true;
    reader->dialect_length = reader->record.dialect_length;
    memcpy(reader->dialect, reader->record.dialect, reader->dialect_length);
    return capture_load_dialect(reader->dialect, reader->dialect_length, profile, problem) ||
           problem_set(problem, "%s: %s", reader->path, problem->text);
}

struct capture_reader *capture_open(const char *path, struct smp_profile *profile,
                                    struct problem *problem) {
    struct capture_reader *reader = memory_zeroed(1, sizeof *reader);
    reader->path = memory_format("%s", path);
    if (open_file(reader, problem) && read_first(reader, profile, problem))
        return reader;
    capture_close(reader);
    return NULL;
}

enum capture_step capture_next(struct capture_reader *reader, const struct smp_event **event,
                               struct problem *problem) {
    enum capture_step step = reader->read_ahead ? CAPTURE_EVENT : read_record(reader, problem);
    reader->read_ahead = false;
    if (step != CAPTURE_EVENT)
        return step;
    struct capture_record *record = &reader->record;
    if (record->dialect_length != reader->dialect_length ||
        memcmp(record->dialect, reader->dialect, reader->dialect_length) != 0)
        return broken(reader, "it has another profile or other codes than packet 1", problem);
    bool follows = record->sequence == 0 || record->sequence == reader->last_sequence + 1;
    reader->last_sequence = record->sequence;
    record->event.packet = ++reader->packets;
    *event = &record->event;
    return follows ? CAPTURE_EVENT : CAPTURE_EVENT_AFTER_GAP;
}

void capture_close(struct capture_reader *reader) {
    if (reader->pcap)
        pcap_close(reader->pcap);
    free(reader->path);
    free(reader);
}
