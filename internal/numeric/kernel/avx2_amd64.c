#ifdef __clang__
#include <immintrin.h>
#pragma clang attribute push(__attribute__((target("avx2,fma,popcnt,bmi"))), apply_to = function)
#else
#pragma GCC target("avx2,fma,popcnt,bmi")
#endif

#define LANES 8
#include "vector.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
