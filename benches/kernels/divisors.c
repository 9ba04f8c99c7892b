#include "common.h"

static int64_t divisor_sum(int64_t n) {
    int64_t sum = 1;
    for (int64_t divisor = 2; divisor * divisor <= n; divisor++) {
        if (n % divisor != 0) continue;
        sum += divisor;
        if (divisor * divisor != n) sum += n / divisor;
    }
    return sum;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int64_t limit = atol(argv[1]), total = 0;
    for (int64_t n = 2; n < limit; n++) {
        int64_t partner = divisor_sum(n);
        if (partner > n && divisor_sum(partner) == n) total += n + partner;
    }
    printf("%" PRId64 "\n", total);
}
