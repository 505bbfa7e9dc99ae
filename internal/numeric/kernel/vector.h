// One vocabulary of vector operations for every path. LANES is set by the including file.
#include <math.h>
#include <string.h>

#include "kernels.h"

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int ivec __attribute__((vector_size(4 * LANES)));

#ifdef __aarch64__
#include "words_neon.h"
#else
#include "words_x86.h"
#endif

INLINE vec load(const float *p, int n) { return n == LANES ? load_whole(p) : load_some(p, n); }
INLINE void store(float *p, int n, vec v) { n == LANES ? store_whole(p, v) : store_some(p, n, v); }
INLINE vec size_of(vec v) { return (vec)((ivec)v & 0x7fffffff); }
INLINE vec clip(vec v, float limit) { return least(most(v, all(-limit)), all(limit)); }
INLINE vec from_bits(unsigned pattern) { return (vec)((ivec){0} + (int)pattern); }
INLINE vec flip(vec v, ivec sign) { return (vec)((ivec)v ^ sign); }
INLINE vec only(mask m, vec v) { return pick(m, v, all(0)); }

// SWEEP runs its body over n elements, LANES at a time, with a masked tail. Inside, GET and PUT
// address the current lanes, and LIVE masks those that exist.
#define SWEEP(n, ...) { \
	int64_t at = 0; \
	for (; at + LANES <= (n); at += LANES) { const int lanes = LANES; __VA_ARGS__ } \
	if (at < (n)) { const int lanes = (n) - at; __VA_ARGS__ } \
}
#define GET(p) load((p) + at, lanes)
#define PUT(p, v) store((p) + at, lanes, v)
#define LIVE first_lanes(lanes)
// FETCH asks for a line of memory ahead of its use. Any address will do.
#define FETCH(p) __builtin_prefetch(p, 0, 2)
#define ROW(m, i) ((m).data + (int64_t)(i) * (m).stride)

#include "matrix_vector.h"
#include "solve_vector.h"
#include "admm_vector.h"
#include "hartley_vector.h"
#include "weigh_vector.h"
#include "restore_vector.h"
#include "limits_vector.h"
#include "cosine_vector.h"
#include "patch_vector.h"
#include "lines_vector.h"
#include "photon_vector.h"
#include "errors_vector.h"
#include "samples_vector.h"
