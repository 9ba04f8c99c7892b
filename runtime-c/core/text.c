/* The methods of Text. */
#define _GNU_SOURCE
#include "internal.h"

int32_t ambit_text_compare(const char *a, size_t a_length, const char *b, size_t b_length) {
    int order = memcmp(a, b, MIN(a_length, b_length));
    return order != 0 ? (order > 0) - (order < 0) : (a_length > b_length) - (a_length < b_length);
}

int32_t ambit_text_starts_with(const char *text, size_t length, const char *start, size_t start_length) {
    return start_length <= length && !memcmp(text, start, start_length);
}

/* Unicode's White_Space property. */
static bool is_white_space(uint32_t c) {
    return (c >= 9 && c <= 13) || c == ' ' || c == 0x85 || c == 0xA0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200A) ||
           c == 0x2028 || c == 0x2029 || c == 0x202F || c == 0x205F || c == 0x3000;
}

void ambit_text_trim(AmbitList *out, const char *text, size_t length) {
    uint32_t codepoint;
    while (length > 0) {
        size_t size = ambit_utf8_decode(text, length, &codepoint);
        if (!is_white_space(codepoint)) break;
        text += size;
        length -= size;
    }
    while (length > 0) {
        size_t last = length - 1;
        while (last > 0 && is_continuation(text[last])) last--;
        ambit_utf8_decode(text + last, length - last, &codepoint);
        if (!is_white_space(codepoint)) break;
        length = last;
    }
    *out = ambit_text_from(text, length);
}

static void push_text(AmbitList *texts, const char *bytes, size_t length) {
    texts->data = ambit_list_reserve(texts->data, texts->length, (uint64_t)texts->length + 1, sizeof(AmbitList));
    ((AmbitList *)texts->data)[texts->length++] = ambit_text_from(bytes, length);
}

void ambit_text_split(AmbitList *out, const char *text, size_t length, const char *separator,
                      size_t separator_length) {
    AmbitList parts = empty_list();
    const char *end = text + length;
    if (separator_length == 0) {
        for (size_t size; text < end; text += size) {
            uint32_t codepoint;
            size = ambit_utf8_decode(text, end - text, &codepoint);
            push_text(&parts, text, size);
        }
    } else {
        for (const char *found; (found = memmem(text, end - text, separator, separator_length));) {
            push_text(&parts, text, found - text);
            text = found + separator_length;
        }
        push_text(&parts, text, end - text);
    }
    *out = parts;
}

void ambit_text_codepoints(AmbitList *out, const char *text, size_t length) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) count += !is_continuation(text[i]);
    uint32_t *codepoints = ambit_list_new(count, sizeof *codepoints);
    for (size_t i = 0, at = 0; i < count; i++) at += ambit_utf8_decode(text + at, length - at, &codepoints[i]);
    *out = (AmbitList){codepoints, count};
}
