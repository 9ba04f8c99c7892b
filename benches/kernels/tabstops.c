#include "common.h"

typedef struct { char *text; size_t len, cap, lines, widest; } Page;

static inline char *extend(Page *p, size_t more) {
    if (p->len + more > p->cap) p->text = realloc(p->text, p->cap = 2 * p->cap + more);
    p->len += more;
    return p->text + p->len - more;
}

static void end_line(Page *p, size_t width) {
    while (width && p->text[p->len - 1] == ' ') p->len--, width--;
    *extend(p, 1) = '\n';
    p->lines++;
    if (width > p->widest) p->widest = width;
}

static Page expand(const char *source, size_t len, size_t tab) {
    Page page = {0};
    size_t column = 0;
    for (size_t i = 0; i < len; i++) {
        char byte = source[i];
        if (byte == '\n') {
            end_line(&page, column);
            column = 0;
        } else if (byte == '\t') {
            size_t gap = tab - column % tab;
            memset(extend(&page, gap), ' ', gap);
            column += gap;
        } else {
            *extend(&page, 1) = byte;
            column++;
        }
    }
    return page;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 410, total = 0;
    char *source = malloc(300 * 64), *p = source;
    for (int i = 0; i < 300; i++) {
        for (int k = next(&state) % 4; k > 0; k--) *p++ = '\t';
        for (int k = next(&state) % 60; k > 0; k--) {
            int n = next(&state) % 32;
            *p++ = n < 26 ? 'a' + n : n < 31 ? ' ' : '\t';
        }
        *p++ = '\n';
    }
    for (uint64_t round = 0; round < rounds; round++) {
        Page page = expand(source, p - source, 2 + round % 7);
        total += page.lines + page.widest + page.text[round * 7919 % page.len];
        free(page.text);
    }
    printf("%" PRIu64 "\n", total);
}
