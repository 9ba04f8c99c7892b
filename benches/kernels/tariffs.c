#include "common.h"

typedef struct { int64_t up_to, price; } Band;
typedef struct { Band bands[5]; int len; } Plan;
typedef struct { uint8_t plan, rebate; int64_t owed; } Customer;

static int64_t percent(int64_t amount, int64_t rate) { return (amount * rate + 50) / 100; }

static int64_t charge(const Plan *plan, int64_t units) {
    int64_t millicents = 0, billed = 0;
    for (int i = 0; i < plan->len && billed != units; i++) {
        int64_t reach = units < plan->bands[i].up_to ? units : plan->bands[i].up_to;
        millicents += (reach - billed) * plan->bands[i].price;
        billed = reach;
    }
    return (millicents + 500) / 1000;
}

static int64_t bill(Customer *c, const Plan *plan, int64_t units) {
    int64_t energy = charge(plan, units), net = 950 + energy - percent(energy, c->rebate), tax = percent(net, 19);
    c->owed += percent(c->owed, 2) + net + tax;
    return tax;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 404, total = 0;
    static Plan plans[4];
    static Customer customers[1000];
    for (int p = 0; p < 4; p++)
        for (int i = 1; i <= p + 2; i++) plans[p].bands[plans[p].len++] = (Band){1200 * i / (p + 2), 9000 * i + next(&state) % 5000};
    for (int i = 0; i < 1000; i++) {
        uint32_t n = next(&state);
        customers[i] = (Customer){n % 4, n % 15, 0};
    }
    for (uint64_t round = 0; round < rounds; round++)
        for (Customer *c = customers; c < customers + 1000; c++) {
            total += bill(c, &plans[c->plan], next(&state) % 1200);
            if (next(&state) % 8) total += c->owed, c->owed = 0;
        }
    printf("%" PRIu64 "\n", total);
}
