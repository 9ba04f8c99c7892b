/* What the parts of a program's runtime share. */
#ifndef AMBIT_PROGRAM_H
#define AMBIT_PROGRAM_H

#include "internal.h"

/* The command line, which `main` keeps for arguments.c. The program's own name is left out. */
extern char **ambit_arguments;
extern size_t ambit_argument_count;

/* A memory checker or a heap profiler must see each block come and go. */
bool ambit_is_malloc_watched(void);

#endif
