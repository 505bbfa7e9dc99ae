// Vector twin of hartley.go: a Fourier transform in place, of two runs of columns at once, one as the
// real part and one as the imaginary.

typedef struct { vec re, im; } wave;

INLINE wave plus(wave a, wave b) { return (wave){a.re + b.re, a.im + b.im}; }
INLINE wave minus(wave a, wave b) { return (wave){a.re - b.re, a.im - b.im}; }
INLINE wave times_minus_i(wave a, float k) { return (wave){a.im * k, a.re * -k}; }
INLINE wave turned(wave a, const float *t) { return (wave){a.re * t[0] - a.im * t[1], a.re * t[1] + a.im * t[0]}; }

// source is the columns that the first stage reads as it goes, which hides the wait for them.
typedef struct { matrix from; int64_t left; int first, second; } source;

INLINE void butterflies(wave *w, wave_plan p, int64_t length, const int radix, const source *s) {
	int64_t m = length / radix;
	for (int64_t j = 0, turn = 0; j < m; j++, turn += 2 * (p.size / length)) for (wave *at = w + j; at < w + p.size; at += length) {
		wave x[4], y[4];
		UNROLL for (int k = 0; k < radix; k++) {
			const float *row = s ? ROW(s->from, p.sources[j + k * m]) + s->left : 0;
			x[k].re = s ? load(row, s->first) : at[k * m].re, x[k].im = s ? load(row + LANES, s->second) : at[k * m].im;
		}
		if (radix == 4) {
			wave a = plus(x[0], x[2]), b = minus(x[0], x[2]), c = plus(x[1], x[3]), d = times_minus_i(minus(x[1], x[3]), 1);
			y[0] = plus(a, c), y[1] = plus(b, d), y[2] = minus(a, c), y[3] = minus(b, d);
		} else if (radix == 3) {
			wave sum = plus(x[1], x[2]), d = times_minus_i(minus(x[1], x[2]), 0.8660254f), rest = {x[0].re - 0.5f * sum.re, x[0].im - 0.5f * sum.im};
			y[0] = plus(x[0], sum), y[1] = plus(rest, d), y[2] = minus(rest, d);
		} else if (radix == 2) {
			y[0] = plus(x[0], x[1]), y[1] = minus(x[0], x[1]);
		} else {
			y[0] = x[0];
		}
		UNROLL for (int k = 0; k < radix; k++) {
			if (k && j) y[k] = turned(y[k], p.turns + k * turn);
			at[k * m].re = y[k].re, at[k * m].im = y[k].im;
		}
	}
}

INLINE int64_t stage(wave *w, wave_plan p, int64_t length, const source *s) {
	if (length % 4 == 0) return butterflies(w, p, length, 4, s), length / 4;
	if (length % 2 == 0) return butterflies(w, p, length, 2, s), length / 2;
	if (length % 3 == 0) return butterflies(w, p, length, 3, s), length / 3;
	return butterflies(w, p, length, 1, s), 1;
}

INLINE void hartley_columns(matrix to, matrix from, float scale, wave_plan p, wave *w, int64_t left, const int first, const int second) {
	for (int64_t length = stage(w, p, p.size, &(source){from, left, first, second}); length > 1;) length = stage(w, p, length, 0);
	for (int64_t k = 0; k < to.rows; k++) {
		wave z = w[p.places[k]], opposite = w[p.places[k ? p.size - k : 0]];
		vec same = z.re + opposite.im, other = opposite.re - z.im;
		store(ROW(to, k) + left, first, (same + other) * (scale / 2));
		store(ROW(to, k) + left + LANES, second, (same - other) * (scale / 2));
	}
}

void KERNEL(hartley)(matrix to, matrix from, float scale, wave_plan p, float *scratch) {
	wave *w = (wave *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63);
	int64_t left = 0;
	for (; left + 2 * LANES <= to.cols; left += 2 * LANES) hartley_columns(to, from, scale, p, w, left, LANES, LANES);
	int rest = to.cols - left;
	if (rest) hartley_columns(to, from, scale, p, w, left, rest < LANES ? rest : LANES, rest < LANES ? 0 : rest - LANES);
}
