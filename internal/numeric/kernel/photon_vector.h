// Vector twins of photon.go, which names the constants.

void KERNEL(stabilise)(matrix row, const growth *growths) {
	for (int64_t b = 0; b < row.rows; b++) {
		growth g = growths[b];
		if (g.slope > 0) SWEEP(row.cols,
			vec v = GET(ROW(row, b)), excess = v - g.level, ratio = 1 + g.slope * excess;
			vec dark = g.level + (-1.2f + (ratio - 0.16f) * 2.5f) * (1 / g.slope), lit = g.level + 2 * excess / (1 + root(most(ratio, all(0))));
			PUT(ROW(row, b), pick(below(size_of(v), all(INFINITY)), pick(below(ratio, all(0.16f)), dark, lit), v));
		)
	}
}

void KERNEL(destabilise)(matrix row, const growth *growths, float removed) {
	for (int64_t b = 0; b < row.rows; b++) {
		growth g = growths[b];
		if (g.slope > 0) SWEEP(row.cols,
			vec v = GET(ROW(row, b)), excess = v - g.level, deviation = 1 + g.slope * excess / 2;
			vec dark = g.level + (-0.84f + 0.8f * (deviation - 0.4f)) * (1 / g.slope), lit = g.level + excess * (1 + deviation) / 2 + removed * g.bias;
			PUT(ROW(row, b), pick(below(size_of(v), all(INFINITY)), pick(below(deviation, all(0.4f)), dark, lit), v));
		)
	}
}
