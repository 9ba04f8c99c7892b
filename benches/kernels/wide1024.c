#include <gmp.h>

#define LIMBS 16
#define POWER_OF_3 644
#define POWER_OF_5 439
#include "wide.h"
