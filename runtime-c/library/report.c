/* The message of a trap that generated code returns from by itself. */
#include "internal.h"

void ambit_report_end(void) { ambit_set_error(ambit_trap_line()); }

void ambit_report(AmbitSite site) {
    ambit_trap_begin(site);
    ambit_report_end();
}

void ambit_report1(AmbitSite site, uint64_t low, int64_t high) {
    ambit_trap_begin(site);
    ambit_trap_i128(low, high);
    ambit_report_end();
}

void ambit_report2(AmbitSite site, uint64_t a_low, int64_t a_high, uint64_t b_low, int64_t b_high) {
    ambit_trap_begin(site);
    ambit_trap_i128(a_low, a_high);
    ambit_trap_i128(b_low, b_high);
    ambit_report_end();
}
