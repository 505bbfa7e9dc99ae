// Vector twins of matrix.go.

// A tile of the product stays in registers: TILE_ROWS x TILE_VECTORS accumulators, and the operands.
#define TILE_ROWS 6

// The product is c = sign * a b, plus c if `add`.
typedef struct { matrix c, a, b; int64_t a_row, a_step; int add; float sign; } product;

INLINE void mul_step(vec sum[TILE_ROWS][TILE_VECTORS], const float *a, int64_t a_row, const float *b, const int rows, const int vectors, const int last_lanes) {
	vec right[TILE_VECTORS];
	UNROLL for (int j = 0; j < vectors; j++) right[j] = load(b + j * LANES, j == vectors - 1 ? last_lanes : LANES);
	UNROLL for (int i = 0; i < rows; i++) {
		vec left = all(a[i * a_row]);
		UNROLL for (int j = 0; j < vectors; j++) sum[i][j] += left * right[j];
	}
}

INLINE void mul_tile(const product *p, int64_t row, int64_t column, const int rows, const int vectors, const int last_lanes) {
	const float *a = p->a.data + row * p->a_row, *b = p->b.data + column;
	int64_t a_row = p->a_row, a_step = p->a_step, b_step = p->b.stride, left = p->b.rows;
	vec sum[TILE_ROWS][TILE_VECTORS];
	UNROLL for (int i = 0; i < rows; i++) UNROLL for (int j = 0; j < vectors; j++) sum[i][j] = all(0);
	// The loop's own instructions would take the slots that the products need.
	if (vectors == TILE_VECTORS && __builtin_constant_p(last_lanes))
		for (; left >= 4; left -= 4) UNROLL for (int k = 0; k < 4; k++, a += a_step, b += b_step) mul_step(sum, a, a_row, b, rows, vectors, last_lanes);
	for (; left > 0; left--, a += a_step, b += b_step) mul_step(sum, a, a_row, b, rows, vectors, last_lanes);
	float *to = ROW(p->c, row) + column, sign = p->sign;
	int64_t c_stride = p->c.stride;
	int add = p->add;
	UNROLL for (int i = 0; i < rows; i++, to += c_stride) UNROLL for (int j = 0; j < vectors; j++) {
		int lanes = j == vectors - 1 ? last_lanes : LANES;
		store(to + j * LANES, lanes, add ? sign * sum[i][j] + load(to + j * LANES, lanes) : sum[i][j]);
	}
}

// The tiles are as equal in height as they can be, because a low one has too few sums to hide their latency.
INLINE void mul_panel(const product *p, int64_t column, const int vectors, const int last_lanes) {
	int64_t rows = p->c.rows, tiles = (rows + TILE_ROWS - 1) / TILE_ROWS, row = 0;
	int64_t lowest = rows / tiles, taller = rows % tiles;
	// Down the columns of a large b, the processor does not foresee the next panel by itself.
	int64_t fetched = p->b.rows * p->b.cols > 8192 ? 0 : p->b.rows, share = p->b.rows / tiles + 1;
	for (int64_t tile = 0; tile < tiles; tile++) {
		for (int64_t end = fetched + share; fetched < end && fetched < p->b.rows; fetched++)
			UNROLL for (int line = 16; line <= vectors * LANES; line += 16) FETCH(ROW(p->b, fetched) + column + vectors * LANES + line);
		int height = lowest + (tile < taller);
		switch (height) {
#define TILE(n) case n: mul_tile(p, row, column, n, vectors, last_lanes); break;
		TILE(6) TILE(5) TILE(4) TILE(3) TILE(2) TILE(1)
		}
		row += height;
	}
}

static __attribute__((noinline)) void multiply(const product *p) {
	int64_t column = 0;
	for (; column + TILE_VECTORS * LANES <= p->c.cols; column += TILE_VECTORS * LANES) mul_panel(p, column, TILE_VECTORS, LANES);
	int rest = p->c.cols - column, last_lanes = (rest - 1) % LANES + 1;
#define REST(n) if (rest > (n - 1) * LANES && rest <= n * LANES) mul_panel(p, column, n, last_lanes);
	REST(1) REST(2)
#if TILE_VECTORS > 2
	REST(3) REST(4)
#endif
}

void KERNEL(mul)(matrix c, matrix a, int transposed, matrix b, int add) {
	multiply(&(product){c, a, b, transposed ? 1 : a.stride, transposed ? a.stride : 1, add, 1});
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
