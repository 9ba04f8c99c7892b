/* The methods of Text. */
#define _GNU_SOURCE
#include "internal.h"

#define BATCH 32
/* Up to this length, one look at each byte is quicker than a search for each separator. */
#define LONGEST_SCANNED 80

int32_t ambit_text_compare(const char *a, size_t a_length, const char *b, size_t b_length) {
    int order = memcmp(a, b, MIN(a_length, b_length));
    return order != 0 ? (order > 0) - (order < 0) : (a_length > b_length) - (a_length < b_length);
}

int32_t ambit_bytes_differ(const char *a, const char *b, size_t length) { return memcmp(a, b, length); }

/* Unicode's White_Space property. */
static bool is_white_space(uint32_t c) {
    return (c >= 9 && c <= 13) || c == ' ' || c == 0x85 || c == 0xA0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200A) ||
           c == 0x2028 || c == 0x2029 || c == 0x202F || c == 0x205F || c == 0x3000;
}

static bool is_visible_ascii(char byte) { return (signed char)byte > ' '; }

void ambit_text_trim(AmbitList *out, const char *text, size_t length) {
    uint32_t codepoint;
    while (length > 0 && !is_visible_ascii(text[0])) {
        size_t size = ambit_utf8_decode(text, length, &codepoint);
        if (!is_white_space(codepoint)) break;
        text += size;
        length -= size;
    }
    while (length > 0 && !is_visible_ascii(text[length - 1])) {
        size_t last = length - 1;
        while (last > 0 && is_continuation(text[last])) last--;
        ambit_utf8_decode(text + last, length - last, &codepoint);
        if (!is_white_space(codepoint)) break;
        length = last;
    }
    *out = (AmbitList){(void *)text, length};
}

ALWAYS_INLINE size_t piece(const char *text, size_t length, const char *separator, size_t separator_length) {
    uint32_t codepoint;
    if (UNLIKELY(separator_length == 0)) return ambit_utf8_decode(text, length, &codepoint);
    const char *found =
        separator_length == 1 ? memchr(text, *separator, length) : memmem(text, length, separator, separator_length);
    return found ? (size_t)(found - text) : length;
}

size_t ambit_text_piece(const char *text, size_t length, const char *separator, size_t separator_length) {
    return piece(text, length, separator, separator_length);
}

/* Adds the pieces that have gathered on the stack. A list that gets only one batch has no room to spare. */
static void add_pieces(AmbitList *list, const AmbitRun *pieces, size_t count) {
    list->data = list->length == 0 ? ambit_list_new(count, sizeof *pieces)
                                   : ambit_list_reserve(list->data, list->length, list->length + count, sizeof *pieces);
    memcpy((AmbitRun *)list->data + list->length, pieces, count * sizeof *pieces);
    list->length += count;
}

static AmbitList split_by_scanning(const char *text, size_t length, void *owner, char separator) {
    uint8_t ends[LONGEST_SCANNED + 1];
    size_t last = 0;
    for (size_t i = 0; i < length; i++) {
        ends[last] = (uint8_t)i;
        last += text[i] == separator;
    }
    ends[last] = (uint8_t)length;
    AmbitRun *pieces = ambit_list_new(last + 1, sizeof *pieces);
    for (size_t i = 0, start = 0; i <= last; start = ends[i++] + 1u) {
        pieces[i] = (AmbitRun){(void *)(text + start), ends[i] - start, owner};
    }
    return (AmbitList){pieces, last + 1};
}

static AmbitList split_by_searching(const char *text, size_t length, void *owner, const char *separator,
                                    size_t separator_length) {
    AmbitRun batch[BATCH];
    AmbitList pieces = empty_list();
    // After a last separator comes an empty piece.
    for (size_t start = 0, limit = length + (separator_length > 0); start < limit;) {
        size_t count = 0;
        for (; count < BATCH && start < limit; count++) {
            size_t size = piece(text + start, length - start, separator, separator_length);
            batch[count] = (AmbitRun){(void *)(text + start), size, owner};
            start += size + separator_length;
        }
        add_pieces(&pieces, batch, count);
    }
    return pieces;
}

void ambit_text_split(AmbitList *out, const char *text, size_t length, void *owner, const char *separator,
                      size_t separator_length) {
    *out = separator_length == 1 && length <= LONGEST_SCANNED
               ? split_by_scanning(text, length, owner, *separator)
               : split_by_searching(text, length, owner, separator, separator_length);
    AmbitListHeader *header = list_header(owner);
    if (header->count != AMBIT_IMMORTAL) header->count += out->length;
}

void ambit_text_codepoints(AmbitList *out, const char *text, size_t length) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) count += !is_continuation(text[i]);
    uint32_t *codepoints = ambit_list_new(count, sizeof *codepoints);
    for (size_t i = 0, at = 0; i < count; i++) at += ambit_utf8_decode(text + at, length - at, &codepoints[i]);
    *out = (AmbitList){codepoints, count};
}
