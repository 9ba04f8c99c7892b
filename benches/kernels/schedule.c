#include "common.h"
#include <stdbool.h>

enum { COUNT = 1500 };
typedef struct { int64_t days, *followers; size_t follower_count; } Task;

static bool in_order(const Task *tasks, size_t count, int64_t *order) {
    int64_t *waiting = calloc(count, sizeof *waiting);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < tasks[i].follower_count; k++) waiting[tasks[i].followers[k]]++;
    size_t len = 0;
    for (size_t i = 0; i < count; i++)
        if (waiting[i] == 0) order[len++] = i;
    for (size_t done = 0; done < len; done++) {
        Task task = tasks[order[done]];
        for (size_t k = 0; k < task.follower_count; k++)
            if (--waiting[task.followers[k]] == 0) order[len++] = task.followers[k];
    }
    free(waiting);
    return len == count;
}

static void plan(const Task *tasks, size_t count, int64_t *length_out, int64_t *slack_out) {
    int64_t *order = malloc(count * sizeof *order), length = 0, slack = 0;
    if (!in_order(tasks, count, order)) exit(1);
    int64_t *earliest = calloc(count, sizeof *earliest), *latest = calloc(count, sizeof *latest);
    for (size_t position = 0; position < count; position++) {
        Task task = tasks[order[position]];
        int64_t finish = earliest[order[position]] + task.days;
        if (finish > length) length = finish;
        for (size_t k = 0; k < task.follower_count; k++) {
            int64_t *start = &earliest[task.followers[k]];
            *start = *start > finish ? *start : finish;
        }
    }
    for (size_t position = count; position-- > 0;) {
        int64_t index = order[position], finish = length;
        Task task = tasks[index];
        for (size_t k = 0; k < task.follower_count; k++)
            if (latest[task.followers[k]] < finish) finish = latest[task.followers[k]];
        latest[index] = finish - task.days;
        slack += latest[index] - earliest[index];
    }
    free(order);
    free(earliest);
    free(latest);
    *length_out = length;
    *slack_out = slack;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 311, total = 0;
    Task *tasks = malloc(COUNT * sizeof *tasks);
    for (int index = 0; index < COUNT; index++) {
        Task task = {1 + next(&state) % 20, malloc(6 * sizeof(int64_t)), 0};
        for (int left = next(&state) % 7; left > 0; left--) {
            int64_t follower = index + 1 + next(&state) % 80;
            if (follower < COUNT) task.followers[task.follower_count++] = follower;
        }
        tasks[index] = task;
    }
    for (uint64_t round = 0; round < rounds; round++) {
        tasks[round * 31 % COUNT].days = 1 + next(&state) % 20;
        int64_t length, slack;
        plan(tasks, COUNT, &length, &slack);
        total += length + slack;
    }
    printf("%" PRIu64 "\n", total);
}
