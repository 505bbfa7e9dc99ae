// Vector twins of patch.go, which names the constants.

// largest_limit bisects on a float's bits, for the largest limit that no more than `count` values are below.
INLINE unsigned largest_limit(const float *values, int64_t n, int64_t count) {
	unsigned limit = 0;
	for (int step = 0; step < 15; step++) {
		unsigned trial = limit | 1u << (30 - step);
		int64_t within = 0;
		SWEEP(n, within += __builtin_popcount(bits(both(LIVE, below(GET(values), from_bits(trial)))));)
		if (within <= count && trial < 0x7f800000) limit = trial;
	}
	return limit;
}

INLINE void measure_distances(float *distances, matrix features, int64_t reference, int64_t from, const int vectors, const int lanes) {
	vec sum[4] = {0};
	for (int64_t k = 0; k < features.rows; k++) {
		vec own = all(ROW(features, k)[reference]);
		UNROLL for (int j = 0; j < vectors; j++) {
			vec d = own - load(ROW(features, k) + from + j * LANES, lanes);
			sum[j] += d * d;
		}
	}
	UNROLL for (int j = 0; j < vectors; j++) store(distances + from + j * LANES, lanes, sum[j]);
}

// screened_limit is largest_limit. The least distances of some groups bound it, and few others lie below that bound.
INLINE unsigned screened_limit(const float *distances, int64_t n, int64_t count) {
	enum { GROUPS = 256 };
	float few[GROUPS + LANES];
	SWEEP(GROUPS, PUT(few, all(INFINITY));)
	SWEEP(n, store(few + at % GROUPS, lanes, least(GET(distances), load_whole(few + at % GROUPS)));)
	unsigned bound = largest_limit(few, GROUPS, count);
	int64_t size = 0;
	SWEEP(n,
		for (unsigned hits = bits(both(LIVE, below(GET(distances), from_bits(bound)))); hits; hits &= hits - 1) few[size++] = distances[at + __builtin_ctz(hits)];
		if (size > GROUPS) return largest_limit(distances, n, count);
	)
	return size <= count ? bound : largest_limit(few, size, count);
}

int64_t KERNEL(nearest)(int *found, int64_t count, matrix features, int64_t reference, float *distances) {
	int64_t n = features.cols, size = 1, done = 0;
	for (; done + 4 * LANES <= n; done += 4 * LANES) measure_distances(distances, features, reference, done, 4, LANES);
	SWEEP(n - done, measure_distances(distances, features, reference, done + at, 1, lanes);)
	unsigned limit = screened_limit(distances, n, count);
	if (limit == 0) limit = 0x00800000;
	found[0] = reference;
	SWEEP(n,
		for (unsigned hits = bits(both(LIVE, below(GET(distances), from_bits(limit)))); hits && size < count; hits &= hits - 1) {
			found[size] = at + __builtin_ctz(hits);
			size += found[size] != reference;
		}
	)
	return size;
}

void KERNEL(gather_centred)(matrix to, matrix from, const int *rows) {
	for (int64_t j = 0; j < to.cols; j += LANES) {
		vec mean = all(0);
		for (int64_t i = 0; i < to.rows; i++) mean += load(ROW(from, rows[i]) + j, LANES);
		mean /= (float)to.rows;
		for (int64_t i = 0; i < to.rows; i++) store(ROW(to, i) + j, LANES, load(ROW(from, rows[i]) + j, LANES) - mean);
	}
}

void KERNEL(scatter_add)(matrix to, float factor, matrix from, const int *rows) {
	for (int64_t i = 0; i < from.rows; i++) SWEEP(from.cols, PUT(ROW(to, rows[i]), GET(ROW(to, rows[i])) + factor * GET(ROW(from, i)));)
}
