// The words of vector.h that need NEON.
#include <arm_neon.h>

#define KERNEL(name) name##_neon

// There are 32 registers.
#define TILE_VECTORS 4

typedef uint32x4_t mask;

INLINE vec all(float v) { return vdupq_n_f32(v); }
INLINE vec load_whole(const float *p) { return vld1q_f32(p); }
INLINE void store_whole(float *p, vec v) { vst1q_f32(p, v); }

// NEON has no masked loads or stores, so a tail moves lane by lane. It may be empty.
INLINE vec load_some(const float *p, int n) { return (vec){n > 0 ? p[0] : 0, n > 1 ? p[1] : 0, n > 2 ? p[2] : 0, 0}; }
INLINE void store_some(float *p, int n, vec v) {
	UNROLL for (int lane = 0; lane < LANES - 1; lane++) if (lane < n) p[lane] = v[lane];
}

INLINE mask first_lanes(int n) { return vcltq_s32((int32x4_t){0, 1, 2, 3}, vdupq_n_s32(n)); }
INLINE mask below(vec a, vec b) { return vcltq_f32(a, b); }
INLINE mask differ(vec a, vec b) { return vmvnq_u32(vceqq_f32(a, b)); }
INLINE mask is_number(vec v) { return vceqq_f32(v, v); }
INLINE mask both(mask a, mask b) { return vandq_u32(a, b); }
INLINE unsigned bits(mask m) { return vaddvq_u32(both(m, (mask){1, 2, 4, 8})); }
INLINE vec pick(mask m, vec yes, vec no) { return vbslq_f32(m, yes, no); }

// As on x86, these give b if either is NaN. Neither of NEON's own kinds of minimum does that.
INLINE vec least(vec a, vec b) { return pick(below(a, b), a, b); }
INLINE vec most(vec a, vec b) { return pick(below(b, a), a, b); }

INLINE vec root(vec v) { return vsqrtq_f32(v); }
INLINE ivec rounded(vec v) { return vcvtnq_s32_f32(v); }
INLINE float total(vec v) { return vaddvq_f32(v); }

// Two rounds of interleaving turn a block of four.
INLINE void transpose_4x4(float *to, int64_t to_stride, const float *from, int64_t from_stride) {
	float32x4x2_t even = vzipq_f32(load_whole(from), load_whole(from + 2 * from_stride));
	float32x4x2_t odd = vzipq_f32(load_whole(from + from_stride), load_whole(from + 3 * from_stride));
	UNROLL for (int half = 0; half < 2; half++) {
		store_whole(to + 2 * half * to_stride, vzip1q_f32(even.val[half], odd.val[half]));
		store_whole(to + (2 * half + 1) * to_stride, vzip2q_f32(even.val[half], odd.val[half]));
	}
}

INLINE void transpose_8x8(float *to, int64_t to_stride, const float *from, int64_t from_stride) {
	UNROLL for (int i = 0; i < 8; i += 4) UNROLL for (int j = 0; j < 8; j += 4)
		transpose_4x4(to + j * to_stride + i, to_stride, from + i * from_stride + j, from_stride);
}
