#include "common.h"

typedef enum { CAR, TRUCK } Kind;
typedef struct { Kind kind; int32_t position, speed; int64_t stops; } Vehicle;
typedef struct { int32_t length; Vehicle *vehicles; size_t count; int64_t laps; } Road;

static int32_t min(int32_t a, int32_t b) { return a < b ? a : b; }

static void react(Vehicle *v, int32_t gap, int dawdles) {
    int32_t before = v->speed;
    v->speed = min(min(v->speed + 1, v->kind == CAR ? 5 : 3), gap);
    if (dawdles && v->speed > 0) v->speed--;
    if (before > 0 && v->speed == 0) v->stops++;
}

static void step(Road *road, uint64_t *state) {
    for (size_t i = 0; i < road->count; i++) {
        int32_t ahead = road->vehicles[(i + 1) % road->count].position;
        int32_t gap = (ahead - road->vehicles[i].position - 1 + road->length) % road->length;
        react(&road->vehicles[i], gap, next(state) % 100 < 20);
    }
    for (size_t i = 0; i < road->count; i++) {
        Vehicle *v = &road->vehicles[i];
        v->position += v->speed;
        if (v->position >= road->length) {
            v->position -= road->length;
            road->laps++;
        }
    }
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 412;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        Road road = {.length = 500 + round % 200};
        road.vehicles = malloc((road.length / 6 + 1) * sizeof(Vehicle));
        for (int32_t position = 0; position < road.length; position += 6)
            road.vehicles[road.count++] = (Vehicle){next(&state) % 8 == 0 ? TRUCK : CAR, position, 0, 0};
        for (int t = 0; t < 60; t++) step(&road, &state);
        total += road.laps;
        for (size_t i = 0; i < road.count; i++) total += road.vehicles[i].position + 7 * road.vehicles[i].stops;
        free(road.vehicles);
    }
    printf("%" PRId64 "\n", total);
}
