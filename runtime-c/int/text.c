/* Ints to and from text, in subquadratic time. */
#include "number.h"

void ambit_append_int(AmbitList *text, AmbitInt value, uint32_t format, uint64_t width) {
    if (is_small(value)) {
        ambit_append_word(text, small_value(value), format | AMBIT_FORMAT_SIGNED, width);
        return;
    }
    // On a 32-bit target, the binary digits of such a number would not fit a Text.
    if (ambit_int_bit_length(value) / 4 > PTRDIFF_MAX / 4 - 2) ambit_out_of_memory();
    int radix = format & AMBIT_RADIX_MASK;
    char *signed_digits = ambit_allocate(mpz_sizeinbase(VIEW(value), radix) + 2);
    WITH_AMPLE_STACK(mpz_get_str, signed_digits, format & AMBIT_FORMAT_UPPER ? -radix : radix, VIEW(value));
    const char *digits = signed_digits + is_negative(value);
    ambit_append_digits(text, digits, strlen(digits), is_negative(value), format, width);
    ambit_free(signed_digits);
}

static AmbitInt numeral_value(Numeral numeral) {
    unsigned char *digits = ambit_allocate(numeral.length);
    size_t count = 0;
    for (size_t i = 0; i < numeral.length; i++) {
        bool is_skipped = numeral.digits[i] == '_' || (count == 0 && numeral.digits[i] == '0');
        if (!is_skipped) digits[count++] = digit_value(numeral.digits[i]);
    }
    // A digit carries between these numbers of bits.
    unsigned fewest_bits = 31 - __builtin_clz(numeral.base), most_bits = 32 - __builtin_clz(numeral.base - 1);
    if ((uint64_t)(count - 1) * fewest_bits >= MOST_INT_BITS) ambit_number_too_large(NULL);
    if (fewest_bits != most_bits) check_working_bits((double)count * most_bits);

    AmbitNumber *number = ambit_number_new();
    mp_limb_t *limbs = mpz_limbs_write(number_mpz(number), (uint64_t)count * most_bits / LIMB_BITS + 2);
    mp_size_t used = WITH_AMPLE_STACK(mpn_set_str, limbs, digits, count, numeral.base);
    mpz_limbs_finish(number_mpz(number), numeral.negative ? -used : used);
    ambit_free(digits);
    return ambit_number_finish(number, NULL);
}

int32_t ambit_parse_int(AmbitInt *out, const char *text, size_t length, uint32_t base) {
    AmbitLimb word;
    int32_t status = ambit_parse_limbs(&word, 1, text, length, base);
    if (status != AMBIT_OVERFLOW_ERROR) {
        *out = ambit_int_from_i64((int64_t)word);
        return status;
    }
    Numeral numeral;
    ambit_scan_numeral(&numeral, text, length, base);
    *out = numeral_value(numeral);
    return AMBIT_OK;
}
