/* On GMP's `mpn` routines, for any multiple of 128 bits. */
#include "common.h"
#include <gmp.h>

#ifndef BITS
#define BITS 1024
#endif
#define LIMBS (BITS / 64)

/* GMP exports its truncated products, but does not declare them. */
void __gmpn_mullo_n(mp_ptr out, mp_srcptr a, mp_srcptr b, mp_size_t count);
void __gmpn_sqrlo(mp_ptr out, mp_srcptr a, mp_size_t count);

static void set_power(mp_limb_t *out, unsigned long base, unsigned long exponent) {
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, base, exponent);
    mpz_export(out, NULL, -1, sizeof *out, 0, 0, power);
    mpz_clear(power);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    static mp_limb_t x[LIMBS], y[LIMBS], divisor[LIMBS / 2], product[LIMBS], quotient[LIMBS], rest[LIMBS / 2];
    set_power(x, 3, BITS * 5 / 8);
    set_power(y, 5, BITS * 3 / 7);
    for (long rounds = atol(argv[1]), round = 0; round < rounds; round++) {
        mp_size_t used = LIMBS / 2;
        mpn_copyi(divisor, y + used, used);
        divisor[0] |= 1;
        while (divisor[used - 1] == 0) used--;
        mpn_tdiv_qr(quotient, rest, 0, x, LIMBS, divisor, used);

        __gmpn_mullo_n(product, x, y, LIMBS);
        mpn_add_1(product, product, LIMBS, 1);
        __gmpn_sqrlo(y, product, LIMBS);
        mpn_add(y, y, LIMBS, quotient, LIMBS - used + 1);

        long shift = round % (BITS / 2);
        mpn_zero(x, LIMBS);
        if (shift % 64 == 0) {
            mpn_copyi(x + shift / 64, rest, used);
        } else {
            x[shift / 64 + used] = mpn_lshift(x + shift / 64, rest, used, shift % 64);
        }
        mpn_add_n(x, x, y, LIMBS);
    }
    printf("%lu\n", mpn_mod_1(x, LIMBS, 1000000007));
}
