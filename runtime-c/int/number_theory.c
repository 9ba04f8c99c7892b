/* Roots, divisors, modular arithmetic and primes, for Ints. */
#include "number.h"

/* Up to this many rounds, GMP's test is Baillie-PSW alone. */
#define BAILLIE_PSW 24

/* GMP's largest table of powers for `pow_mod` has so many entries, and never more than the exponent has bits. */
#define MOST_TABLED_POWERS 512
/* A bound on the scratch space of GMP's extended gcd, in multiples of the operands' size. */
#define GCD_SCRATCH 8

static void check_gcd(AmbitInt a, AmbitInt b) {
    if (is_small(a) || is_small(b)) return;
    check_working_limbs(MAX(limb_count(a), limb_count(b)));
    check_scratch_limbs((uint64_t)GCD_SCRATCH * MIN(limb_count(a), limb_count(b)));
}

/* A test of primality is such a power, with the number as both exponent and modulus. */
static void check_modular_power(uint64_t exponent_bits, uint64_t modulus_limbs) {
    check_working_limbs(2 * modulus_limbs);
    check_scratch_limbs(MIN(exponent_bits, MOST_TABLED_POWERS) * modulus_limbs);
}

AMBIT_UNARY(sqrt) {
    check_working_limbs(limb_count(a));
    return is_small(a) ? small_int(ambit_word_sqrt(small_value(a))) : apply_unary(mpz_sqrt, OPERATION(a));
}

AMBIT_BINARY(gcd) {
    if (is_small(a | b)) return ambit_int_from_u64(ambit_word_gcd(small_magnitude(a), small_magnitude(b)));
    check_gcd(a, b);
    return apply_binary(mpz_gcd, OPERATION(a, b));
}

AMBIT_BINARY(lcm) {
    if (a == 0 || b == 0) return give(&OPERATION(a, b), 0);
    AmbitInt cofactor = ambit_int_div_trunc(a, ambit_int_gcd(a, b, 0, site), 2, site);
    return give(&OPERATION(a, b), ambit_int_abs(ambit_int_mul(cofactor, b, 1, site), 1, site));
}

AMBIT_TERNARY(pow_mod) {
    if (is_small(a | b | c) && a >= 0) {
        return small_int(ambit_word_pow_mod(small_value(a), small_value(b), small_value(c)));
    }
    check_modular_power(ambit_int_bit_length(b), limb_count(c));
    if (!is_small(c)) check_working_limbs(limb_count(a));
    AmbitNumber *result = ambit_number_new();
    WITH_AMPLE_STACK(mpz_powm, number_mpz(result), VIEW(a), VIEW(b), VIEW(c));
    return finish(&OPERATION(a, b, c), result);
}

AMBIT_BINARY(inverse_mod) {
    check_gcd(a, b);
    AmbitNumber *result = ambit_number_new();
    if (!WITH_AMPLE_STACK(mpz_invert, number_mpz(result), VIEW(a), VIEW(b))) mpz_set_si(number_mpz(result), -1);
    return finish(&OPERATION(a, b), result);
}

static bool is_prime(mpz_srcptr a) {
    if (mpz_sgn(a) <= 0) return false;
    if (mpz_size(a) == 1) return ambit_word_is_prime(a->_mp_d[0]);
    if (mpz_even_p(a)) return false;
    check_modular_power(mpz_size(a) * (uint64_t)LIMB_BITS, mpz_size(a));
    return WITH_AMPLE_STACK(mpz_probab_prime_p, a, BAILLIE_PSW) != 0;
}

int32_t ambit_int_is_prime(AmbitInt a) { return is_prime(VIEW(a)); }

AMBIT_UNARY(next_prime) {
    if (is_negative(a)) return give(&OPERATION(a), small_int(2));
    if (is_small(a)) return ambit_int_from_u64(ambit_word_next_prime(small_value(a)));
    check_modular_power(ambit_int_bit_length(a), limb_count(a));
    return apply_unary(mpz_nextprime, OPERATION(a));
}

/* GMP has its own only from version 6.3, and the system's may be older. */
static void previous_prime(mpz_ptr out, mpz_srcptr a) {
    mpz_sub_ui(out, a, 1);
    while (!is_prime(out)) mpz_sub_ui(out, out, 1);
}

AMBIT_UNARY(prev_prime) { return apply_unary(previous_prime, OPERATION(a)); }
