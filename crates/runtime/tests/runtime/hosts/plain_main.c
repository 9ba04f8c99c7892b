/* Stands in for the runtime's own `main`, whose change of stack the sanitizers cannot follow. */
#include "ambit.h"

int main(void) { ambit_exit(ambit_main()); }
