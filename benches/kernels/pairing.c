#include "common.h"
#include <gmp.h>

static const mp_limb_t P[4] = {0x3c208c16d87cfd47, 0x97816a916871ca8d, 0xb85045b68181585d, 0x30644e72e131a029};

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    mp_limb_t a[4] = {3}, b[4] = {5}, product[8], quotient[5];
    for (long round = atol(argv[1]); round > 0; round--) {
        mpn_mul_n(product, a, b, 4);
        memcpy(a, b, sizeof a);
        mpn_tdiv_qr(quotient, b, 0, product, 8, P, 4);
    }
    gmp_printf("%Nx\n", b, (mp_size_t)4);
}
