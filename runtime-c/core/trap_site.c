/* The site of a trap in the standard library, whose place is known only at run time. */
#include "internal.h"

#define LONGEST_PART 2047

static AMBIT_PER_THREAD char site[2 * (LONGEST_PART + 1)];

/* Gives the address after the NUL. */
static char *put(char *out, const char *text) {
    size_t length = strlen(text);
    if (length > LONGEST_PART) length = LONGEST_PART;
    memcpy(out, text, length);
    out[length] = '\0';
    return out + length + 1;
}

AmbitSite ambit_trap_site(const char *place, const char *message) {
    put(put(site, place), message);
    return site;
}
