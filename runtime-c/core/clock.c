/* The clock of `bench` blocks. */
#include "internal.h"

#include <time.h>

uint64_t ambit_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}
