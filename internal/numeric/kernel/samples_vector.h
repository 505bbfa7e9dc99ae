// Vector twins of samples.go, which names the constants.

// The lines of a band lie too far apart for the processor to foresee.
#define ROWS_AHEAD 3

typedef unsigned short uvec __attribute__((vector_size(2 * LANES)));

INLINE vec load_samples(const char *line, int64_t at, int lanes, const int type) {
	if (type == AS_FLOAT32) return load((const float *)line + at, lanes);
	uvec stored = {0};
	memcpy(&stored, line + 2 * at, 2 * lanes);
	ivec whole = __builtin_convertvector(stored, ivec);
	return __builtin_convertvector(type == AS_INT16 ? (whole ^ 0x8000) - 0x8000 : whole, vec);
}

INLINE int64_t widen_typed(matrix to, samples from, const int type) {
	for (int64_t row = 0; row < to.rows; row++) {
		vec largest = all(0);
		SWEEP(to.cols,
			FETCH(ROW(to, row + ROWS_AHEAD) + at);
			vec v = load_samples(from.data + row * from.stride, at, lanes, type);
			mask is_data = differ(v, all(from.no_data));
			if (type == AS_FLOAT32) v = pick(is_number(v), v, from_bits(0x7fc00000)), largest = most(only(is_data, size_of(v)), largest);
			PUT(ROW(to, row), pick(is_data, v, all(from.missing)));
		)
		if (bits(below(from_bits(0x7f7ffffe), largest))) return row;
	}
	return to.rows;
}

int64_t KERNEL(widen)(matrix to, samples from) {
	return from.type == AS_INT16 ? widen_typed(to, from, AS_INT16) : from.type == AS_UINT16 ? widen_typed(to, from, AS_UINT16) : widen_typed(to, from, AS_FLOAT32);
}

INLINE int64_t narrow_typed(samples to, matrix from, float low, float high, const int is_float) {
	// With no nodata value, no sample is taken to stand for it.
	ivec missing = (ivec)all(to.missing), one = to.no_data == to.no_data ? (ivec)all(1) : (ivec){0};
	for (int64_t row = 0; row < from.rows; row++) {
		char *line = to.data + row * to.stride;
		unsigned unusual = 0;
		SWEEP(from.cols,
			FETCH(ROW(from, row + ROWS_AHEAD) + at);
			vec v = GET(ROW(from, row)), stored = least(most(v, all(low)), all(high));
			mask is_missing = below(all(0), (vec)(((ivec)v == missing) & one));
			unsigned outside = bits(differ(stored, v));
			if (!is_float) stored = __builtin_convertvector(__builtin_convertvector(stored + flip(all(0.49999997f), (ivec)stored & (int)0x80000000), ivec), vec);
			unusual |= (outside | ~bits(differ(stored, all(to.no_data)))) & ~bits(is_missing) & bits(LIVE);
			stored = pick(is_missing, all(to.no_data), stored);
			if (is_float) {
				PUT((float *)line, stored);
			} else {
				uvec whole = __builtin_convertvector(__builtin_convertvector(stored, ivec), uvec);
				memcpy(line + 2 * at, &whole, 2 * lanes);
			}
		)
		if (unusual) return row;
	}
	return from.rows;
}

int64_t KERNEL(narrow)(samples to, matrix from, float low, float high) {
	return to.type == AS_FLOAT32 ? narrow_typed(to, from, low, high, 1) : narrow_typed(to, from, low, high, 0);
}
