#include "common.h"
#include <gmp.h>

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), all = 0;
    mpz_t x;
    mpz_init(x);
    mpz_ui_pow_ui(x, 3, 2580);
    for (uint64_t r = 0; r < rounds; r++) all += mpn_mod_1(mpz_limbs_read(x), mpz_size(x), 4000000000u + r % 1000000);
    printf("%" PRIu64 "\n", all);
}
