#include "tests/guest/libsas/disk.h"

#include <stdbool.h>
#include <string.h>

enum {
    TEST_UNIT_READY = 0x00,
    INQUIRY = 0x12,
    MODE_SENSE = 0x1A,
    READ_CAPACITY = 0x25,
    READ = 0x28,
    WRITE = 0x2A,
    REPORT_LUNS = 0xA0,
    ATA_IDENTIFY_DEVICE = 0xEC,
};

static void give(struct hba_event *answer, enum hba_event_kind kind, const void *bytes,
                 size_t length) {
    answer->kind = kind;
    answer->length = (__u32)length;
    memcpy(answer->bytes, bytes, length);
}

static void answer_scsi(const __u8 *command, struct hba_event *answer) {
    static const char STANDARD_INQUIRY[] = "\0\0\5\2\37\0\0\2SMPCHECKGUEST DISK      0001";
    static const __u8 CAPACITY[] = {0, 0, 0x07, 0xFF, 0, 0, 0x02, 0}; /* 2048 blocks of 512 bytes */
    static const __u8 CACHING_PAGE[24] = {23, [4] = 0x08, 18};
    static const __u8 ONE_UNIT[16] = {[3] = 8};
    static const __u8 ILLEGAL_REQUEST[18] = {0x70, [2] = 0x05, [7] = 10, [12] = 0x20};
    bool wants_vital_data = command[1] & 1;
    if (command[0] == INQUIRY && !wants_vital_data)
        give(answer, HBA_GOOD, STANDARD_INQUIRY, sizeof STANDARD_INQUIRY - 1);
    else if (command[0] == READ_CAPACITY)
        give(answer, HBA_GOOD, CAPACITY, sizeof CAPACITY);
    else if (command[0] == MODE_SENSE)
        give(answer, HBA_GOOD, CACHING_PAGE, sizeof CACHING_PAGE);
    else if (command[0] == REPORT_LUNS)
        give(answer, HBA_GOOD, ONE_UNIT, sizeof ONE_UNIT);
    else if (command[0] == TEST_UNIT_READY || command[0] == READ || command[0] == WRITE)
        answer->kind = HBA_GOOD;
    else
        give(answer, HBA_CHECK_CONDITION, ILLEGAL_REQUEST, sizeof ILLEGAL_REQUEST);
}

static void answer_ata(const __u8 *fis, struct hba_event *answer) {
    static const __u16 IDENTITY[256] = {
        [0] = 0x0040,  /* a fixed disk */
        [49] = 0x0300, /* LBA and DMA */
        [53] = 0x0006, /* words 64 and 88 are valid */
        [60] = 2048,   /* blocks */
        [64] = 0x0003, /* PIO modes */
        [80] = 0x00F0, /* up to ATA-7 */
        [88] = 0x407F, /* UDMA modes */
    };
    give(answer, HBA_GOOD, IDENTITY, fis[2] == ATA_IDENTIFY_DEVICE ? sizeof IDENTITY : 0);
}

void disk_answer(const struct hba_task *task, struct hba_event *answer) {
    (task->protocol == HBA_STP ? answer_ata : answer_scsi)(task->bytes, answer);
}
