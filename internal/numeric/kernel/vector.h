// One vocabulary of vector operations for both widths. LANES is set by the including file.
#include <immintrin.h>
#include <math.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef float vec __attribute__((vector_size(4 * LANES)));

#if LANES == 16
#define OP(name) _mm512_##name
#define KERNEL(name) name##_avx512
typedef __mmask16 mask;
#define COMPARE(a, b, how) _mm512_cmp_ps_mask(a, b, how)
INLINE mask first_lanes(int n) { return (1u << n) - 1; }
INLINE vec load_some(const float *p, int n) { return _mm512_maskz_loadu_ps(first_lanes(n), p); }
INLINE void store_some(float *p, int n, vec v) { _mm512_mask_storeu_ps(p, first_lanes(n), v); }
INLINE vec pick(mask m, vec yes, vec no) { return _mm512_mask_blend_ps(m, no, yes); }
INLINE mask both(mask a, mask b) { return a & b; }
INLINE unsigned bits(mask m) { return m; }
INLINE float total(vec v) { return _mm512_reduce_add_ps(v); }
#else
#define OP(name) _mm256_##name
#define KERNEL(name) name##_avx2
typedef vec mask;
#define COMPARE(a, b, how) _mm256_cmp_ps(a, b, how)
INLINE mask first_lanes(int n) { return (mask)_mm256_cmpgt_epi32(_mm256_set1_epi32(n), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)); }
INLINE vec load_some(const float *p, int n) { return _mm256_maskload_ps(p, (__m256i)first_lanes(n)); }
INLINE void store_some(float *p, int n, vec v) { _mm256_maskstore_ps(p, (__m256i)first_lanes(n), v); }
INLINE vec pick(mask m, vec yes, vec no) { return _mm256_blendv_ps(no, yes, m); }
INLINE mask both(mask a, mask b) { return _mm256_and_ps(a, b); }
INLINE unsigned bits(mask m) { return _mm256_movemask_ps(m); }
INLINE float total(vec v) { return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])); }
#endif

typedef int ivec __attribute__((vector_size(4 * LANES)));

INLINE vec all(float v) { return OP(set1_ps)(v); }
INLINE vec load(const float *p, int n) { return n == LANES ? (vec)OP(loadu_ps)(p) : load_some(p, n); }
INLINE void store(float *p, int n, vec v) { n == LANES ? OP(storeu_ps)(p, v) : store_some(p, n, v); }
INLINE vec least(vec a, vec b) { return OP(min_ps)(a, b); }
INLINE vec most(vec a, vec b) { return OP(max_ps)(a, b); }
INLINE vec size_of(vec v) { return (vec)((ivec)v & 0x7fffffff); }
INLINE vec clip(vec v, float limit) { return least(most(v, all(-limit)), all(limit)); }
INLINE mask below(vec a, vec b) { return COMPARE(a, b, _CMP_LT_OQ); }
INLINE mask differ(vec a, vec b) { return COMPARE(a, b, _CMP_NEQ_UQ); }
INLINE mask is_number(vec v) { return COMPARE(v, v, _CMP_ORD_Q); }
INLINE vec only(mask m, vec v) { return pick(m, v, all(0)); }

// SWEEP runs its body over n elements, LANES at a time, with a masked tail. Inside, GET and PUT
// address the current lanes, and LIVE masks those that exist.
#define SWEEP(n, ...) { \
	long at = 0; \
	for (; at + LANES <= (n); at += LANES) { const int lanes = LANES; __VA_ARGS__ } \
	if (at < (n)) { const int lanes = (n) - at; __VA_ARGS__ } \
}
#define GET(p) load((p) + at, lanes)
#define PUT(p, v) store((p) + at, lanes, v)
#define LIVE first_lanes(lanes)
#define ROW(m, i) ((m).data + (long)(i) * (m).stride)

#include "kernels.h"

#include "matrix_vector.h"
#include "admm_vector.h"
#include "hartley_vector.h"
#include "weigh_vector.h"
#include "patch_vector.h"
