#include "common.h"

typedef struct { int64_t major, minor, patch; } Version;

static int number(const char **at, int64_t *out) {
    const char *p = *at;
    int64_t value = 0;
    while (*p >= '0' && *p <= '9') value = value * 10 + (*p++ - '0');
    if (p == *at) return 0;
    *at = p, *out = value;
    return 1;
}

static int parse(const char *p, Version *v) {
    return number(&p, &v->major) && *p++ == '.' && number(&p, &v->minor) && *p++ == '.' && number(&p, &v->patch);
}

static int is_newer(Version a, Version b) {
    if (a.major != b.major) return a.major > b.major;
    if (a.minor != b.minor) return a.minor > b.minor;
    return a.patch > b.patch;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 401, total = 0;
    static char releases[1000][16];
    for (int i = 0; i < 1000; i++) {
        uint32_t n = next(&state);
        sprintf(releases[i], "%u.%u.%u", n % 13, n / 13 % 120, n / 1560 % 300);
    }
    for (uint64_t round = 0; round < rounds; round++) {
        Version best, version;
        if (!parse(releases[round % 1000], &best)) return 1;
        for (int i = 0; i < 1000; i++) {
            if (!parse(releases[i], &version)) return 1;
            if (version.major == best.major && is_newer(version, best)) best = version;
        }
        total += best.minor * 1000 + best.patch;
    }
    printf("%" PRIu64 "\n", total);
}
