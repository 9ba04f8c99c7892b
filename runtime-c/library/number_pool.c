/* A library keeps no numbers between calls: a thread may end at any time, and must leave nothing. */
#include "library.h"
#include "number.h"

static void clear(void *number) { mpz_clear(number_mpz(number)); }

AmbitNumber *ambit_number_new(void) {
    // The embedded GMP's limbs are listed blocks themselves; the system's GMP must be asked to free its own.
    return number_init(ambit_allocate_finished_by(sizeof(AmbitNumber), ambit_gmp_is_shared ? clear : NULL));
}

void ambit_int_free(AmbitInt a) {
    clear(int_number(a));
    ambit_free(int_number(a));
}
