/* Reading floats: decimal digits with an optional point and exponent, `inf`, `infinity` or `nan`. */
#include "internal.h"

#include <stdlib.h>

static bool is_between_digits(const char *text, size_t length, size_t at) {
    return at > 0 && at + 1 < length && digit_value(text[at - 1]) < 10 && digit_value(text[at + 1]) < 10;
}

/* A NUL-terminated copy without each `_` between digits. It is null if the text has what strtod takes and
 * Ambit does not: hexadecimal, or a NaN's payload. */
static char *terminated(const char *text, size_t length) {
    ambit_strip(&text, &length);
    if (length == 0) return NULL;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\0' || strchr("xX(", text[i])) return NULL;
    }
    char *copy = ambit_allocate(length + 1), *out = copy;
    for (size_t i = 0; i < length; i++) {
        if (text[i] != '_' || !is_between_digits(text, length, i)) *out++ = text[i];
    }
    *out = '\0';
    return copy;
}

static int32_t outcome(char *copy, const char *end) {
    int32_t status = *end == '\0' ? AMBIT_OK : AMBIT_PARSE_ERROR;
    ambit_free(copy);
    return status;
}

int32_t ambit_parse_f64(double *out, const char *text, size_t length) {
    char *copy = terminated(text, length), *end;
    if (!copy) return AMBIT_PARSE_ERROR;
    *out = strtod(copy, &end);
    return outcome(copy, end);
}

int32_t ambit_parse_f32(float *out, const char *text, size_t length) {
    char *copy = terminated(text, length), *end;
    if (!copy) return AMBIT_PARSE_ERROR;
    *out = strtof(copy, &end);
    return outcome(copy, end);
}
