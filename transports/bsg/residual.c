/* The device under test is the only yardstick, and it may be wrong. So each response is one witness
 * and a majority decides. No function has a majority alone, and neither have the responses that are
 * measured by their RESPONSE LENGTH or those of SAS-1.1 size: one defect is outvoted, and is then
 * seen by the engine. */
#include "transports/bsg/residual.h"

enum {
    REPORT_GENERAL = 0x00,
    REPORT_MANUFACTURER_INFORMATION = 0x01,
    DISCOVER = 0x10,

    /* Without the CRC. */
    SAS11_GENERAL_BYTES = 28,
    MANUFACTURER_BYTES = 60,
    SAS11_DISCOVER_BYTES = 52,

    NUMBER_OF_PHYS_BYTE = 9,
    IGNORE_ZONE_GROUP = 0x01,
    FULL_ALLOCATION = 0xff,
    MOST_WITNESSES = 5,
};

struct witness {
    int64_t expected; /* without the CRC */
    int64_t transferred;
};

struct survey {
    struct bsg_node *node;
    struct problem *problem;
    bool failed;
    bool long_responses;
    bool reported_general;
    unsigned phys;
    struct witness witnesses[MOST_WITNESSES];
    unsigned count;
};

/* The response if it was accepted, which makes it a witness; else NULL. */
static const uint8_t *hear(struct survey *survey, const uint8_t *request, size_t length,
                           unsigned fixed_size) {
    struct bsg_answer answer;
    if (!survey->failed)
        survey->failed =
            bsg_node_send(survey->node, request, length, &answer, survey->problem) != BSG_ANSWERED;
    if (survey->failed)
        return NULL;
    const uint8_t *response = answer.bytes;
    if (response[0] != BSG_RESPONSE_TYPE || response[1] != request[1] || response[2] != 0)
        return NULL;
    /* The manufacturer information is the same size in every revision. */
    bool by_header = response[3] != 0 && request[1] != REPORT_MANUFACTURER_INFORMATION;
    survey->witnesses[survey->count++] = (struct witness){
        .expected = by_header ? BSG_HEADER_BYTES + 4u * response[3] : fixed_size,
        .transferred = answer.transferred,
    };
    return response;
}

static void hear_general(struct survey *survey, uint8_t allocation) {
    const uint8_t request[BSG_SMALLEST_FRAME] = {BSG_REQUEST_TYPE, REPORT_GENERAL, allocation};
    const uint8_t *response = hear(survey, request, sizeof request, SAS11_GENERAL_BYTES);
    if (!response)
        return;
    survey->reported_general = true;
    survey->long_responses |= allocation != 0 && response[3] != 0;
    if (response[NUMBER_OF_PHYS_BYTE] > survey->phys)
        survey->phys = response[NUMBER_OF_PHYS_BYTE];
}

static void hear_manufacturer(struct survey *survey, uint8_t allocation) {
    const uint8_t request[BSG_SMALLEST_FRAME] = {BSG_REQUEST_TYPE, REPORT_MANUFACTURER_INFORMATION,
                                                 allocation};
    hear(survey, request, sizeof request, MANUFACTURER_BYTES);
}

/* Of the first phy that is not vacant. */
static void hear_discover(struct survey *survey) {
    uint8_t request[16] = {BSG_REQUEST_TYPE, DISCOVER};
    if (survey->long_responses) {
        request[2] = FULL_ALLOCATION;
        request[3] = 2;
        request[8] = IGNORE_ZONE_GROUP;
    }
    for (unsigned phy = 0; phy < survey->phys; phy++) {
        request[9] = (uint8_t)phy;
        if (bsg_driver_carries(survey->node->driver, request, sizeof request,
                               &(struct problem){0}) &&
            hear(survey, request, sizeof request, SAS11_DISCOVER_BYTES))
            return;
    }
}

/* A constant can match one size by chance, so the majority must span two. */
static bool majority_shows(const struct survey *survey, int64_t surplus) {
    unsigned votes = 0;
    int64_t size = 0;
    bool sizes_differ = false;
    for (unsigned i = 0; i < survey->count; i++) {
        const struct witness *witness = &survey->witnesses[i];
        if (witness->transferred != witness->expected + surplus)
            continue;
        sizes_differ |= votes > 0 && witness->expected != size;
        size = witness->expected;
        votes++;
    }
    return sizes_differ && 2 * votes > survey->count;
}

static enum bsg_residual learn_residual(struct survey *survey) {
    if (survey->node->driver->residual_is_useless)
        return BSG_RESIDUAL_USELESS;
    hear_manufacturer(survey, 0);
    if (survey->long_responses)
        hear_manufacturer(survey, FULL_ALLOCATION);
    hear_discover(survey);
    if (majority_shows(survey, BSG_CRC_BYTES))
        return BSG_RESIDUAL_WITH_CRC;
    return majority_shows(survey, 0) ? BSG_RESIDUAL_WITHOUT_CRC : BSG_RESIDUAL_USELESS;
}

bool bsg_learn_residual(struct bsg_node *node, enum bsg_residual *residual,
                        struct problem *problem) {
    struct survey survey = {.node = node, .problem = problem};
    hear_general(&survey, FULL_ALLOCATION);
    /* A SAS-1.1 device gives the same answer twice, and must not get two votes for it. */
    if (!survey.long_responses)
        survey.count = 0;
    hear_general(&survey, 0);
    if (!survey.failed && survey.reported_general && survey.phys == 0 && !node->expander.address)
        return problem_set(problem, "%s reports no phys: it looks like a host node, the HBA itself",
                           node->name);
    *residual = learn_residual(&survey);
    return !survey.failed;
}

bool bsg_is_alive(struct bsg_node *node, struct problem *problem) {
    struct survey survey = {.node = node, .problem = problem};
    hear_general(&survey, 0);
    return !survey.failed;
}
