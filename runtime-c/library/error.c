/* The last message and its cause. They stand alone, as they are all that a library of proven functions needs. */
#include "internal.h"

static AMBIT_PER_THREAD struct {
    const char *message;
    uint8_t next_cause;
} last;

AMBIT_PER_THREAD uint8_t ambit_cause;

void ambit_blame(int32_t cause) { last.next_cause = (uint8_t)cause; }

void ambit_set_error(const char *message) {
    last.message = message;
    ambit_cause = last.next_cause;
    last.next_cause = AMBIT_CAUSE_TRAP;
}

const char *ambit_last_error(void) { return last.message ? last.message : ""; }

int32_t ambit_last_cause(void) { return ambit_cause; }
