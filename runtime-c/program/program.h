/* The command line, which `main` keeps for arguments.c. The program's own name is left out. */
#ifndef AMBIT_PROGRAM_H
#define AMBIT_PROGRAM_H

#include "internal.h"

extern char **ambit_arguments;
extern size_t ambit_argument_count;

#endif
