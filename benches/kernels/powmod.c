#include "common.h"

static uint64_t power(uint64_t base, uint64_t exponent, uint64_t modulus) {
    uint64_t result = 1, square = base % modulus;
    for (; exponent > 0; exponent >>= 1) {
        if (exponent & 1) result = (unsigned __int128)result * square % modulus;
        square = (unsigned __int128)square * square % modulus;
    }
    return result;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint32_t found = 0;
    for (uint64_t count = atol(argv[1]), i = 0; i < count; i++) {
        uint64_t candidate = (UINT64_C(1) << 63) + 1 + 2 * i;
        found += power(3, candidate - 1, candidate) == 1;
    }
    printf("%" PRIu32 "\n", found);
}
