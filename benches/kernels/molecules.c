#include "common.h"

typedef struct { const char *at; } Parser;

static int64_t count(Parser *p) {
    int64_t n = 0;
    while (*p->at >= '0' && *p->at <= '9') n = n * 10 + (*p->at++ - '0');
    return n > 1 ? n : 1;
}

static int64_t atomic_mass(char symbol) {
    switch (symbol) {
    case 'H': return 1008;
    case 'C': return 12011;
    case 'N': return 14007;
    case 'O': return 15999;
    case 'P': return 30974;
    case 'S': return 32060;
    default: return 0;
    }
}

static int64_t group(Parser *p) {
    int64_t mass = 0;
    while (*p->at) {
        char c = *p->at++;
        if (c == ')') break;
        int64_t unit = c == '(' ? group(p) : atomic_mass(c);
        mass += unit * count(p);
    }
    return mass;
}

static char *generate(char *out, int depth, uint64_t *state) {
    for (int n = 2 + next(state) % 4; n > 0; n--) {
        if (depth > 0 && next(state) % 4 == 0) {
            *out++ = '(';
            out = generate(out, depth - 1, state);
            *out++ = ')';
        } else {
            *out++ = "HCNOPS"[next(state) % 6];
        }
        uint32_t times = next(state) % 14;
        if (times > 1) out += sprintf(out, "%u", times);
    }
    return out;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 402;
    static char buffer[4096], *formulas[400];
    for (int i = 0; i < 400; i++) {
        *generate(buffer, 3, &state) = 0;
        formulas[i] = strdup(buffer);
    }
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++)
        for (int i = 0; i < 400; i++) total += group(&(Parser){formulas[i]});
    printf("%" PRId64 "\n", total);
}
