/* Every named defect and personality opens, and is more than a name. */
#include <stdio.h>

#include "tests/support/sim_frames.h"
#include "tests/support/unit.h"
#include "transports/sim/catalogue.h"

enum {
    MOST_STEPS = 400000,
    STEPS_PER_DEVICE = 2000
};

static uint64_t seed;

static unsigned below(unsigned bound) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(seed >> 33) % bound;
}
#define ONE_OF(...) ((const uint8_t[]){__VA_ARGS__}[below(sizeof((uint8_t[]){__VA_ARGS__}))])

static uint8_t some_phy(void) {
    return ONE_OF(0, 0, 4, 4, 1, 8, 9, 30, 33, 35, 36, 200);
}

static uint8_t some_group(void) {
    return ONE_OF(0, 1, 2, 4, 7, 8, 8, 8, 9, 9, 100, 127, 128, 255);
}

static void some_password(uint8_t *password) {
    if (below(8) == 0)
        memset(password, 0xFF, 32);
    else if (below(2))
        password[ONE_OF(0, 31)] = ONE_OF(1, 0x80);
}

static size_t some_phys(uint8_t *frame) {
    frame[6] |= 4;
    frame[7] = ONE_OF(1, 1, 2, 3);
    for (size_t i = 0; i < frame[7]; i++)
        memcpy(frame + 8 + 4 * i, (uint8_t[]){some_phy(), below(64) & 0x34, 0, some_group()}, 4);
    return 1 + frame[7] - (below(10) == 0);
}

static size_t some_rows(uint8_t *frame) {
    bool wide = below(5) == 0;
    frame[8] = frame[6] | (wide ? 0x40 : 0);
    frame[9] = wide ? 8 : 4;
    frame[6] = some_group();
    frame[7] = ONE_OF(1, 1, 1, 2, 2, 16, 63) >> wide;
    for (size_t i = 0; i < (size_t)4 * frame[7] * frame[9]; i++)
        frame[16 + i] = (uint8_t)below(256);
    return 3 + (size_t)(frame[7] - (frame[7] && below(10) == 0)) * frame[9];
}

/* Fills in the fields of a write, and returns its dwords. */
static size_t some_write(uint8_t *frame, const uint8_t *change_count) {
    if (below(3) == 0)
        memcpy(frame + 4, change_count, 2);
    if (below(8) == 0)
        frame[4 + below(2)] ^= ONE_OF(1, 0x80);
    frame[6] = (uint8_t)below(4);
    switch (frame[1]) {
    case 0x80:
        frame[8] = (uint8_t)below(2);
        frame[11] = frame[13] = (uint8_t)below(256);
        return 4;
    case 0x81:
        frame[8] = (uint8_t)below(4);
        return 2;
    case 0x86:
        frame[6] = ONE_OF(0, 0, 0, 0, 0, 0, 3, 0x80);
        frame[7] = ONE_OF(0, 3, 10, 10);
        some_password(frame + 8);
        return 9;
    case 0x89:
        some_password(frame + 8);
        some_password(frame + 40);
        return 17;
    case 0x8A:
        return some_phys(frame);
    case 0x8B:
        return some_rows(frame);
    case 0x91:
        frame[9] = some_phy();
        frame[10] = ONE_OF(0, 0, 1, 2, 4, 5, 6, 8);
        frame[33] = ONE_OF(0, 0x90);
        return 9;
    case 0x93:
        frame[9] = some_phy();
        frame[11] = (uint8_t)below(2);
        frame[15] = ONE_OF(1, 0x2E);
        return 2 + 2U * frame[11];
    default:
        frame[7] = below(20) == 0;
        return 1;
    }
}

static size_t some_read(uint8_t *frame) {
    switch (frame[1]) {
    case 0x04:
        memcpy(frame + 4, (uint8_t[]){below(4), 0, some_group(), ONE_OF(1, 10, 255)}, 4);
        return 1;
    case 0x03:
        frame[7] = 1;
        return 1;
    case 0x05:
    case 0x06:
        frame[4] = (uint8_t)below(4);
        return 1;
    case 0x10:
    case 0x11:
    case 0x12:
    case 0x13:
    case 0x14:
        frame[8] = (uint8_t)below(2);
        frame[9] = some_phy();
        return 2;
    case 0x20:
    case 0x22:
        memcpy(frame + 8,
               (uint8_t[]){some_phy(), ONE_OF(2, 40), ONE_OF(0, 0, 0, 0x80, 1, 2, 3, 4),
                           ONE_OF(0, 0, 1, 1, 2)},
               4);
        return 6;
    default:
        return 0;
    }
}

static size_t some_request(uint8_t *frame, const uint8_t *change_count) {
    memset(frame, 0, 1040);
    frame[0] = below(60) ? 0x40 : 0x41;
    frame[1] = ONE_OF(0x00, 0x00, 0x01, 0x04, 0x04, 0x05, 0x06, 0x10, 0x10, 0x13, 0x20, 0x20, 0x22,
                      0x80, 0x81, 0x81, 0x85, 0x86, 0x86, 0x86, 0x87, 0x87, 0x88, 0x89, 0x8A, 0x8A,
                      0x8B, 0x8B, 0x91, 0xC0, 0x15, 0x03, 0x11, 0x12, 0x14, 0x93);
    frame[2] = ONE_OF(0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, 1, 13);
    size_t dwords = frame[1] & 0x80 ? some_write(frame, change_count) : some_read(frame);
    if (below(30) == 0)
        dwords = dwords > 0 && below(2) ? dwords - 1 : dwords % 255 + 1;
    frame[3] = below(30) ? (uint8_t)dwords : ONE_OF(0, dwords + 1);
    size_t length = below(100) ? 4 + 4 * dwords : below(2) ? 3 : 1032;
    sim_crc_append(frame, length);
    if (below(100) == 0)
        memset(frame + length + ONE_OF(0, 3), 0, ONE_OF(1, 4));
    return length + 4;
}

static void some_event(struct transport *const pair[2]) {
    struct problem problem;
    unsigned event = below(200);
    uint32_t milliseconds = below(20) ? 10 * below(80) : 70000;
    for (size_t i = 0; i < 2; i++) {
        if (event < 12)
            pair[i]->ops->wait(pair[i], milliseconds, &problem);
        else if (event < 18)
            pair[i]->ops->set_presence(pair[i], event < 14, &problem);
        else if (event < 20)
            pair[i]->ops->power_cycle(pair[i], &problem);
    }
}

static bool pair_differs(struct transport *const pair[2]) {
    static struct raw_frame first, second;
    uint8_t request[1040];
    uint8_t change_count[2] = {0};
    unsigned initiator = 0;
    for (unsigned step = 0; step < STEPS_PER_DEVICE; step++) {
        some_event(pair);
        initiator ^= below(6) == 0;
        size_t length = some_request(request, change_count);
        int result = send_raw(pair[0], initiator, request, length, &first);
        send_raw(pair[1], initiator, request, length, &second);
        if (first.length != second.length || memcmp(first.bytes, second.bytes, first.length) != 0)
            return true;
        if (result == 0 && request[1] < 0x80 && first.length > 8)
            memcpy(change_count, first.bytes + 4, 2);
    }
    return false;
}

/* Whether seeded requests can tell the two simulators apart. */
static bool differs(const char *settings, const char *other_settings) {
    bool found = false;
    seed = 1;
    for (unsigned steps = 0; !found && steps < MOST_STEPS; steps += STEPS_PER_DEVICE) {
        struct transport *const pair[] = {open_simulator(settings), open_simulator(other_settings)};
        found = pair_differs(pair);
        pair[0]->ops->close(pair[0]);
        pair[1]->ops->close(pair[1]);
    }
    return found;
}

/* Those of a domain, or below SMP, show only to an exerciser. */
static bool is_alone(const struct sim_quirk *quirk) {
    return !quirk->link_hooks && (!quirk->needs || !strstr(quirk->needs, "topology="));
}

/* That each defect shows is for `smpcheck selftest` to say. */
START_TEST(every_personality_shows) {
    char invisible[2048] = "";
    const struct sim_quirk *quirk;
    for (size_t i = 0; (quirk = sim_personality_at("sas2", i)); i++) {
        char settings[128];
        snprintf(settings, sizeof settings, "personality=%s", quirk->name);
        bool only_settings = quirk->needs && !strstr(quirk->needs, "personality=");
        if (is_alone(quirk) &&
            !differs(settings, quirk->needs && !only_settings ? quirk->needs : ""))
            snprintf(invisible + strlen(invisible), sizeof invisible - strlen(invisible), " %s",
                     quirk->name);
    }
    ck_assert_msg(!*invisible, "no different from the plain simulator:%s", invisible);
}

START_TEST(a_mixture_depends_only_on_its_seed) {
    struct transport *const pair[] = {open_simulator("mix=7"), open_simulator("mix=7")};
    ck_assert(!pair_differs(pair));
    pair[0]->ops->close(pair[0]);
    pair[1]->ops->close(pair[1]);
    ck_assert(differs("mix=7", "mix=8"));
}

START_TEST(names_are_unique) {
    struct problem problem;
    const struct sim_quirk *quirk;
    for (size_t i = 0; (quirk = sim_defect_at("sas2", i)); i++)
        ck_assert_msg(quirk->requirement && sim_defect_find("sas2", quirk->name, &problem) == quirk,
                      "%s", quirk->name);
    for (size_t i = 0; (quirk = sim_personality_at("sas2", i)); i++)
        ck_assert_msg(!quirk->requirement &&
                          sim_personality_find("sas2", quirk->name, &problem) == quirk,
                      "%s", quirk->name);
}

void unit_tests(TCase *tests) {
    tcase_set_timeout(tests, 900);
    tcase_add_test(tests, names_are_unique);
    tcase_add_test(tests, every_personality_shows);
    tcase_add_test(tests, a_mixture_depends_only_on_its_seed);
}
