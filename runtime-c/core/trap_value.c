/* The integers and Texts in a trap's line, long ones shortened. */
#include "limb.h"

#define LONGEST_NUMBER 80
#define DIGITS_KEPT 20
/* A number of more limbs has over LONGEST_NUMBER digits. */
#define SHOWN_LIMBS 5
/* The digits of a longer number would take too long to find. */
#define MOST_LIMBS 2048
#define LONGEST_TEXT 200

static void put_string(const char *string) { ambit_trap_put(string, strlen(string)); }

static void put_count(uint64_t count) {
    char buffer[20], *end = buffer + sizeof buffer, *first = ambit_word_digits(end, count, 10);
    ambit_trap_put(first, end - first);
}

/* The limbs are used up. A long number's middle digits are only counted, so this takes little stack. */
static void put_digits(AmbitLimb *magnitude, size_t count) {
    char buffer[(SHOWN_LIMBS + 2) * 20], *end = buffer + sizeof buffer, *first = end;
    size_t skipped = 0;
    while ((count = limbs_in_use(magnitude, count)) > SHOWN_LIMBS) {
        AmbitLimb lowest = ambit_limbs_divide_word(magnitude, magnitude, count, LIMB_OF_DIGITS, 0);
        if (end - first >= DIGITS_KEPT) {
            skipped += DIGITS_PER_LIMB;
        } else {
            first = memset(first - DIGITS_PER_LIMB, '0', DIGITS_PER_LIMB);
            ambit_word_digits(first + DIGITS_PER_LIMB, lowest, 10);
        }
    }
    first = ambit_limbs_digits(first, magnitude, count, 10);
    if (end - first <= LONGEST_NUMBER) {
        ambit_trap_put(first, end - first);
        return;
    }
    ambit_trap_put(first, DIGITS_KEPT);
    put_string("...");
    ambit_trap_put(end - DIGITS_KEPT, DIGITS_KEPT);
    put_string(" (");
    put_count(end - first + skipped);
    put_string(" digits)");
}

static void fill_with_number(AmbitLimb *magnitude, size_t count, bool negative) {
    if (negative) put_string("-");
    put_digits(magnitude, count);
    ambit_trap_next();
}

static void fill_with_size(const AmbitLimb *magnitude, size_t count, bool negative) {
    put_string(negative ? "a negative number of " : "a number of ");
    put_count(limbs_bit_length(magnitude, count));
    put_string(" bits");
    ambit_trap_next();
}

void ambit_trap_magnitude(const AmbitLimb *limbs, size_t count, bool negative) {
    if (count > MOST_LIMBS) {
        fill_with_size(limbs, count, negative);
        return;
    }
    AmbitLimb magnitude[count + 1];
    fill_with_number(memcpy(magnitude, limbs, count * sizeof *limbs), count, negative);
}

void ambit_trap_limbs(const AmbitLimb *limbs, size_t count, int32_t is_signed) {
    AmbitLimb magnitude[count];
    bool negative = limbs_magnitude(magnitude, limbs, count, is_signed);
    count = limbs_in_use(magnitude, count);
    count > MOST_LIMBS ? fill_with_size(magnitude, count, negative) : fill_with_number(magnitude, count, negative);
}

void ambit_trap_i128(uint64_t low, int64_t high) { ambit_trap_limbs((AmbitLimb[]){low, high}, 2, true); }

void ambit_trap1(AmbitSite site, uint64_t low, int64_t high) {
    ambit_trap_begin(site);
    ambit_trap_i128(low, high);
    ambit_trap_end();
}

void ambit_trap2(AmbitSite site, uint64_t a_low, int64_t a_high, uint64_t b_low, int64_t b_high) {
    ambit_trap_begin(site);
    ambit_trap_i128(a_low, a_high);
    ambit_trap_i128(b_low, b_high);
    ambit_trap_end();
}

void ambit_trap_text(const char *text, size_t length) {
    for (size_t i = 0, shown = 0; i < length; i++) {
        if (!is_continuation(text[i]) && shown++ == LONGEST_TEXT) {
            put_string("...");
            break;
        }
        const char *escape = text[i] == '\n' ? "\\n" : text[i] == '\r' ? "\\r" : text[i] == '\0' ? "\\0" : NULL;
        ambit_trap_put(escape ? escape : text + i, escape ? 2 : 1);
    }
    ambit_trap_next();
}

void ambit_trap_f64(double value) {
    char buffer[FLOAT_TEXT_SIZE];
    ambit_trap_text(buffer, ambit_f64_text(buffer, value));
}

void ambit_trap_f32(float value) {
    char buffer[FLOAT_TEXT_SIZE];
    ambit_trap_text(buffer, ambit_f32_text(buffer, value));
}
