#define LANES 4
#include "vector.h"
