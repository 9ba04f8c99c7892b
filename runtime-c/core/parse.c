/* Reading integers of a fixed size. */
#include "limb.h"

static bool is_space(char character) { return character == ' ' || (character >= '\t' && character <= '\r'); }

void ambit_strip(const char **text, size_t *length) {
    const char *start = *text + byte_order_mark_length(*text, *length), *end = *text + *length;
    while (start < end && is_space(*start)) start++;
    while (start < end && is_space(end[-1])) end--;
    *text = start;
    *length = end - start;
}

static uint32_t prefix_base(const char *text, size_t length) {
    if (length < 2 || text[0] != '0') return 10;
    char letter = text[1] | 0x20;
    return letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
}

bool ambit_scan_numeral(Numeral *out, const char *text, size_t length, uint32_t base) {
    ambit_strip(&text, &length);
    bool negative = length > 0 && text[0] == '-';
    size_t start = negative || (length > 0 && text[0] == '+');
    if (base == 0) {
        base = prefix_base(text + start, length - start);
        if (base != 10) start += 2;
    }
    bool after_digit = false;
    for (size_t i = start; i < length; i++) {
        bool is_digit = digit_value(text[i]) < base;
        if (!is_digit && !(text[i] == '_' && after_digit)) return false;
        after_digit = is_digit;
    }
    *out = (Numeral){text + start, length - start, base, negative};
    return after_digit;
}

int64_t ambit_parse_word(const char *text, size_t length) {
    bool negative = length > 0 && text[0] == '-';
    text += negative;
    length -= negative;
    if (length == 0 || length >= DIGITS_PER_LIMB) return INT64_MIN;
    int64_t value = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned digit = (unsigned char)text[i] - '0';
        if (digit > 9) return INT64_MIN;
        value = value * 10 + digit;
    }
    return negative ? -value : value;
}

int32_t ambit_parse_limbs(AmbitLimb *out, size_t count, const char *text, size_t length, uint32_t base) {
    memset(out, 0, count * sizeof *out);
    Numeral numeral;
    if (!ambit_scan_numeral(&numeral, text, length, base)) return AMBIT_PARSE_ERROR;

    // Digits gather in a word, which joins the limbs when another digit might not fit it.
    AmbitLimb gathered = 0, scale = 1;
    for (size_t i = 0; i < numeral.length; i++) {
        if (numeral.digits[i] == '_') continue;
        gathered = gathered * numeral.base + digit_value(numeral.digits[i]);
        scale *= numeral.base;
        if (scale <= UINT64_MAX / 36 && i + 1 < numeral.length) continue;
        if (limbs_scale(out, count, scale, gathered) != 0) return AMBIT_OVERFLOW_ERROR;
        gathered = 0;
        scale = 1;
    }
    bool negative = numeral.negative && limbs_in_use(out, count) > 0;
    if (negative) ambit_limbs_negate(out, out, count);
    return limbs_are_negative(out, count, true) == negative ? AMBIT_OK : AMBIT_OVERFLOW_ERROR;
}
