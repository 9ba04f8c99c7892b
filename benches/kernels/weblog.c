#include "common.h"

typedef struct { const char *at; long len; } Span;
typedef struct { Span page; int64_t status, size; } Request;
typedef struct { Span page; int64_t hits, bytes; } Usage;

static const char *const FOLDERS[] = {"docs", "blog", "shop", "images"};
static const int STATUSES[] = {200, 200, 200, 304, 404, 500};

static char *make_log(uint64_t *state) {
    char *log = malloc(400 * 40), *end = log;
    for (int i = 0; i < 400; i++) {
        const char *folder = FOLDERS[next(state) % 4];
        int page = next(state) % 20;
        int status = STATUSES[next(state) % 6];
        int size = next(state) % 50000;
        end += sprintf(end, "GET /%s/%d.html %d %d\n", folder, page, status, size);
    }
    return log;
}

static int parse_number(Span text, int64_t *out) {
    *out = 0;
    for (long i = 0; i < text.len; i++) {
        if (text.at[i] < '0' || text.at[i] > '9') return 0;
        *out = *out * 10 + text.at[i] - '0';
    }
    return text.len > 0;
}

static int parse_line(const char *line, const char *end, Request *out) {
    Span fields[4];
    int count = 0;
    for (const char *p = line; p <= end; p++)
        if (p == end || *p == ' ') {
            if (count == 4) return 0;
            fields[count++] = (Span){line, p - line};
            line = p + 1;
        }
    if (count != 4 || fields[0].len != 3 || memcmp(fields[0].at, "GET", 3)) return 0;
    out->page = fields[1];
    return parse_number(fields[2], &out->status) && parse_number(fields[3], &out->size);
}

static Usage *find(Usage *pages, Span page) {
    uint32_t hash = 2166136261u;
    for (long i = 0; i < page.len; i++) hash = (hash ^ (uint8_t)page.at[i]) * 16777619u;
    for (;; hash++) {
        Usage *slot = &pages[hash % 256];
        if (!slot->hits) slot->page = page;
        else if (slot->page.len != page.len || memcmp(slot->page.at, page.at, page.len)) continue;
        return slot;
    }
}

static int64_t report(const char *log, int from_status) {
    Usage pages[256] = {0};
    int64_t score = 0;
    for (const char *end; (end = strchr(log, '\n')); log = end + 1) {
        Request request;
        if (!parse_line(log, end, &request)) continue;
        if (request.status >= from_status) {
            score++;
            continue;
        }
        Usage *usage = find(pages, request.page);
        usage->hits++, usage->bytes += request.size;
    }
    for (int i = 0; i < 256; i++)
        if (pages[i].hits) score += pages[i].bytes / pages[i].hits;
    return score;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 202;
    char *logs[16];
    for (int i = 0; i < 16; i++) logs[i] = make_log(&state);
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        total += report(logs[round % 16], 300 + next(&state) % 250);
    }
    printf("%" PRId64 "\n", total);
}
