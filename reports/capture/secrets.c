#include "reports/capture/secrets.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/hex.h"
#include "transports/base/memory.h"

/* A password is kept as pieces, so that a part of it is found too: a frame may cut it short, and a
 * hex dump spreads it over lines. A piece is long enough not to match a word that it contains. */
enum {
    KEY_BYTES = 4,
    PIECE_BYTES = 12,
    MOST_PIECES = 16384,
    LASTING_PIECES = MOST_PIECES / 2, /* the device's own password is among the first seen */
    CHAIN_BITS = 16,
};

/* Where a piece is looked for: there and in the places after it. A false match spoils the judging
 * of a frame, mars a sentence, and in a hex dump costs little. */
enum place {
    IN_FRAMES,
    IN_TEXT,
    IN_HEX,
};

struct piece {
    uint8_t bytes[PIECE_BYTES];
    uint8_t length;
    uint8_t place;
    uint16_t next;
};

/* Piece 0 stands for none. */
struct secrets {
    size_t last;
    struct piece pieces[MOST_PIECES];
    uint16_t chains[1 << CHAIN_BITS];
};

static const char setting[] = "password=";

struct secrets *secrets_new(void) {
    return memory_zeroed(1, sizeof(struct secrets));
}

void secrets_free(struct secrets *secrets) {
    explicit_bzero(secrets->pieces, sizeof secrets->pieces);
    free(secrets);
}

static size_t chain_of(const uint8_t *bytes) {
    uint32_t key;
    memcpy(&key, bytes, KEY_BYTES);
    return key * 2654435761U >> (32 - CHAIN_BITS);
}

static bool is_filler(uint8_t byte) {
    return byte == 0 || byte == 0xff;
}

/* Not a repeated pattern, a few bits, or a run of numbers such as a list of groups. */
static bool is_distinctive(const uint8_t *bytes, size_t length) {
    size_t values = 0;
    bool counts = bytes[0] < '0';
    bool text = true;
    for (size_t i = 0; i < length; i++) {
        values += !is_filler(bytes[i]) && !memchr(bytes, bytes[i], i);
        counts = counts && (i == 0 || bytes[i] == bytes[i - 1] + 1);
        text = text && isprint(bytes[i]);
    }
    return values >= (text ? 3U : 4U) && !counts;
}

static void forget(struct secrets *secrets, size_t index) {
    uint16_t *link = &secrets->chains[chain_of(secrets->pieces[index].bytes)];
    while (*link != index)
        link = &secrets->pieces[*link].next;
    *link = secrets->pieces[index].next;
}

static void add_piece(struct secrets *secrets, const uint8_t *bytes, size_t length,
                      enum place place) {
    uint16_t *chain = &secrets->chains[chain_of(bytes)];
    for (size_t i = *chain; i; i = secrets->pieces[i].next)
        if (secrets->pieces[i].length == length && secrets->pieces[i].place <= place &&
            memcmp(secrets->pieces[i].bytes, bytes, length) == 0)
            return;
    secrets->last = secrets->last + 1 < MOST_PIECES ? secrets->last + 1 : LASTING_PIECES;
    struct piece *piece = &secrets->pieces[secrets->last];
    if (piece->length)
        forget(secrets, secrets->last);
    memcpy(piece->bytes, bytes, length);
    piece->length = (uint8_t)length;
    piece->place = (uint8_t)place;
    piece->next = *chain;
    *chain = (uint16_t)secrets->last;
}

void secrets_add(struct secrets *secrets, const uint8_t password[SMP_PASSWORD_BYTES]) {
    size_t first = 0;
    size_t end = SMP_PASSWORD_BYTES;
    while (first < end && is_filler(password[first]))
        first++;
    while (first < end && is_filler(password[end - 1]))
        end--;
    size_t length = end - first < PIECE_BYTES ? end - first : PIECE_BYTES;
    if (length < KEY_BYTES) {
        /* A very short word is known only by its padding. */
        if (isalnum(password[0]))
            add_piece(secrets, password, PIECE_BYTES, IN_HEX);
        return;
    }
    for (const uint8_t *at = password + first; at + KEY_BYTES <= password + end; at++) {
        if (*at && at + length <= password + end)
            add_piece(secrets, at, length, is_distinctive(at, length) ? IN_FRAMES : IN_TEXT);
        if (is_distinctive(at, KEY_BYTES))
            add_piece(secrets, at, KEY_BYTES, IN_HEX);
    }
}

/* The length of the longest piece at `bytes`, or 0. */
static size_t match(const struct secrets *secrets, const uint8_t *bytes, size_t left,
                    enum place place) {
    size_t longest = 0;
    for (size_t i = secrets->chains[chain_of(bytes)]; i; i = secrets->pieces[i].next) {
        const struct piece *piece = &secrets->pieces[i];
        if (piece->length > longest && piece->length <= left && piece->place <= place &&
            memcmp(piece->bytes, bytes, piece->length) == 0)
            longest = piece->length;
    }
    return longest;
}

/* `copy` NULL only asks. */
static bool hide(const struct secrets *secrets, const uint8_t *bytes, size_t length,
                 enum place place, uint8_t *copy) {
    static const uint8_t zeros[8];
    bool found = false;
    for (size_t at = 0; secrets->last && at + KEY_BYTES <= length; at++) {
        /* No piece starts with a zero, and frames are mostly zeros. */
        while (at + sizeof zeros + KEY_BYTES <= length &&
               memcmp(bytes + at, zeros, sizeof zeros) == 0)
            at += sizeof zeros;
        if (!secrets->chains[chain_of(bytes + at)])
            continue;
        size_t matched = match(secrets, bytes + at, length - at, place);
        if (copy)
            memset(copy + at, '*', matched);
        found = found || matched;
    }
    return found;
}

bool secrets_hide_in_frame(const struct secrets *secrets, const uint8_t *bytes, size_t length,
                           uint8_t *copy) {
    return hide(secrets, bytes, length, IN_FRAMES, copy);
}

/* Decodes the words of hex digits at `text`, with their 0x and separators. Returns the end of the
 * last one. `skip` drops that many leading digits, for a run that starts in mid-byte. */
static size_t decode_run(const char *text, size_t length, size_t skip, uint8_t *bytes,
                         size_t *count) {
    size_t end = skip;
    *count = 0;
    for (size_t at = skip; at < length;) {
        int high = hex_digit(text[at]);
        int low = at + 1 < length ? hex_digit(text[at + 1]) : -1;
        if (at + 1 < length && strchr("0\\", text[at]) && tolower(text[at + 1] & 0x7f) == 'x') {
            at += 2;
        } else if (high >= 0) {
            bytes[(*count)++] = (uint8_t)(low < 0 ? high : high << 4 | low);
            at += low < 0 ? 1 : 2;
            end = at;
        } else if (strchr(" \t,:-_.", text[at])) {
            at++;
        } else {
            break;
        }
    }
    return end;
}

/* The whole run goes: it may be a frame, whose CRC would let a password be guessed. */
static void hide_hex(const struct secrets *secrets, const char *text, size_t length, char *copy) {
    uint8_t *bytes = memory_zeroed(length, 1);
    for (size_t at = 0; at < length; at++) {
        if (hex_digit(text[at]) < 0)
            continue;
        size_t end = 0;
        for (size_t skip = 0; skip < 2; skip++) {
            size_t count;
            end = decode_run(text + at, length - at, skip, bytes, &count);
            if (hide(secrets, bytes, count, IN_HEX, NULL))
                memset(copy + at, '*', end);
        }
        at += end - 1;
    }
    free(bytes);
}

bool secrets_hide_in_text(const struct secrets *secrets, char *text, size_t length) {
    char *original = memcpy(memory_zeroed(length + 1, 1), text, length);
    hide(secrets, (const uint8_t *)original, length, IN_TEXT, (uint8_t *)text);
    hide_hex(secrets, original, length, text);
    for (const char *at = original; (at = strcasestr(at, setting));) {
        at += strlen(setting);
        size_t value = strcspn(at, ", ");
        memset(text + (at - original), '*', value);
    }
    bool changed = memcmp(original, text, length) != 0;
    free(original);
    return changed;
}

char *secrets_hide_setting(const char *text, bool is_shell_command) {
    static const char masked[] = "password=MASKED";
    char *hidden = memory_zeroed(strlen(text) + 1, 2);
    char *end = hidden;
    bool quoted = false;
    bool in_value = false;
    bool quoted_at_value = false;
    for (const char *at = text;; at++) {
        if (in_value && (!*at || *at == ',' || (is_shell_command && !quoted && *at == ' '))) {
            in_value = false;
            if (quoted != quoted_at_value)
                *end++ = '\'';
        }
        if (!*at)
            return hidden;
        if (!in_value && strncasecmp(at, setting, strlen(setting)) == 0) {
            end = stpcpy(end, masked);
            at += strlen(setting) - 1;
            in_value = true;
            quoted_at_value = quoted;
            continue;
        }
        size_t taken = is_shell_command && !quoted && *at == '\\' && at[1] ? 2 : 1;
        quoted ^= is_shell_command && *at == '\'';
        if (!in_value)
            end = mempcpy(end, at, taken);
        at += taken - 1;
    }
}
