/* Calls words.amb from C. Build and run it with `make`. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "words.h"

int main(void) {
    words_Tally *tally;
    if (words_Tally_new(&tally) != WORDS_OK) return 1;

    const char *lines[] = {"to be or not to be", "incomprehensible", "caf\xE9"};
    for (size_t i = 0; i < 3; i++) {
        if (words_Tally_add(tally, lines[i], strlen(lines[i])) != WORDS_OK) puts(words_last_error());
    }

    /* The list and its texts are one block. */
    words_Tuple2_Text_u32 *repeated;
    size_t count;
    if (words_Tally_repeated(tally, &repeated, &count) == WORDS_OK) {
        for (size_t i = 0; i < count; i++) printf("%s: %" PRIu32 "\n", repeated[i]._0.data, repeated[i]._1);
        words_free(repeated);
    }
    words_free(tally);
    return 0;
}
