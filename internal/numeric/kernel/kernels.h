// The kernels' signatures. The Go twin of each documents it.
#pragma once

// Sizes are not `long`, which has 32 bits on Windows.
#include <stdint.h>

typedef struct { float *data; int64_t rows, cols, stride; } matrix;

typedef struct { float threshold, release; } gradient_step;

typedef struct {
	int64_t bands, columns;
	const float *observed, *smooth, *low_rank, *flow_above, *flow_below;
	float *clean, *gaussian, *data_target, *smooth_target, *rank_target, *right, *scratch;
	short *band_dual, *column_dual;
	gradient_step gradient;
	float old_over_new, new_over_next, sparse_threshold, dual_now, dual_next;
} admm_row;

typedef struct { int64_t size; const float *turns; const int *sources, *places; } wave_plan;

typedef struct { float low, high; } interval;
typedef struct { float centre, gain, precision, odds, boost, support, feature_precision; } band;
typedef struct { float valid, weight, square, isolated; } tally;

typedef struct {
	matrix observed, model, cleaned, offsets, line_sum, line_weight;
	const float *line_shares;
	const band *bands;
	tally *tallies;
	float *scratch;
	float typical, widen;
} weighing;

typedef struct { matrix out, noisy, pilot; int64_t depth, first, step; const float *noise; float *scratch; } block_filter;

typedef struct { float level, slope, bias; } growth;

typedef struct { float centre, gain, floor, most_kept, darkest, shape[3], offsets, gains, dark; } error_terms;

typedef struct { float dark, texture, roughening; } step_terms;

typedef struct {
	matrix components, offsets, weights, steps, levels;
	const step_terms *terms;
	const float *prior, *gains;
	float *level_squares, *level_steps, least_roughness;
} step_sums;

enum { AS_INT16, AS_UINT16, AS_FLOAT32 };
typedef struct { char *data; int64_t stride, type; float no_data, missing; } samples;

#define KERNELS(X) \
	X(void, mul, (matrix c, matrix a, int transposed, matrix b, int add), (c, a, transposed, b, add)) \
	X(void, transpose, (matrix to, matrix from), (to, from)) \
	X(void, combine, (matrix to, float a, matrix x, float b, matrix y), (to, a, x, b, y)) \
	X(void, dots, (float *sums, matrix x, matrix y), (sums, x, y)) \
	X(void, solve, (matrix system), (system)) \
	X(void, shrink_gradient, (float *flow, short *dual, const float *ahead, const float *here, int64_t n, gradient_step s), (flow, dual, ahead, here, n, s)) \
	X(void, update_row, (admm_row r, float *sums), (r, sums)) \
	X(void, hartley, (matrix to, matrix from, float scale, wave_plan p, float *scratch), (to, from, scale, p, scratch)) \
	X(void, solve_cyclic, (matrix m, const float *decay, float *scratch), (m, decay, scratch)) \
	X(void, spectral_median, (matrix to, matrix observed, const band *bands, float *scratch), (to, observed, bands, scratch)) \
	X(void, scores, (matrix to, matrix observed, matrix model, const band *bands, float limit), (to, observed, model, bands, limit)) \
	X(void, weigh, (weighing w, float *sums), (w, sums)) \
	X(void, restore, (matrix observed, matrix model, matrix cleaned, const band *bands, float floor, float *scratch), (observed, model, cleaned, bands, floor, scratch)) \
	X(void, filter_blocks, (block_filter f), (f)) \
	X(int64_t, nearest, (int *found, int64_t count, matrix features, int64_t reference, float *scratch), (found, count, features, reference, scratch)) \
	X(void, correct, (matrix row, matrix gains, matrix offsets, matrix drift, matrix later, const float *onward), (row, gains, offsets, drift, later, onward)) \
	X(void, calibrate, (float *line, const float *gains, const float *offsets, int64_t n, float share, float low, float high), (line, gains, offsets, n, share, low, high)) \
	X(void, add_weighted, (matrix to, matrix x, const float *weights), (to, x, weights)) \
	X(void, add_slopes, (matrix products, matrix squares, matrix row, matrix means, matrix model, const float *weights), (products, squares, row, means, model, weights)) \
	X(void, stabilise, (matrix row, const growth *growths), (row, growths)) \
	X(void, destabilise, (matrix row, const growth *growths, float removed), (row, growths, removed)) \
	X(void, add_haar_errors, (matrix to, matrix p, matrix q, matrix r, matrix s, const float *noise, float weight), (to, p, q, r, s, noise, weight)) \
	X(void, deviations, (matrix variances, matrix result, matrix model, const error_terms *terms), (variances, result, model, terms)) \
	X(void, correct_along, (matrix row, matrix gains, matrix offsets, matrix drift, matrix later, const float *onward), (row, gains, offsets, drift, later, onward)) \
	X(void, add_steps, (step_sums s), (s)) \
	X(int64_t, widen, (matrix to, samples from), (to, from)) \
	X(int64_t, narrow, (samples to, matrix from, float low, float high), (to, from, low, high)) \
	X(void, fold_lines, (matrix totals, matrix sums, matrix weights, matrix offsets, float precision), (totals, sums, weights, offsets, precision)) \
	X(void, widen_ranges, (interval *ranges, matrix row), (ranges, row)) \
	X(void, blend, (matrix row, matrix result, const interval *ranges, const float *shares), (row, result, ranges, shares)) \
	X(void, removed, (matrix to, matrix before, matrix after, matrix offsets, const band *bands), (to, before, after, offsets, bands)) \
	X(void, patch_sums, (matrix to, matrix above, matrix here, matrix under, float limit, float *scratch), (to, above, here, under, limit, scratch)) \
	X(int64_t, select, (int *places, matrix m, const interval *ranges, int within), (places, m, ranges, within)) \
	X(void, repair, (matrix observed, matrix model, matrix cleaned, matrix offsets, const band *bands), (observed, model, cleaned, offsets, bands)) \
	X(void, gather_centred, (matrix to, matrix from, const int *rows), (to, from, rows)) \
	X(void, scatter_add, (matrix to, float factor, matrix from, const int *rows), (to, factor, from, rows))

#ifdef __aarch64__
#define DECLARE(type, name, parameters, arguments) type name##_neon parameters;
#else
#define DECLARE(type, name, parameters, arguments) type name##_avx2 parameters; type name##_avx512 parameters;
#endif
KERNELS(DECLARE)
