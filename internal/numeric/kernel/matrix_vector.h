// Vector twins of matrix.go.

// A tile of the product stays in registers: TILE_ROWS x TILE_VECTORS accumulators, and the operands.
#define TILE_ROWS 6

// `add` is the sign with which the product is added to c, or 0 if it replaces c.
INLINE void mul_tile(float *c, int64_t c_stride, const float *a, int64_t a_row, int64_t a_step, const float *b, int64_t b_stride,
                     int64_t inner, int add, const int rows, const int vectors, const int last_lanes) {
	vec sum[TILE_ROWS][TILE_VECTORS];
#define TILE_LANES(j) ((j) == vectors - 1 ? last_lanes : LANES)
	UNROLL for (int i = 0; i < rows; i++) UNROLL for (int j = 0; j < vectors; j++) sum[i][j] = all(0);
	for (; inner > 0; inner--, a += a_step, b += b_stride) {
		vec right[TILE_VECTORS];
		UNROLL for (int j = 0; j < vectors; j++) right[j] = load(b + j * LANES, TILE_LANES(j));
		UNROLL for (int i = 0; i < rows; i++) {
			vec left = all(a[i * a_row]);
			UNROLL for (int j = 0; j < vectors; j++) sum[i][j] += left * right[j];
		}
	}
	UNROLL for (int i = 0; i < rows; i++) UNROLL for (int j = 0; j < vectors; j++) {
		float *to = c + i * c_stride + j * LANES;
		store(to, TILE_LANES(j), add ? (float)add * sum[i][j] + load(to, TILE_LANES(j)) : sum[i][j]);
	}
}

INLINE void mul_panel(matrix c, matrix a, int transposed, matrix b, int add, int64_t column, const int vectors, const int last_lanes) {
	int64_t a_row = transposed ? 1 : a.stride, a_step = transposed ? a.stride : 1, i = 0;
	// A last tile of one or two rows would have too few sums to hide their latency, so the one before shares with it.
#define TILES(height, spared) for (; i + height <= c.rows && (c.rows - i - height == 0 || c.rows - i - height > spared); i += height) \
	mul_tile(ROW(c, i) + column, c.stride, a.data + i * a_row, a_row, a_step, b.data + column, b.stride, b.rows, add, height, vectors, last_lanes);
	TILES(TILE_ROWS, 2) TILES(5, 3) TILES(4, 0) TILES(3, 0) TILES(2, 0) TILES(1, 0)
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
	int is_band = from.stride >= 8 * from.cols && to.stride >= 8 * to.cols;
	// The last block of each axis steps back to fit, and repeats a few values.
	for (int64_t i = 0; i < from.rows; i += 8) for (int64_t j = 0; j < from.cols; j += 8) {
		int64_t row = i + 8 > from.rows ? from.rows - 8 : i, col = j + 8 > from.cols ? from.cols - 8 : j;
		// Of a cube, the next band comes next. Its lines are too short and too far apart for the processor to foresee.
		if (is_band) UNROLL for (int k = 0; k < 4; k++)
			FETCH(ROW(from, row + j / 2 % 8 + k) + from.cols + col), FETCH(ROW(to, col + i / 2 % 8 + k) + to.cols + row);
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
