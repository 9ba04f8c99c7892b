#include "common.h"

typedef enum { SUSCEPTIBLE, ILL, IMMUNE } Health;
typedef struct { Health health; int days_left; uint8_t contacts; } Person;

static int pass_day(Person *people, uint32_t n, uint64_t *state) {
    int cases = 0;
    for (Person *p = people; p < people + n; p++) {
        if (p->health == SUSCEPTIBLE) continue;
        p->days_left--;
        if (p->health == IMMUNE) {
            if (!p->days_left) p->health = SUSCEPTIBLE;
            continue;
        }
        for (int k = p->contacts; k > 0; k--) {
            uint32_t other = next(state) % n;
            if (people[other].health == SUSCEPTIBLE && next(state) % 100 < 12) {
                people[other].health = ILL;
                people[other].days_left = 4 + other % 5;
                cases++;
            }
        }
        if (!p->days_left) p->health = IMMUNE, p->days_left = 20;
    }
    return cases;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 407, total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        int n = 500 + round % 50, peak = 0;
        Person *people = malloc(n * sizeof *people);
        for (int i = 0; i < n; i++) people[i] = (Person){i < 10 ? ILL : SUSCEPTIBLE, 5, 1 + next(&state) % 7};
        for (int day = 0; day < 40; day++) {
            int cases = pass_day(people, n, &state);
            if (cases > peak) peak = cases;
            total += cases;
        }
        total += 1000 * peak;
        free(people);
    }
    printf("%" PRIu64 "\n", total);
}
