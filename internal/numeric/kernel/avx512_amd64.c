#ifdef __clang__
#include <immintrin.h>
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma,popcnt,bmi"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx512vl,avx2,fma,popcnt,bmi")
#endif

#define LANES 16
#include "vector.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
