#include "common.h"

typedef int64_t Cents;
typedef struct { enum { SALARIED, HOURLY, COMMISSION } kind; uint16_t points; Cents amount; } Contract;
typedef struct { Contract contract; uint16_t pension_points; Cents earned, withheld; } Employee;
static const struct { Cents floor; uint16_t points; } BRACKETS[] = {{350000, 3700}, {180000, 2400}, {85000, 1200}, {22000, 1000}};

static Cents share(Cents amount, uint16_t points) { return (amount * points + 5000) / 10000; }

static Cents gross_pay(const Contract *c, int minutes, Cents sales) {
    switch (c->kind) {
    case SALARIED: return c->amount / 52;
    case HOURLY: return (c->amount * minutes + c->amount * (minutes > 2400 ? minutes - 2400 : 0) / 2) / 60;
    default: return c->amount + share(sales, c->points);
    }
}

static Cents income_tax(Cents rest) {
    Cents tax = 0;
    for (int i = 0; i < 4; i++)
        if (rest > BRACKETS[i].floor) {
            tax += share(rest - BRACKETS[i].floor, BRACKETS[i].points);
            rest = BRACKETS[i].floor;
        }
    return tax;
}

static Cents pay(Employee *e, int minutes, Cents sales) {
    Cents gross = gross_pay(&e->contract, minutes, sales), pension = share(gross, e->pension_points);
    Cents room = 16000000 - e->earned, insured = room < 0 ? 0 : room > gross ? gross : room;
    Cents tax = income_tax(gross - pension) + share(insured, 620);
    e->earned += gross;
    e->withheld += tax;
    return gross - pension - tax;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 405;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        Employee staff[40];
        for (int i = 0; i < 40; i++) {
            uint32_t grade = next(&state) % 1000;
            Contract contract = grade % 3 == 0 ? (Contract){SALARIED, 0, 3000000 + grade * 25000}
                              : grade % 3 == 1 ? (Contract){HOURLY, 0, 1500 + grade * 6}
                                               : (Contract){COMMISSION, 200 + grade, 40000};
            staff[i] = (Employee){contract, next(&state) % 800, 0, 0};
        }
        for (int week = 0; week < 52; week++)
            for (int i = 0; i < 40; i++) {
                int minutes = 1800 + next(&state) % 1200;
                total += pay(&staff[i], minutes, next(&state) % 4000000);
            }
        for (int i = 0; i < 40; i++) total += 3 * staff[i].withheld;
    }
    printf("%" PRId64 "\n", total);
}
