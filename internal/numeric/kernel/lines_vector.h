// Vector twins of lines.go.

void KERNEL(correct)(matrix row, matrix scales, matrix shifts, matrix later, float onward, const float *fixed) {
	for (int64_t b = 0; b < row.rows; b++) SWEEP(row.cols,
		vec v = GET(ROW(row, b)), shift = GET(ROW(shifts, b));
		mask changes = both(is_number(v), both(differ(v, all(fixed[2 * b])), differ(v, all(fixed[2 * b + 1]))));
		shift += onward * (GET(ROW(later, b)) - shift);
		PUT(ROW(row, b), pick(changes, v * GET(ROW(scales, b)) + shift, v));
	)
}

void KERNEL(add_weighted)(matrix to, matrix x, const float *weights) {
	for (int64_t b = 0; b < to.rows; b++) SWEEP(to.cols, PUT(ROW(to, b), GET(ROW(to, b)) + GET(weights) * GET(ROW(x, b)));)
}

void KERNEL(add_slopes)(matrix products, matrix squares, matrix row, matrix means, matrix model, const float *weights) {
	for (int64_t b = 0; b < row.rows; b++) SWEEP(row.cols,
		vec v = GET(ROW(model, b)), weighted = GET(weights) * v;
		PUT(ROW(products, b), GET(ROW(products, b)) + weighted * (GET(ROW(row, b)) - GET(ROW(means, b)) - v));
		PUT(ROW(squares, b), GET(ROW(squares, b)) + weighted * v);
	)
}
