// Vector twins of restore.go, which names the constants.

void KERNEL(restore)(matrix observed, matrix model, matrix cleaned, const band *bands, float floor, float *scratch) {
	int64_t n = observed.cols, count = observed.rows;
	float *pixel = scratch, *power = scratch + n, *scores = scratch + (count + 3) * n;
	memset(pixel, 0, n * sizeof(float));
	memset(scores - 2 * n, 0, 2 * n * sizeof(float));
	memset(scores + count * n, 0, 2 * n * sizeof(float));
	for (int64_t b = 0; b < count; b++) {
		float precision = bands[b].precision;
		SWEEP(n, PUT(scores + b * n, (GET(ROW(cleaned, b)) - GET(ROW(model, b))) * precision);)
	}
	for (int64_t b = 0; b < count; b++) {
		const float *s = scores + b * n;
		float precision = bands[b].feature_precision;
		SWEEP(n,
			vec smooth = (GET(s - 2 * n) + 2 * (GET(s - n) + GET(s) + GET(s + n)) + GET(s + 2 * n)) * precision;
			PUT(power + b * n, smooth * smooth);
			PUT(pixel, GET(pixel) + smooth * smooth);
		)
	}
	for (int64_t b = 0; b < count; b++) {
		float centre = bands[b].centre, scale = 1 / bands[b].gain, unboost = 1 / bands[b].boost, per_pixel = 1 / (2.5f * count);
		SWEEP(n,
			vec evidence = most(most(all(1), GET(power + b * n) * 0.05f), GET(pixel) * per_pixel);
			vec kept = most(all(floor), 1 - 1 / (evidence * evidence)), fit = GET(ROW(model, b)), v = GET(ROW(observed, b));
			PUT(ROW(observed, b), pick(is_number(v), (fit + kept * unboost * (GET(ROW(cleaned, b)) - fit)) * scale + centre, v));
		)
	}
}

void KERNEL(repair)(matrix observed, matrix model, matrix cleaned, matrix offsets, const band *bands) {
	for (int64_t b = 0; b < observed.rows; b++) {
		band p = bands[b];
		float scale = 1 / p.gain;
		SWEEP(observed.cols,
			vec v = GET(ROW(observed, b)), fit = GET(ROW(model, b)), offset = GET(ROW(offsets, b));
			vec misfit = (v - p.centre) * p.gain - offset - fit, score = misfit * p.precision;
			vec kept = pick(usable(v, LIVE), v - offset * scale, fit * scale + p.centre);
			vec out = pick(below(all(0.5f), (GET(ROW(cleaned, b)) - fit) / misfit), kept, fit * scale + p.centre);
			out = pick(below(size_of(score), all(3)), kept, out);
			PUT(ROW(observed, b), pick(is_number(v), out, v));
		)
	}
}

void KERNEL(removed)(matrix to, matrix before, matrix after, matrix offsets, const band *bands) {
	for (int64_t b = 0; b < to.rows; b++) {
		band p = bands[b];
		SWEEP(to.cols,
			vec score = ((GET(ROW(before, b)) - GET(ROW(after, b))) * p.gain - GET(ROW(offsets, b))) * p.precision;
			PUT(ROW(to, b), only(usable(score, LIVE), score));
		)
	}
}

void KERNEL(patch_sums)(matrix to, matrix above, matrix here, matrix under, float limit, float *scratch) {
	int64_t n = to.cols;
	float *down = scratch + 5 * n + 1;
	memset(scratch, 0, (6 * n + 2) * sizeof(float));
	for (int64_t b = 0; b < to.rows + 2; b++) {
		if (b < to.rows) {
			const float *p = ROW(above, b), *q = ROW(here, b), *r = ROW(under, b);
			SWEEP(n, PUT(down, clip(GET(p), limit) + clip(GET(q), limit) + clip(GET(r), limit));)
		} else {
			memset(down, 0, n * sizeof(float));
		}
		float *boxes[5], *out = b < 2 ? scratch + b % 5 * n : ROW(to, b - 2);
		UNROLL for (int i = 0; i < 5; i++) boxes[i] = scratch + (b + 5 - i) % 5 * n;
		SWEEP(n,
			vec box = GET(down - 1) + GET(down) + GET(down + 1);
			PUT(out, box + 2 * (GET(boxes[1]) + GET(boxes[2]) + GET(boxes[3])) + GET(boxes[4]));
			PUT(boxes[0], box);
		)
	}
}
