/* The start of a zoning expander: eight phys, and the five reports that it must have. It stands
 * where your firmware's SMP handler would. */
#include <string.h>

#include "stream_adapter.h"

enum {
    PHYS = 8,
    ZONE_GROUPS = 128,
    HEADER_BYTES = 4,
    CRC_BYTES = 4,
    LARGEST_FRAME = 1032,

    ACCEPTED = 0x00,
    UNKNOWN_FUNCTION = 0x01,
    INVALID_REQUEST_FRAME_LENGTH = 0x03,
    PHY_DOES_NOT_EXIST = 0x10,
    UNKNOWN_DESCRIPTOR_TYPE = 0x18,
    UNKNOWN_PHY_FILTER = 0x19,
    SOURCE_ZONE_GROUP_DOES_NOT_EXIST = 0x28,
};

static const uint64_t own_address = 0x5000000e00000001;
static const uint64_t host_address = 0x5000000b00000001; /* on phy 0 */

static uint32_t crc_of(const uint8_t *bytes, size_t length) {
    uint32_t crc = 0xffffffff;
    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc;
}

static void put_crc(uint8_t *field, uint32_t crc) {
    for (int i = 0; i < CRC_BYTES; i++)
        field[i] = (uint8_t)(crc >> 8 * i);
}

static void put_address(uint8_t *field, uint64_t address) {
    for (int i = 0; i < 8; i++)
        field[i] = (uint8_t)(address >> (56 - 8 * i));
}

/* Each handler returns the result, and adds the dwords of its list to RESPONSE LENGTH. */

static uint8_t report_general(const uint8_t *request, uint8_t *response) {
    (void)request;
    response[8] = 0x80; /* LONG RESPONSE */
    response[9] = PHYS;
    response[36] = 0x02; /* ZONING SUPPORTED, with 128 groups */
    return ACCEPTED;
}

static uint8_t report_manufacturer(const uint8_t *request, uint8_t *response) {
    static const char names[28] = "EXAMPLE Tiny expander   0001"; /* vendor, product, revision */
    (void)request;
    memcpy(response + 12, names, sizeof names);
    return ACCEPTED;
}

static uint8_t report_permissions(const uint8_t *request, uint8_t *response) {
    unsigned group = request[6];
    if (group >= ZONE_GROUPS)
        return SOURCE_ZONE_GROUP_DOES_NOT_EXIST;
    response[6] = request[4] & 3;
    response[13] = 4;
    response[14] = request[6];
    for (; group < ZONE_GROUPS && response[15] < request[7] && response[15] < 63; group++) {
        uint8_t *row = response + 16 + 16 * response[15]++;
        memset(row, group == 1 ? 0xff : 0, 16); /* group 1 reaches all, and all reach it */
        row[15] |= 0x02;
        response[3] += 4;
    }
    return ACCEPTED;
}

static void describe_phy(uint8_t phy, uint8_t *response) {
    response[5] = 1;
    response[9] = phy;
    put_address(response + 16, own_address);
    if (phy == 0) {
        response[12] = 0x10; /* an end device */
        response[13] = 0x0a; /* at 6 Gb/s */
        response[14] = 0x0a; /* an SSP and SMP initiator */
        put_address(response + 24, host_address);
    }
}

static uint8_t discover(const uint8_t *request, uint8_t *response) {
    if (request[9] >= PHYS)
        return PHY_DOES_NOT_EXIST;
    describe_phy(request[9], response);
    return ACCEPTED;
}

static void describe_phy_briefly(uint8_t phy, uint8_t *descriptor) {
    uint8_t full[32] = {0};
    describe_phy(phy, full);
    descriptor[0] = phy;
    memcpy(descriptor + 2, full + 12, 4);
    memcpy(descriptor + 12, full + 24, 8);
}

static uint8_t discover_list(const uint8_t *request, uint8_t *response) {
    uint8_t filter = request[10] & 15;
    uint8_t type = request[11] & 15;
    if (request[8] >= PHYS)
        return PHY_DOES_NOT_EXIST;
    if (type > 1 || filter > 2)
        return type > 1 ? UNKNOWN_DESCRIPTOR_TYPE : UNKNOWN_PHY_FILTER;
    response[8] = request[8];
    response[10] = filter;
    response[11] = type;
    response[12] = type == 0 ? 27 : 6;
    response[16] = 0x80; /* ZONING SUPPORTED */
    for (uint8_t phy = request[8]; phy < PHYS && response[9] < request[9]; phy++) {
        if (filter == 1 || (filter == 2 && phy != 0))
            continue;
        uint8_t *descriptor = response + 48 + 4 * response[12] * response[9]++;
        (type == 0 ? describe_phy : describe_phy_briefly)(phy, descriptor);
        response[3] += response[12];
    }
    return ACCEPTED;
}

static const struct function {
    uint8_t code;
    uint8_t request_dwords;
    uint8_t response_dwords;
    uint8_t sas11_response_dwords; /* 0 for a function that SAS-1.1 lacks */
    uint8_t (*handle)(const uint8_t *request, uint8_t *response);
} functions[] = {
    {0x00, 0, 17, 6, report_general},    {0x01, 0, 14, 14, report_manufacturer},
    {0x04, 1, 3, 0, report_permissions}, {0x10, 2, 26, 12, discover},
    {0x20, 6, 11, 0, discover_list},
};

/* Sets the result and RESPONSE LENGTH, and returns how many dwords to send after the header. */
static size_t perform(const struct function *function, const uint8_t *request, size_t dwords,
                      uint8_t *response) {
    uint8_t allocation = request[2];
    bool sas11 = function->sas11_response_dwords != 0 && request[3] == 0;
    size_t stated = sas11 ? function->request_dwords : request[3];
    response[2] = dwords == stated && dwords >= function->request_dwords
                      ? function->handle(request, response)
                      : INVALID_REQUEST_FRAME_LENGTH;
    if (response[2] != ACCEPTED)
        return 0;
    response[5] = 1; /* the expander change count, which is never 0 */
    if (sas11 && allocation == 0)
        return function->sas11_response_dwords;
    response[3] += function->response_dwords;
    return allocation != 0 && allocation < response[3] ? allocation : response[3];
}

static bool is_sound(const uint8_t *request, size_t length) {
    uint8_t crc[CRC_BYTES];
    if (length < HEADER_BYTES + CRC_BYTES || length > LARGEST_FRAME || length % 4 != 0)
        return false;
    put_crc(crc, crc_of(request, length - CRC_BYTES));
    return request[0] == 0x40 && memcmp(crc, request + length - CRC_BYTES, CRC_BYTES) == 0;
}

static int handle_smp(unsigned initiator, const uint8_t *request, size_t length,
                      uint8_t *response) {
    if (!is_sound(request, length)) {
        stream_adapter_log("dropped %zu bytes from initiator %u", length, initiator);
        return STREAM_ADAPTER_SILENCE;
    }
    memset(response, 0, LARGEST_FRAME);
    response[0] = 0x41;
    response[1] = request[1];
    response[2] = UNKNOWN_FUNCTION;
    size_t dwords = (length - HEADER_BYTES - CRC_BYTES) / 4;
    size_t size = HEADER_BYTES;
    for (size_t i = 0; i < sizeof functions / sizeof functions[0]; i++)
        if (functions[i].code == request[1])
            size += 4 * perform(&functions[i], request, dwords, response);
    put_crc(response + size, crc_of(response, size));
    return (int)(size + CRC_BYTES);
}

int main(void) {
    const struct stream_device device = {
        .initiators = &host_address,
        .initiator_count = 1,
        .handles_crc = true,
        .smp = handle_smp,
    };
    stream_adapter_log("tiny firmware is up");
    return stream_adapter_run(&device);
}
