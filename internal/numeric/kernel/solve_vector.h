// Vector twin of solve.go. It takes four rows at a time, so that nearly all of its work is products.

INLINE matrix block(matrix m, int64_t row, int64_t column, int64_t rows, int64_t cols) {
	return (matrix){ROW(m, row) + column, rows, cols, m.stride};
}

// factor_rows finishes four rows of the factor and of the forward solution, and keeps the inverses of their pivots.
INLINE void factor_rows(matrix system, int64_t top, float *inverses) {
	int64_t left = top / LANES * LANES, width = system.cols - left;
	matrix rows = block(system, top, left, 4, width);
	if (top) KERNEL(mul)(rows, block(system, 0, top, top, 4), 1, block(system, 0, left, top, width), -1);
	float r[4][4];
	UNROLL for (int i = 0; i < 4; i++) UNROLL for (int j = i; j < 4; j++) {
		float v = ROW(system, top + i)[top + j];
		UNROLL for (int k = 0; k < i; k++) v -= r[k][i] * r[k][j];
		r[i][j] = j == i ? 1 / root(all(v))[0] : v * r[i][i];
	}
	UNROLL for (int i = 0; i < 4; i++) inverses[top + i] = r[i][i];
	SWEEP(width,
		vec done[4];
		UNROLL for (int i = 0; i < 4; i++) {
			vec v = GET(ROW(rows, i));
			UNROLL for (int k = 0; k < i; k++) v -= r[k][i] * done[k];
			PUT(ROW(rows, i), done[i] = v * r[i][i]);
		}
	)
}

INLINE void substitute_rows(matrix system, int64_t top, const float *inverses) {
	int64_t n = system.rows, width = system.cols - n, later = n - top - 4;
	matrix rows = block(system, top, n, 4, width), r = block(system, top, top, 4, 4);
	if (later) KERNEL(mul)(rows, block(system, top, top + 4, 4, later), 0, block(system, top + 4, n, later, width), -1);
	SWEEP(width,
		vec done[4];
		UNROLL for (int i = 3; i >= 0; i--) {
			vec v = GET(ROW(rows, i));
			UNROLL for (int k = 3; k > i; k--) v -= ROW(r, i)[k] * done[k];
			PUT(ROW(rows, i), done[i] = v * inverses[top + i]);
		}
	)
}

void KERNEL(solve)(matrix system) {
	float inverses[64];
	for (int64_t top = 0; top < system.rows; top += 4) factor_rows(system, top, inverses);
	for (int64_t top = system.rows - 4; top >= 0; top -= 4) substitute_rows(system, top, inverses);
}
