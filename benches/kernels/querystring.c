#include "common.h"

typedef struct { uint8_t *at; size_t len; } Bytes;
typedef struct { Bytes key, value; } Pair;

static int hex_value(char byte) {
    if (byte >= '0' && byte <= '9') return byte - '0';
    if (byte >= 'a' && byte <= 'f') return byte - 'a' + 10;
    if (byte >= 'A' && byte <= 'F') return byte - 'A' + 10;
    exit(1);
}

static Bytes decode(const char *text, size_t len) {
    Bytes out = {malloc(len), 0};
    for (size_t at = 0; at < len;) {
        if (text[at] == '%') {
            if (at + 2 >= len) exit(1);
            out.at[out.len++] = hex_value(text[at + 1]) * 16 + hex_value(text[at + 2]);
            at += 3;
        } else {
            out.at[out.len++] = text[at] == '+' ? ' ' : text[at];
            at++;
        }
    }
    return out;
}

static Pair *parse(const char *query, size_t len, size_t *count) {
    Pair *pairs = NULL;
    size_t capacity = *count = 0;
    for (const char *piece = query, *end = query + len, *stop; piece < end; piece = stop + 1) {
        stop = memchr(piece, '&', end - piece);
        if (!stop) stop = end;
        const char *equals = memchr(piece, '=', stop - piece);
        if (!equals) continue;
        if (*count == capacity) pairs = realloc(pairs, (capacity = capacity ? 2 * capacity : 4) * sizeof *pairs);
        pairs[(*count)++] = (Pair){decode(piece, equals - piece), decode(equals + 1, stop - equals - 1)};
    }
    return pairs;
}

static uint8_t *encode(Bytes bytes, uint8_t *to) {
    for (size_t i = 0; i < bytes.len; i++) {
        uint8_t b = bytes.at[i];
        if ((b >= 'a' && b <= 'z') || (b >= 'A' && b <= 'Z') || (b >= '0' && b <= '9') || b == '-' || b == '.') {
            *to++ = b;
        } else {
            *to++ = '%';
            *to++ = "0123456789ABCDEF"[b / 16];
            *to++ = "0123456789ABCDEF"[b % 16];
        }
    }
    return to;
}

static Bytes normalise(const char *query, size_t len) {
    size_t count;
    Pair *pairs = parse(query, len, &count);
    uint8_t *out = malloc(3 * len), *to = out;
    for (size_t i = 0; i < count; i++) {
        if (to > out) *to++ = '&';
        to = encode(pairs[i].key, to);
        *to++ = '=';
        to = encode(pairs[i].value, to);
        free(pairs[i].key.at);
        free(pairs[i].value.at);
    }
    free(pairs);
    return (Bytes){out, to - out};
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 312, total = 0;
    const char *pieces[] = {"red", "caf%c3%a9", "+", "2024-01-31", "%2F", "shoes", "a.b", "%41", ",", "Berlin"};
    char *queries[100];
    size_t lengths[100];
    for (int q = 0; q < 100; q++) {
        char *to = queries[q] = malloc(512);
        for (int index = 0, fields = 2 + next(&state) % 6; index < fields; index++) {
            to += sprintf(to, "field%d=", index);
            for (int left = 1 + next(&state) % 5; left > 0; left--) to += sprintf(to, "%s", pieces[next(&state) % 10]);
            *to++ = '&';
        }
        lengths[q] = to - queries[q];
    }
    for (uint64_t round = 0; round < rounds; round++)
        for (int q = 0; q < 100; q++) {
            Bytes normal = normalise(queries[q], lengths[q]);
            total += normal.len + normal.at[round % normal.len];
            free(normal.at);
        }
    printf("%" PRIu64 "\n", total);
}
