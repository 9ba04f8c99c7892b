#include "common.h"

static uint64_t gcd(uint64_t a, uint64_t b) {
    while (b) {
        uint64_t rest = a % b;
        a = b, b = rest;
    }
    return a;
}

static uint64_t step(uint64_t x, uint64_t shift, uint64_t n) { return (x * x + shift) % n; }

static uint64_t find_factor(uint64_t n) {
    for (uint64_t shift = 1; shift <= 5; shift++) {
        uint64_t slow = 2, fast = 2, factor = 1;
        while (factor == 1) {
            slow = step(slow, shift, n);
            fast = step(step(fast, shift, n), shift, n);
            factor = gcd(slow > fast ? slow - fast : fast - slow, n);
        }
        if (factor != n) return factor;
    }
    return n;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 409, total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        uint64_t p = 10001 + 2 * (next(&state) % 15000), q = 10001 + 2 * (next(&state) % 15000);
        total += find_factor(p * q);
    }
    printf("%" PRIu64 "\n", total);
}
