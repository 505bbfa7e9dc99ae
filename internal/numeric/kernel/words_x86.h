// The words of vector.h that need AVX2 or AVX-512, which LANES tells apart.
#include <immintrin.h>

#if defined(_WIN32) && !defined(__clang__)
// On Windows GCC aligns the stack to 16 bytes, yet spills wider vectors with moves that fault unless
// they are aligned (GCC bug 54412). So the assembler is told to use the unaligned moves throughout.
#define RESPELL(aligned, unaligned) __asm__(".macro " #aligned " operands:vararg\n" #unaligned " \\operands\n.endm");
RESPELL(vmovaps, vmovups) RESPELL(vmovapd, vmovupd)
RESPELL(vmovdqa, vmovdqu) RESPELL(vmovdqa32, vmovdqu32) RESPELL(vmovdqa64, vmovdqu64)
#endif

// There are 16 registers of 8 lanes, or 32 of 16.
#define TILE_VECTORS (LANES / 4)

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

INLINE vec all(float v) { return OP(set1_ps)(v); }
INLINE vec load_whole(const float *p) { return OP(loadu_ps)(p); }
INLINE void store_whole(float *p, vec v) { OP(storeu_ps)(p, v); }
INLINE vec least(vec a, vec b) { return OP(min_ps)(a, b); }
INLINE vec most(vec a, vec b) { return OP(max_ps)(a, b); }
INLINE vec root(vec v) { return OP(sqrt_ps)(v); }
INLINE ivec rounded(vec v) { return (ivec)OP(cvtps_epi32)(v); }
INLINE mask below(vec a, vec b) { return COMPARE(a, b, _CMP_LT_OQ); }
INLINE mask differ(vec a, vec b) { return COMPARE(a, b, _CMP_NEQ_UQ); }
INLINE mask is_number(vec v) { return COMPARE(v, v, _CMP_ORD_Q); }

INLINE void transpose_8x8(float *to, int64_t to_stride, const float *from, int64_t from_stride) {
	__m256 r[8], t[8];
	UNROLL for (int i = 0; i < 8; i++)
		r[i] = _mm256_loadu2_m128(from + (i % 4 + 4) * from_stride + i / 4 * 4, from + i % 4 * from_stride + i / 4 * 4);
	UNROLL for (int i = 0; i < 8; i += 2) t[i] = _mm256_unpacklo_ps(r[i], r[i + 1]), t[i + 1] = _mm256_unpackhi_ps(r[i], r[i + 1]);
	UNROLL for (int i = 0; i < 8; i += 2) {
		int pair = i / 4 * 4 + i % 4 / 2;
		_mm256_storeu_ps(to + i * to_stride, _mm256_shuffle_ps(t[pair], t[pair + 2], 0x44));
		_mm256_storeu_ps(to + (i + 1) * to_stride, _mm256_shuffle_ps(t[pair], t[pair + 2], 0xee));
	}
}
