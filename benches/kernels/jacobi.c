#include "common.h"

typedef unsigned __int128 u128;

static int jacobi(uint64_t a, uint64_t n) {
    int sign = 1;
    for (a %= n; a;) {
        while (a % 2 == 0) {
            a /= 2;
            if (n % 8 == 3 || n % 8 == 5) sign = -sign;
        }
        if (a % 4 == 3 && n % 4 == 3) sign = -sign;
        uint64_t rest = n % a;
        n = a;
        a = rest;
    }
    return n == 1 ? sign : 0;
}

static uint64_t power(uint64_t square, uint64_t rest, uint64_t modulus) {
    uint64_t product = 1;
    for (; rest; rest /= 2) {
        if (rest % 2) product = (u128)product * square % modulus;
        square = (u128)square * square % modulus;
    }
    return product;
}

static int probably_prime(uint64_t n, uint64_t *state) {
    for (int i = 0; i < 8; i++) {
        uint64_t witness = 2 + (uint64_t)next(state);
        int symbol = jacobi(witness, n);
        if (!symbol || power(witness, (n - 1) / 2, n) != (symbol > 0 ? 1 : n - 1)) return 0;
    }
    return 1;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 406, total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        uint64_t start = 1000000000001 + 2 * (uint64_t)next(&state);
        for (uint64_t n = start; n < start + 200; n += 2)
            if (probably_prime(n, &state)) total += n % 1000003;
    }
    printf("%" PRIu64 "\n", total);
}
