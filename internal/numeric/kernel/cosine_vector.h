// Vector twins of cosine.go, which names the constants.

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
INLINE void push_column(vec *window, const float *from, int64_t stride, int64_t column) {
	vec v[8], *slot = window + (column & 7) * 8;
	UNROLL for (int i = 0; i < 8; i++) v[i] = load_whole(from + i * stride);
	cosine_forward(v, v, 1);
	UNROLL for (int i = 0; i < 8; i++) slot[i] = slot[64 + i] = v[i];
}

// filter_block takes and gives columns that are transformed, and returns the block's weight.
INLINE vec filter_block(vec *to, const vec *noisy, const vec *pilot, const float *noise, const int guided) {
	vec kept[2] = {all(0), all(0)};
	for (int u = 0; u < 8; u++) {
		vec values[8], guide[8];
		UNROLL for (int v = 0; v < 8; v++) values[v] = noisy[v * 8 + u], guide[v] = guided ? pilot[v * 8 + u] : values[v];
		cosine_forward(values, values, 1);
		cosine_forward(guide, guide, 1);
		UNROLL for (int v = 0; v < 8; v++) {
			vec power = guide[v] * guide[v], variance = all(noise[u * 8 + v]);
			vec gain = guided ? power / (power + variance) : only(below(7.29f * variance, power), all(1));
			if (v == 0 && u == 0) gain = all(1);
			values[v] *= gain, kept[v & 1] += gain * gain;
		}
		cosine_inverse(values, values, 1);
		UNROLL for (int v = 0; v < 8; v++) to[v * 8 + u] = values[v];
	}
	return 1 / (kept[0] + kept[1]);
}

// finish_column adds a strip's part of a column to the sums that the strips above left in `carry`.
// No later strip covers the top `step` rows, so they go to `finished`.
INLINE void finish_column(vec *finished, float *carry, const vec *transformed, vec weight, const int step) {
	const int rows = 8 - step, strips = rows / step;
	float *weights = carry + rows * LANES;
	vec sums[8], whole = weight;
	cosine_inverse(sums, transformed, 1);
	UNROLL for (int i = 0; i < rows; i++) sums[i] += load_whole(carry + i * LANES);
	UNROLL for (int i = 0; i < rows; i++) store_whole(carry + i * LANES, sums[step + i]);
	UNROLL for (int i = 0; i < strips; i++) {
		vec earlier = load_whole(weights + i * LANES);
		store_whole(weights + i * LANES, weight);
		whole += earlier, weight = earlier;
	}
	UNROLL for (int i = 0; i < step; i++) finished[i] = sums[i] * (1 / whole);
}

INLINE void filter_strip(block_filter f, int64_t top, int64_t lane, const int guided, const int step) {
	const float *noisy = ROW(f.noisy, top) + lane, *pilot = guided ? ROW(f.pilot, top) + lane : noisy;
	vec noisy_window[128], pilot_window[128], block[64], pending[64] = {0}, weights[8] = {0};
	int64_t columns = f.out.cols / f.depth, pushed = 0;
	for (int64_t left = 0; left < 6 + columns; left += step) {
		for (; pushed < left + 8; pushed++) {
			// The processor does not foresee these by itself, because other maps lie between them.
			int64_t ahead = (pushed + 8) * f.depth;
			UNROLL for (int i = 8 - step; i < 8; i++) {
				__builtin_prefetch(noisy + i * f.noisy.stride + ahead);
				if (guided) __builtin_prefetch(pilot + i * f.pilot.stride + ahead);
				__builtin_prefetch(ROW(f.out, top + i + step - 14) + lane + ahead - 14 * f.depth, 1);
			}
			push_column(noisy_window, noisy + pushed * f.depth, f.noisy.stride, pushed);
			if (guided) push_column(pilot_window, pilot + pushed * f.depth, f.pilot.stride, pushed);
		}
		vec weight = filter_block(block, noisy_window + (left & 7) * 8, pilot_window + (left & 7) * 8, f.noise, guided);
		UNROLL for (int j = 0; j < 8; j++) {
			// The first columns are done with, and the last are new.
			vec column[8], finished[8], *slot = pending + ((left + j) & 7) * 8;
			vec column_weight = weights[(left + j) & 7] = j < 8 - step ? weights[(left + j) & 7] + weight : weight;
			UNROLL for (int u = 0; u < 8; u++) column[u] = j < 8 - step ? slot[u] + block[j * 8 + u] * weight : block[j * 8 + u] * weight;
			int64_t x = left + j - 6;
			if (j >= step) {
				UNROLL for (int u = 0; u < 8; u++) slot[u] = column[u];
			} else if (x >= 0 && x < columns) {
				finish_column(finished, f.scratch + x * 9 * LANES, column, column_weight, step);
				UNROLL for (int i = 0; i < step; i++)
					if (top + i >= 6 && top + i - 6 < f.out.rows) store_whole(ROW(f.out, top + i - 6) + x * f.depth + lane, finished[i]);
			}
		}
	}
}

void KERNEL(filter_blocks)(block_filter f) {
	for (int64_t lane = f.first; lane < f.first + 16; lane += LANES) {
		memset(f.scratch, 0, f.out.cols / f.depth * 9 * sizeof(vec));
		for (int64_t top = 0; top < 6 + f.out.rows; top += f.step) {
			if (f.step == 2) f.pilot.rows ? filter_strip(f, top, lane, 1, 2) : filter_strip(f, top, lane, 0, 2);
			else f.pilot.rows ? filter_strip(f, top, lane, 1, 4) : filter_strip(f, top, lane, 0, 4);
		}
	}
}
