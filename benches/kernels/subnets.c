#include "common.h"

typedef struct { uint32_t address; uint8_t prefix; } Network;

static int number(const char **p, uint32_t limit, uint32_t *out) {
    const char *start = *p;
    uint32_t value = 0;
    for (; **p >= '0' && **p <= '9'; ++*p) {
        value = value * 10 + (**p - '0');
        if (value > limit) return 0;
    }
    *out = value;
    return *p != start;
}

static int parse_network(const char *p, Network *out) {
    uint32_t address = 0, octet, prefix;
    for (int part = 0; part < 4; part++) {
        if (!number(&p, 255, &octet)) return 0;
        address = address << 8 | octet;
        if (*p++ != (part < 3 ? '.' : '/')) return 0;
    }
    if (!number(&p, 32, &prefix) || *p) return 0;
    *out = (Network){address, prefix};
    return 1;
}

static uint32_t last(Network n) { return n.address | (uint32_t)((1ull << (32 - n.prefix)) - 1); }

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 401, total = 0;
    static char *lines[1000];
    for (int i = 0; i < 1000; i++) {
        char *p = lines[i] = malloc(24);
        p += sprintf(p, "%u", next(&state) % 260);
        for (int k = 0; k < 3; k++) p += sprintf(p, ".%u", next(&state) % 260);
        sprintf(p, "/%u", 8 + next(&state) % 26);
    }
    for (uint64_t round = 0; round < rounds; round++)
        for (int i = 0; i < 1000; i++) {
            Network network;
            total += parse_network(lines[i], &network) ? last(network) : 1;
        }
    printf("%" PRIu64 "\n", total);
}
