// Vector twins of patch.go, which names the constants.

int64_t KERNEL(nearest)(int *found, int64_t count, matrix features, int64_t reference, float *distances) {
	int64_t n = features.cols, size = 1;
	SWEEP(n,
		vec sum = all(0);
		for (int64_t k = 0; k < features.rows; k++) {
			vec d = GET(ROW(features, k)) - ROW(features, k)[reference];
			sum += d * d;
		}
		PUT(distances, sum);
	)
	unsigned limit = 0;
	for (int step = 0; step < 15; step++) {
		unsigned trial = limit | 1u << (30 - step);
		int64_t within = 0;
		SWEEP(n, within += __builtin_popcount(bits(both(LIVE, below(GET(distances), from_bits(trial)))));)
		if (within <= count && trial < 0x7f800000) limit = trial;
	}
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

void KERNEL(scatter_add)(matrix to, matrix from, const int *rows) {
	for (int64_t i = 0; i < from.rows; i++) SWEEP(from.cols, PUT(ROW(to, rows[i]), GET(ROW(to, rows[i])) + GET(ROW(from, i)));)
}
