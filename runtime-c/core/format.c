/* Appending integers of a fixed size to a Text. */
#include "limb.h"

void ambit_append_digits(AmbitList *text, const char *digits, size_t length, bool negative, uint32_t format,
                         uint64_t width) {
    bool has_prefix = format & AMBIT_FORMAT_PREFIX;
    bool with_zeros = has_prefix || format & AMBIT_FORMAT_ZEROS;
    size_t counted = length + (negative && !has_prefix);
    uint64_t padding = width > counted ? width - counted : 0;
    if (padding > PTRDIFF_MAX) ambit_out_of_memory();

    char *out = ambit_text_extend(text, padding + negative + 2 * has_prefix + length);
    if (padding && !with_zeros) out = (char *)memset(out, ' ', padding) + padding;
    if (negative) *out++ = '-';
    if (has_prefix) {
        uint32_t radix = format & AMBIT_RADIX_MASK;
        *out++ = '0';
        *out++ = radix == 16 ? 'x' : radix == 8 ? 'o' : 'b';
    }
    if (padding && with_zeros) out = (char *)memset(out, '0', padding) + padding;
    memcpy(out, digits, length);
}

/* The usual case, written straight into the text. */
static void append_decimal(AmbitList *text, uint64_t magnitude, bool negative) {
    size_t digits = 1;
    for (uint64_t power = 10; magnitude >= power && digits++ < DIGITS_PER_LIMB;) power *= 10;
    char *out = ambit_text_extend(text, negative + digits);
    *out = '-';
    ambit_word_digits(out + negative + digits, magnitude, 10);
}

void ambit_append_word(AmbitList *text, uint64_t value, uint32_t format, uint64_t width) {
    char buffer[LIMB_BITS], *end = buffer + sizeof buffer;
    bool negative = format & AMBIT_FORMAT_SIGNED && (int64_t)value < 0;
    if (width == 0 && (format & AMBIT_RADIX_MASK) == 10) {
        append_decimal(text, negative ? -value : value, negative);
        return;
    }
    char *first = ambit_word_digits(end, negative ? -value : value, format);
    ambit_append_digits(text, first, end - first, negative, format, width);
}

void ambit_append_limbs(AmbitList *text, const AmbitLimb *limbs, size_t count, uint32_t format, uint64_t width) {
    AmbitLimb extension = format & AMBIT_FORMAT_SIGNED && (int64_t)limbs[0] < 0 ? UINT64_MAX : 0;
    size_t used = count;
    while (used > 1 && limbs[used - 1] == extension) used--;
    if (used == 1) {
        ambit_append_word(text, limbs[0], format, width);
        return;
    }
    AmbitLimb magnitude[count];
    char buffer[count * LIMB_BITS], *end = buffer + sizeof buffer;
    bool negative = limbs_magnitude(magnitude, limbs, count, format & AMBIT_FORMAT_SIGNED);
    char *first = ambit_limbs_digits(end, magnitude, count, format);
    ambit_append_digits(text, first, end - first, negative, format, width);
}
