/* Lets an `extern fn` fail the call that made it, for a host whose frames cannot be jumped over. */
#include "internal.h"

static AMBIT_PER_THREAD bool has_failed;

void ambit_host_fail(void) { has_failed = true; }

int32_t ambit_host_has_failed(void) {
    bool before = has_failed;
    has_failed = false;
    return before;
}
