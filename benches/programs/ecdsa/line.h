/* Reads the input of examples/ecdsa, for its peers. They take well-formed lines only. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGEST, X, Y, R, S, FIELDS };

typedef struct {
    const unsigned char *bytes;
    size_t length;
} Field;

static unsigned char nibble(char digit) { return (digit & 15) + 9 * (digit >> 6); }

/* Turns hex into bytes, in place. */
static Field decode(char *digits) {
    size_t count = strcmp(digits, "-") == 0 ? 0 : strlen(digits), odd = count % 2;
    unsigned char *bytes = (unsigned char *)digits;
    if (odd) bytes[0] = nibble(digits[0]);
    for (size_t at = odd; at < count; at += 2) {
        bytes[(at + 1) / 2] = nibble(digits[at]) << 4 | nibble(digits[at + 1]);
    }
    return (Field){bytes, (count + 1) / 2};
}

/* Writes the number in exactly `size` bytes, if it fits. */
static bool pad(unsigned char *out, size_t size, Field number) {
    while (number.length > size && number.bytes[0] == 0) number.bytes++, number.length--;
    if (number.length > size) return false;
    memset(out, 0, size - number.length);
    memcpy(out + size - number.length, number.bytes, number.length);
    return true;
}

static int verify_lines(bool (*verify)(const Field fields[FIELDS])) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, stdin) > 0) {
        Field fields[FIELDS];
        for (int index = 0; index < FIELDS; index++) {
            char *digits = strtok(index == 0 ? line : NULL, " \n");
            if (digits == NULL) return 1;
            fields[index] = decode(digits);
        }
        puts(verify(fields) ? "valid" : "invalid");
    }
    free(line);
    return 0;
}
