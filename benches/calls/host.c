/* Usage: host COUNT. Calls FUNCTION that often, and prints the sum of its results. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int32_t FUNCTION(uint32_t a, uint32_t b, uint32_t *out);

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t sum = 0;
    for (uint32_t left = strtoul(argv[1], NULL, 10); left > 0; left--) {
        uint32_t result;
        if (FUNCTION(left, 7, &result) != 0) return 1;
        sum += result;
    }
    printf("%" PRIu64 "\n", sum);
}
