// Vector twins of errors.go.

INLINE vec wiener_error(vec twice, float noise) {
	vec power = twice * twice * 0.25f;
	return noise * power / (power + noise);
}

void KERNEL(add_haar_errors)(matrix to, matrix top_left, matrix top_right, matrix bottom_left, matrix bottom_right, const float *noise, float weight) {
	for (int64_t y = 0; y < to.rows; y++) SWEEP(to.cols,
		vec p = GET(ROW(top_left, y)), q = GET(ROW(top_right, y)), r = GET(ROW(bottom_left, y)), s = GET(ROW(bottom_right, y));
		vec errors = wiener_error(p + q - r - s, noise[0]) + wiener_error(p - q + r - s, noise[1]) + wiener_error(p - q - r + s, noise[2]);
		PUT(ROW(to, y), GET(ROW(to, y)) + weight * errors);
	)
}

void KERNEL(deviations)(matrix variances, matrix result, matrix model, const error_terms *terms) {
	for (int64_t b = 0; b < variances.rows; b++) {
		error_terms t = terms[b];
		SWEEP(variances.cols,
			vec m = GET(ROW(model, b)), kept = (GET(ROW(result, b)) - t.centre) * t.gain - m;
			vec square = pick(below(kept * kept, all(t.most_kept)), kept * kept, all(t.most_kept));
			m = most(m, all(t.darkest));
			vec noise = (GET(ROW(variances, b)) + t.floor + square) * (t.shape[0] + m * (t.shape[1] + m * t.shape[2]));
			PUT(ROW(variances, b), root(most(noise + t.offsets + t.gains * (m - t.dark) * (m - t.dark), all(0))) * (1 / t.gain));
		)
	}
}
