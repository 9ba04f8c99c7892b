/* The last message. It stands alone, as it is all that a library of proven functions needs. */
#include "internal.h"

static AMBIT_PER_THREAD const char *last_error;

void ambit_set_error(const char *message) { last_error = message; }

const char *ambit_last_error(void) { return last_error ? last_error : ""; }
