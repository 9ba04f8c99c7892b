/* Building a Text from bytes and characters. */
#include "internal.h"

char *ambit_text_extend(AmbitList *text, uint64_t extra) {
    size_t length = text->length;
    uint64_t needed;
    if (__builtin_add_overflow(length, extra, &needed)) ambit_out_of_memory();
    AmbitListHeader *header = list_header(text->data);
    if (header->count != 1 || needed > header->capacity) text->data = ambit_list_reserve(text->data, length, needed, 1);
    text->length = needed;
    return (char *)text->data + length;
}

AmbitList ambit_text_from(const char *bytes, size_t length) {
    if (length == 0) return empty_list();
    return (AmbitList){memcpy(ambit_list_new(length, 1), bytes, length), length};
}

void *ambit_text_append(void *data, size_t length, void *owner, const char *bytes, size_t extra) {
    if (extra == 0) return data;
    const AmbitListHeader *header = list_header(owner);
    if (UNLIKELY(data != owner || header->count != 1 || extra > header->capacity - length)) {
        data = ambit_bytes_reserve(data, length, owner, extra);
    }
    memcpy((char *)data + length, bytes, extra);
    return data;
}

/* Growing may move the Text, and with it `*source`, if that is a part of it. */
static char *extend_beside(AmbitList *text, uint64_t extra, const char **source) {
    uintptr_t offset = (uintptr_t)*source - (uintptr_t)text->data;
    bool is_own_part = offset < text->length;
    char *end = ambit_text_extend(text, extra);
    if (is_own_part) *source = (char *)text->data + offset;
    return end;
}

void ambit_append_bytes(AmbitList *text, const char *bytes, size_t length) {
    if (length == 0) return;
    char *end = extend_beside(text, length, &bytes);
    memcpy(end, bytes, length);
}

/* The letter that follows a backslash for this byte, or 0 if it stands for itself. */
static char escape_letter(char byte) {
    switch (byte) {
    case '\n': return 'n';
    case '\r': return 'r';
    case '\t': return 't';
    case '\0': return '0';
    case '"':
    case '\\': return byte;
    default: return 0;
    }
}

void ambit_append_quoted(AmbitList *text, const char *bytes, size_t length) {
    uint64_t escapes = 0;
    for (size_t i = 0; i < length; i++) escapes += escape_letter(bytes[i]) != 0;
    char *out = extend_beside(text, escapes + length + 2, &bytes);
    *out++ = '"';
    for (size_t i = 0; i < length; i++) {
        char letter = escape_letter(bytes[i]);
        if (letter) *out++ = '\\';
        *out++ = letter ? letter : bytes[i];
    }
    *out = '"';
}

void ambit_append_codepoint(AmbitList *text, uint32_t codepoint) {
    static const unsigned char first_byte_marks[] = {0, 0x00, 0xC0, 0xE0, 0xF0};
    if (codepoint >= 0xD800 && codepoint <= 0xDFFF) codepoint = REPLACEMENT_CHARACTER;
    size_t length = codepoint < 0x80 ? 1 : codepoint < 0x800 ? 2 : codepoint < 0x10000 ? 3 : 4;
    char *out = ambit_text_extend(text, length);
    for (size_t i = length - 1; i > 0; i--, codepoint >>= 6) out[i] = (char)(0x80 | (codepoint & 0x3F));
    out[0] = (char)(first_byte_marks[length] | codepoint);
}

void ambit_pad(AmbitList *text, size_t start, uint64_t width, int32_t how) {
    size_t end = text->length, shown = 0;
    for (size_t i = start; i < end; i++) shown += !is_continuation(((char *)text->data)[i]);
    if (shown >= width) return;

    uint64_t missing = width - shown;
    ambit_text_extend(text, missing);
    char *bytes = text->data;
    size_t gap = how == AMBIT_PAD_AFTER ? end : start + (how == AMBIT_PAD_ZEROS && start < end && bytes[start] == '-');
    memmove(bytes + gap + missing, bytes + gap, end - gap);
    memset(bytes + gap, how == AMBIT_PAD_ZEROS ? '0' : ' ', missing);
}
