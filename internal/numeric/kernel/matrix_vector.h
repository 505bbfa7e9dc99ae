// Vector twins of matrix.go.

// A tile of the product stays in registers: TILE_ROWS x TILE_VECTORS accumulators, and the operands.
#define TILE_ROWS 6

INLINE void mul_tile(float *c, int64_t c_stride, const float *a, int64_t a_row, int64_t a_step, const float *b, int64_t b_stride,
                     int64_t inner, int add, const int rows, const int vectors, const int last_lanes) {
	vec sum[TILE_ROWS][TILE_VECTORS];
#define TILE_LANES(j) ((j) == vectors - 1 ? last_lanes : LANES)
	UNROLL for (int i = 0; i < rows; i++) UNROLL for (int j = 0; j < vectors; j++) sum[i][j] = all(0);
	for (int64_t k = 0; k < inner; k++, a += a_step, b += b_stride) {
		vec right[TILE_VECTORS];
		UNROLL for (int j = 0; j < vectors; j++) right[j] = load(b + j * LANES, TILE_LANES(j));
		UNROLL for (int i = 0; i < rows; i++) {
			vec left = all(a[i * a_row]);
			UNROLL for (int j = 0; j < vectors; j++) sum[i][j] += left * right[j];
		}
	}
	UNROLL for (int i = 0; i < rows; i++) UNROLL for (int j = 0; j < vectors; j++) {
		float *to = c + i * c_stride + j * LANES;
		store(to, TILE_LANES(j), add ? sum[i][j] + load(to, TILE_LANES(j)) : sum[i][j]);
	}
}

INLINE void mul_panel(matrix c, matrix a, int transposed, matrix b, int add, int64_t column, const int vectors, const int last_lanes) {
	int64_t a_row = transposed ? 1 : a.stride, a_step = transposed ? a.stride : 1, i = 0;
#define TILES(height) for (; i + height <= c.rows; i += height) \
	mul_tile(ROW(c, i) + column, c.stride, a.data + i * a_row, a_row, a_step, b.data + column, b.stride, b.rows, add, height, vectors, last_lanes);
	TILES(TILE_ROWS) TILES(5) TILES(4) TILES(3) TILES(2) TILES(1)
}

void KERNEL(mul)(matrix c, matrix a, int transposed, matrix b, int add) {
	int64_t column = 0;
#define PANELS(vectors) for (; column + (vectors) * LANES <= c.cols; column += (vectors) * LANES) mul_panel(c, a, transposed, b, add, column, vectors, LANES);
	PANELS(TILE_VECTORS)
#if TILE_VECTORS > 2
	PANELS(3) PANELS(2)
#endif
	PANELS(1)
	if (column < c.cols) mul_panel(c, a, transposed, b, add, column, 1, (c.cols - column) % LANES);
}

void KERNEL(transpose)(matrix to, matrix from) {
	if (from.rows < 8 || from.cols < 8) {
		for (int64_t i = 0; i < from.rows; i++) for (int64_t j = 0; j < from.cols; j++) ROW(to, j)[i] = ROW(from, i)[j];
		return;
	}
	// The last block of each axis steps back to fit, and repeats a few values.
	for (int64_t i = 0; i < from.rows; i += 8) for (int64_t j = 0; j < from.cols; j += 8) {
		int64_t row = i + 8 > from.rows ? from.rows - 8 : i, col = j + 8 > from.cols ? from.cols - 8 : j;
		transpose_8x8(ROW(to, col) + row, to.stride, ROW(from, row) + col, from.stride);
	}
}

void KERNEL(combine)(matrix to, float a, matrix x, float b, matrix y) {
	for (int64_t i = 0; i < to.rows; i++) SWEEP(to.cols, PUT(ROW(to, i), a * GET(ROW(x, i)) + b * GET(ROW(y, i)));)
}

void KERNEL(dots)(float *sums, matrix x, matrix y) {
	for (int64_t i = 0; i < x.rows; i++) {
		vec sum = all(0);
		SWEEP(x.cols, sum += GET(ROW(x, i)) * GET(ROW(y, i));)
		sums[i] += total(sum);
	}
}

// The pivot row stays in registers, so the width must be a constant.
INLINE void invert_sized(matrix a, const int vectors) {
	ivec lane;
	for (int l = 0; l < LANES; l++) lane[l] = l;
	for (int64_t k = 0; k < a.rows; k++) {
		float inverse = 1 / ROW(a, k)[k];
		vec pivot[64 / LANES], others[64 / LANES];
		UNROLL for (int j = 0; j < vectors; j++) {
			others[j] = (vec)((lane + j * LANES != (int)k) & (ivec)all(1));
			pivot[j] = (load(ROW(a, k) + j * LANES, LANES) * others[j] + (1 - others[j])) * inverse;
		}
		for (int64_t i = 0; i < a.rows; i++) {
			float *row = ROW(a, i), factor = row[k];
			UNROLL for (int j = 0; j < vectors; j++)
				store(row + j * LANES, LANES, load(row + j * LANES, LANES) * others[j] - factor * pivot[j]);
		}
		UNROLL for (int j = 0; j < vectors; j++) store(ROW(a, k) + j * LANES, LANES, pivot[j]);
	}
}

void KERNEL(invert)(matrix a) {
	switch (a.cols) {
	case 16: return invert_sized(a, 16 / LANES);
	case 32: return invert_sized(a, 32 / LANES);
	case 48: return invert_sized(a, 48 / LANES);
	case 64: return invert_sized(a, 64 / LANES);
	}
}
