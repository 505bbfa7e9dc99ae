// Vector twins of admm.go.

// There are more streams here than the hardware prefetcher follows.
#define AHEAD(p) __builtin_prefetch((p) + at + 512, 0, 2)

typedef short svec __attribute__((vector_size(2 * LANES)));

INLINE void shrink_line(float *flow, short *dual, const float *ahead, const float *here, int64_t n, gradient_step s) {
	float unit = s.threshold / 32767, steps = 32767 / (s.threshold > 1e-30f ? s.threshold : 1e-30f);
	SWEEP(n,
		svec stored = {0};
		AHEAD(dual + 512);
		memcpy(&stored, dual + at, 2 * lanes);
		vec v = GET(ahead) - GET(here) + unit * __builtin_convertvector(__builtin_convertvector(stored, ivec), vec), bounded = clip(v, s.threshold);
		stored = __builtin_convertvector(rounded(bounded * steps), svec);
		memcpy(dual + at, &stored, 2 * lanes);
		PUT(flow, v - s.release * bounded);
	)
}

void KERNEL(shrink_gradient)(float *flow, short *dual, const float *ahead, const float *here, int64_t n, gradient_step s) {
	shrink_line(flow, dual, ahead, here, n, s);
}

void KERNEL(update_row)(admm_row r, float *sums) {
	int64_t n = r.columns, end = (r.bands - 1) * n;
	float *last = r.scratch, *along = r.scratch + 3 * n + 1, *before = last;
	float gaussian_share = 1 / (1 + r.dual_now);
	vec change = all(0), norm = all(0);
	shrink_line(last, r.band_dual + end, r.smooth, r.smooth + end, n, r.gradient);
	for (int64_t b = 0, i = 0; b < r.bands; b++, i += n) {
		const float *smooth = r.smooth + i;
		float *after = i == end ? last : r.scratch + (1 + b % 2) * n;
		if (i != end) shrink_line(after, r.band_dual + i, smooth + n, smooth, n, r.gradient);
		memcpy(along, smooth + 1, (n - 1) * sizeof(float));
		along[n - 1] = smooth[0];
		shrink_line(along, r.column_dual + i, along, smooth, n, r.gradient);
		along[-1] = along[n - 1];
		SWEEP(n,
			AHEAD(r.observed + i), AHEAD(r.clean + i), AHEAD(r.gaussian + i), AHEAD(r.data_target + i), AHEAD(r.smooth_target + i), AHEAD(r.rank_target + i);
			vec y = GET(r.observed + i), z = GET(smooth), low_rank = GET(r.low_rank + i), old = GET(r.clean + i);
			vec smooth_dual = r.old_over_new * (z - GET(r.smooth_target + i)), rank_dual = GET(r.rank_target + i) - old;
			vec x = (GET(r.data_target + i) + z + low_rank + smooth_dual - rank_dual) * (1.0f / 3);
			PUT(r.clean + i, x);
			change += (x - old) * (x - old);
			norm += x * x;
			PUT(r.smooth_target + i, x - smooth_dual);
			PUT(r.right + i, x - smooth_dual + GET(before) - GET(after) + GET(r.flow_above + i) - GET(r.flow_below + i) + GET(along - 1) - GET(along));
			PUT(r.rank_target + i, x + r.new_over_next * (rank_dual + x - low_rank));
			vec gaussian = GET(r.gaussian + i), misfit = y - x + (r.dual_now - 1) * gaussian, dense = clip(misfit, r.sparse_threshold);
			gaussian = only(is_number(y), (dense + gaussian) * gaussian_share);
			PUT(r.gaussian + i, gaussian);
			PUT(r.data_target + i, pick(is_number(y), y - (misfit - dense) + (r.dual_next - 1) * gaussian, x));
		)
		before = after;
	}
	sums[0] = total(change), sums[1] = total(norm);
}

void KERNEL(solve_cyclic)(matrix m, const float *decay, float *state) {
	for (int backward = 0; backward < 2; backward++) {
		float *first = backward ? ROW(m, m.rows - 1) : m.data;
		int64_t step = backward ? -m.stride : m.stride;
		memset(state, 0, m.cols * sizeof(float));
		for (int64_t i = -20; i < m.rows; i++) {
			float *row = first + (i % m.rows + m.rows) % m.rows * step;
			SWEEP(m.cols,
				// The way back is in cache, which leaves time to fetch the columns that come next.
				__builtin_prefetch(backward ? row + m.cols + at : row + 4 * step + at, 0, 2);
				vec v = GET(row) + GET(decay) * GET(state);
				PUT(state, v);
				if (i >= 0) PUT(row, backward ? v * GET(decay) : v);
			)
		}
	}
}
