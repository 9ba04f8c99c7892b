/* Decoding UTF-8 that may be damaged. */
#include "internal.h"

size_t ambit_utf8_decode(const char *bytes, size_t length, uint32_t *codepoint) {
    unsigned char first = bytes[0];
    *codepoint = first < 0x80 ? first : NOT_UTF8;
    if (first < 0xC2 || first > 0xF4) return 1;

    size_t size = first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
    // The second byte's range rules out overlong forms, surrogates and values past 0x10FFFF.
    unsigned char low = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80;
    unsigned char high = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
    uint32_t value = first & (0x7F >> size);
    for (size_t i = 1; i < size; i++, low = 0x80, high = 0xBF) {
        if (i == length || (unsigned char)bytes[i] < low || (unsigned char)bytes[i] > high) return i;
        value = value << 6 | (bytes[i] & 0x3F);
    }
    *codepoint = value;
    return size;
}

bool ambit_utf8_is_valid(const char *bytes, size_t length) {
    uint32_t codepoint = 0;
    for (size_t at = 0; at < length && codepoint != NOT_UTF8;) {
        at += (unsigned char)bytes[at] < 0x80 ? 1 : ambit_utf8_decode(bytes + at, length - at, &codepoint);
    }
    return codepoint != NOT_UTF8;
}
