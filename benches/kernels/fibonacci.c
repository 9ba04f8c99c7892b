#include "common.h"
#include <gmp.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    mpz_t current, following;
    mpz_init_set_ui(current, 0);
    mpz_init_set_ui(following, 1);
    for (long step = atol(argv[1]); step > 0; step--) {
        mpz_add(current, current, following);
        mpz_swap(current, following);
    }
    printf("%zu %lu\n", mpz_sizeinbase(current, 2), mpz_fdiv_ui(current, 1000000007));
}
