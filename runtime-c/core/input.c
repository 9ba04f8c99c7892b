/* Standard input. */
#include "internal.h"

#include <unistd.h>

static AMBIT_PER_THREAD char buffer[16384];
static AMBIT_PER_THREAD size_t start, end;
static AMBIT_PER_THREAD bool has_begun;

/* Appends up to and including the next newline. False after an error. */
static bool read_through_newline(AmbitList *line) {
    for (const char *newline = NULL; !newline;) {
        if (start == end) {
            // A prompt must show before the program waits for its answer.
            ambit_flush();
            ptrdiff_t got = ambit_read_some(STDIN_FILENO, buffer, sizeof buffer);
            if (got <= 0) return got == 0;
            start = 0;
            end = got;
        }
        newline = memchr(buffer + start, '\n', end - start);
        size_t stop = newline ? (size_t)(newline - buffer) + 1 : end;
        ambit_append_bytes(line, buffer + start, stop - start);
        start = stop;
    }
    return true;
}

static AmbitList mended(AmbitList damaged) {
    AmbitList text = empty_list();
    for (size_t at = 0; at < damaged.length;) {
        uint32_t codepoint;
        at += ambit_utf8_decode((char *)damaged.data + at, damaged.length - at, &codepoint);
        ambit_append_codepoint(&text, codepoint == NOT_UTF8 ? REPLACEMENT_CHARACTER : codepoint);
    }
    ambit_text_release(damaged);
    return text;
}

int32_t ambit_read_line(AmbitList *out) {
    AmbitList line = *out = empty_list();
    bool is_read = read_through_newline(&line);
    char *bytes = line.data;
    size_t mark = has_begun ? 0 : byte_order_mark_length(bytes, line.length);
    has_begun = true;
    if (!is_read || line.length == mark) {
        ambit_text_release(line);
        return is_read ? AMBIT_END_OF_INPUT : AMBIT_IO_ERROR;
    }
    if (mark) memmove(bytes, bytes + mark, line.length -= mark);
    if (bytes[line.length - 1] == '\n') {
        line.length--;
        if (line.length > 0 && bytes[line.length - 1] == '\r') line.length--;
    }
    *out = ambit_utf8_is_valid(bytes, line.length) ? line : mended(line);
    return AMBIT_OK;
}

void ambit_read_stdin(AmbitList *out) {
    ambit_flush();
    *out = ambit_text_from(buffer + start, end - start);
    start = end;
    has_begun = true;
    ambit_read_to_end(out, STDIN_FILENO);
}

int32_t ambit_read_input(AmbitList *out, size_t count) {
    has_begun = true;
    if (start < end) {
        *out = ambit_text_from(buffer + start, MIN(count, end - start));
        start += out->length;
        return AMBIT_OK;
    }
    ambit_flush();
    *out = empty_list();
    ptrdiff_t got = ambit_read_some(STDIN_FILENO, ambit_text_extend(out, count), count);
    out->length = MAX(got, 0);
    if (got >= 0) return AMBIT_OK;
    ambit_text_release(*out);
    *out = empty_list();
    return AMBIT_IO_ERROR;
}
