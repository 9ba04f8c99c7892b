/* The test of a text that the host gives. Most are ASCII, which it passes over a word at a time. */
#include "internal.h"

#define HIGH_BITS UINT64_C(0x8080808080808080)

ALWAYS_INLINE uint64_t word_at(const char *bytes) {
    uint64_t word;
    __builtin_memcpy(&word, bytes, sizeof word);
    return word;
}

ALWAYS_INLINE bool is_ascii_block(const char *at) {
    return !((word_at(at) | word_at(at + 8) | word_at(at + 16) | word_at(at + 24)) & HIGH_BITS);
}

__attribute__((noinline)) static bool is_valid(const char *text, size_t length) {
    for (size_t at = 0; at < length;) {
        unsigned char first = text[at];
        if (first >= 0xC2 && first < 0xE0 && length - at >= 2 && is_continuation(text[at + 1])) {
            at += 2;
        } else if (first >= 0x80) {
            uint32_t codepoint;
            at += ambit_utf8_decode(text + at, length - at, &codepoint);
            if (codepoint == NOT_UTF8) return false;
        } else if (length - at >= 8 && !(word_at(text + at) & HIGH_BITS)) {
            for (at += 8; length - at >= 32 && is_ascii_block(text + at);) at += 32;
        } else {
            at++;
        }
    }
    return true;
}

#ifdef __wasm__
static bool is_vouched_for;

/* For a host that encodes every text itself, as the ES module does. */
WASM_EXPORT(ambit_trust_texts) void ambit_trust_texts(void) { is_vouched_for = true; }
#endif

int32_t ambit_text_is_valid(const char *text, size_t length) {
#ifdef __wasm__
    if (is_vouched_for) return true;
#endif
    if (length > 32) return is_valid(text, length);
    uint64_t all = length >= 8 ? word_at(text + length - 8) : 0;
    for (size_t at = 0; at + 8 < length; at += 8) all |= word_at(text + at);
    for (size_t at = 0; length < 8 && at < length; at++) all |= (unsigned char)text[at];
    return !(all & HIGH_BITS) || is_valid(text, length);
}
