// Vector twins of lines.go.

void KERNEL(correct)(matrix row, matrix gains, matrix offsets, matrix drift, matrix later, const float *onward) {
	for (int64_t b = 0; b < row.rows; b++) SWEEP(row.cols,
		vec start = GET(ROW(drift, b)), shift = start + GET(onward) * (GET(ROW(later, b)) - start);
		PUT(ROW(row, b), (GET(ROW(row, b)) - GET(ROW(offsets, b))) / GET(ROW(gains, b)) - shift);
	)
}

void KERNEL(correct_along)(matrix row, matrix gains, matrix offsets, matrix drift, matrix later, const float *onward) {
	for (int64_t b = 0; b < row.rows; b++) {
		float scale = 1 / *ROW(gains, b), offset = *ROW(offsets, b), start = *ROW(drift, b), change = *ROW(later, b) - start;
		SWEEP(row.cols,
			PUT(ROW(row, b), (GET(ROW(row, b)) - offset) * scale - (start + GET(onward) * change));
		)
	}
}

void KERNEL(calibrate)(float *line, const float *gains, const float *offsets, int64_t n, float share, float low, float high) {
	SWEEP(n,
		vec v = GET(line);
		mask is_free = both(is_number(v), both(differ(v, all(low)), differ(v, all(high))));
		PUT(line, pick(is_free, v + share * ((v - GET(offsets)) / GET(gains) - v), v));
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

void KERNEL(add_steps)(step_sums s) {
	SWEEP(s.weights.cols,
		vec roughness = all(s.least_roughness), gain = GET(s.gains), prior = GET(s.prior), squares = all(0), products = all(0);
		for (int64_t k = 0; k < s.components.rows; k++) {
			if (s.terms[k].roughening == 0) continue;
			vec left = GET(ROW(s.components, k)), right = GET(ROW(s.components, k) + 1);
			vec misfit = right - left - GET(ROW(s.offsets, k)) - gain * ((left + right) / 2 - s.terms[k].dark);
			roughness += misfit * misfit * s.terms[k].roughening;
		}
		for (int64_t k = 0; k < s.components.rows; k++) {
			vec left = GET(ROW(s.components, k)), right = GET(ROW(s.components, k) + 1);
			vec step = right - left, level = (left + right) / 2 - s.terms[k].dark, weight = prior / (2 + roughness * roughness * s.terms[k].texture);
			PUT(ROW(s.weights, k), GET(ROW(s.weights, k)) + weight);
			PUT(ROW(s.steps, k), GET(ROW(s.steps, k)) + weight * step);
			PUT(ROW(s.levels, k), GET(ROW(s.levels, k)) + weight * level);
			squares += weight * level * level, products += weight * level * step;
		}
		PUT(s.level_squares, GET(s.level_squares) + squares);
		PUT(s.level_steps, GET(s.level_steps) + products);
	)
}

void KERNEL(fold_lines)(matrix totals, matrix sums, matrix weights, matrix offsets, float precision) {
	SWEEP(sums.cols,
		vec whole = all(0), all_weight = all(1e-6f), apart = all(0);
		for (int64_t i = 0; i < sums.rows; i++) {
			vec weight = GET(ROW(weights, i)), sum = GET(ROW(sums, i)) + GET(ROW(offsets, i)) * precision * weight;
			PUT(ROW(sums, i), sum), PUT(ROW(offsets, i), all(0));
			whole += sum, all_weight += weight, apart += sum * sum / (weight + 1e-6f);
		}
		PUT(ROW(totals, 0), whole / all_weight), PUT(ROW(totals, 1), all_weight), PUT(ROW(totals, 2), apart - whole * whole / all_weight);
	)
}
