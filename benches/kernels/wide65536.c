#include <gmp.h>

#define LIMBS 1024
#define POWER_OF_3 41217
#define POWER_OF_5 28127
#include "wide.h"
