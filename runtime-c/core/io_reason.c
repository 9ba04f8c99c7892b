/* Why input or output has failed. Only a program that can report this links the system's texts. */
#include "internal.h"

#include <errno.h>
#include <string.h>

void ambit_io_reason(AmbitList *out) {
    const char *reason = strerror(errno);
    size_t length = strlen(reason);
    *out = empty_list();
    memcpy(ambit_text_extend(out, length), reason, length);
}
