// Vector twins of patch.go, which names the constants.

// Half the cosines of k*pi/16.
#define C1 0.49039264f
#define C2 0.46193977f
#define C3 0.41573481f
#define C4 0.35355339f
#define C5 0.27778512f
#define C6 0.19134172f
#define C7 0.09754516f

// The odd half of the cosine basis is symmetric, so one routine serves both directions.
INLINE void mix_odd(vec *o, vec a, vec b, vec c, vec d) {
	o[0] = C1 * a + C3 * b + C5 * c + C7 * d, o[1] = C3 * a - C7 * b - C1 * c - C5 * d;
	o[2] = C5 * a - C1 * b + C7 * c + C3 * d, o[3] = C7 * a - C5 * b + C3 * c - C1 * d;
}

INLINE void cosine_forward(vec *to, const vec *v, int step) {
	vec e[4], d[4], o[4];
	UNROLL for (int i = 0; i < 4; i++) e[i] = v[i * step] + v[(7 - i) * step], d[i] = v[i * step] - v[(7 - i) * step];
	mix_odd(o, d[0], d[1], d[2], d[3]);
	to[0] = C4 * ((e[0] + e[3]) + (e[1] + e[2])), to[4 * step] = C4 * ((e[0] + e[3]) - (e[1] + e[2]));
	to[2 * step] = C2 * (e[0] - e[3]) + C6 * (e[1] - e[2]), to[6 * step] = C6 * (e[0] - e[3]) - C2 * (e[1] - e[2]);
	UNROLL for (int i = 0; i < 4; i++) to[(2 * i + 1) * step] = o[i];
}

INLINE void cosine_inverse(vec *to, const vec *v, int step) {
	vec o[4], p = C4 * (v[0] + v[4 * step]), q = C4 * (v[0] - v[4 * step]);
	vec r = C2 * v[2 * step] + C6 * v[6 * step], s = C6 * v[2 * step] - C2 * v[6 * step], e[4] = {p + r, q + s, q - s, p - r};
	mix_odd(o, v[step], v[3 * step], v[5 * step], v[7 * step]);
	UNROLL for (int i = 0; i < 4; i++) to[i * step] = e[i] + o[i], to[(7 - i) * step] = e[i] - o[i];
}

// Blocks that overlap share the transforms of their columns: `window` keeps the last eight, twice
// over, so that any block finds its own in one run.
INLINE void push_column(vec *window, matrix m, int64_t start, int64_t column) {
	vec v[8], *slot = window + column % 8 * 8;
	UNROLL for (int i = 0; i < 8; i++) v[i] = load(ROW(m, i) + start, LANES);
	cosine_forward(v, v, 1);
	UNROLL for (int i = 0; i < 8; i++) slot[i] = slot[64 + i] = v[i];
}

void KERNEL(filter_blocks)(matrix sum, matrix weight, matrix noisy, matrix pilot, int64_t depth, const float *noise) {
	int64_t columns = noisy.cols / depth;
	for (int64_t lane = 0; lane < depth; lane += LANES) {
		vec noisy_window[128], pilot_window[128], values[64], guide[64], pending[64] = {0}, shares[8] = {0};
		for (int64_t column = 0; column < columns + 7; column++) {
			int64_t left = column - 7;
			if (column < columns) {
				push_column(noisy_window, noisy, column * depth + lane, column);
				if (pilot.rows) push_column(pilot_window, pilot, column * depth + lane, column);
			}
			if (left < 0) continue;
			if (left % 2 == 0 && column < columns) {
				vec kept = all(0);
				for (int u = 0; u < 8; u++) {
					cosine_forward(values + u, noisy_window + left % 8 * 8 + u, 8);
					if (pilot.rows) cosine_forward(guide + u, pilot_window + left % 8 * 8 + u, 8);
					UNROLL for (int v = 0; v < 8; v++) {
						int i = v * 8 + u;
						vec power = pilot.rows ? guide[i] * guide[i] : values[i] * values[i];
						vec gain = i == 0 ? all(1) : pilot.rows ? power / (power + noise[u * 8 + v]) : only(below(all(7.29f * noise[u * 8 + v]), power), all(1));
						values[i] *= gain, kept += gain * gain;
					}
					cosine_inverse(values + u, values + u, 8);
				}
				vec share = 1 / kept;
				for (int j = 0; j < 8; j++) {
					shares[(left + j) % 8] += share;
					UNROLL for (int u = 0; u < 8; u++) pending[(left + j) % 8 * 8 + u] += values[j * 8 + u] * share;
				}
			}
			// No later block covers column `left`, so it can go back to pixels.
			vec done[8], *slot = pending + left % 8 * 8;
			cosine_inverse(done, slot, 1);
			UNROLL for (int i = 0; i < 8; i++) {
				float *s = ROW(sum, i) + left * depth + lane, *w = ROW(weight, i) + left * depth + lane;
				store(s, LANES, load(s, LANES) + done[i]);
				store(w, LANES, load(w, LANES) + shares[left % 8]);
				slot[i] = all(0);
			}
			shares[left % 8] = all(0);
		}
	}
}

INLINE vec from_bits(unsigned pattern) { return (vec)((ivec){0} + (int)pattern); }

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
