/* A message that shows a refused argument. It is small, and needs nothing of the C library. */
#include "library.h"

#define MESSAGE_SIZE 512

static AMBIT_PER_THREAD char message[MESSAGE_SIZE];

/* Gives the new length. A text that has no room is cut between two characters. */
__attribute__((noinline)) static size_t append(size_t length, const char *text) {
    for (; *text != '\0' && length < MESSAGE_SIZE - 1; text++) message[length++] = *text;
    for (; is_continuation(*text); text--) length--;
    return length;
}

void ambit_set_error_number(const char *before, uint64_t value, int32_t is_signed, const char *after) {
    char digits[sizeof "-18446744073709551615"], *first = digits + sizeof digits;
    bool negative = is_signed && (int64_t)value < 0;
    if (negative) value = -value;
    *--first = '\0';
    do {
        *--first = (char)('0' + value % 10);
    } while ((value /= 10) != 0);
    if (negative) *--first = '-';
    message[append(append(append(0, before), first), after)] = '\0';
    ambit_set_error(message);
}

void ambit_refuse(int32_t cause, const char *name, const char *mistake) {
    message[append(append(0, name), mistake)] = '\0';
    ambit_blame(cause);
    ambit_set_error(message);
}
