/* Memory that crosses to the host, and so outlives a call. */
#include "internal.h"

#include <stdlib.h>

void *ambit_host_allocate(size_t size) { return malloc(size ? size : 1); }

void ambit_host_free(void *block) { free(block); }
