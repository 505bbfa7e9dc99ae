// Vector twins of weigh.go, which names the constants.

INLINE mask usable(vec v, band b, mask live) {
	return both(both(live, below(size_of(v), all(INFINITY))), both(differ(v, all(b.stuck[0])), differ(v, all(b.stuck[1]))));
}

INLINE vec flip(vec v, ivec sign) { return (vec)((ivec)v ^ sign); }
INLINE vec rough_log2(vec v) { return __builtin_convertvector((ivec)v - 0x3f800000, vec) * 0x1p-23f; }
INLINE vec rough_exp2(vec v) { return (vec)(__builtin_convertvector(v * 0x1p23f, ivec) + 0x3f800000); }

// exp2_positive is good to 1 part in 10,000.
INLINE vec exp2_positive(vec v) {
	ivec whole = __builtin_convertvector(v, ivec);
	vec f = v - __builtin_convertvector(whole, vec);
	return (vec)((ivec)(1 + f * (0.69512f + f * (0.22764f + f * 0.07707f))) + (whole << 23));
}

void KERNEL(spectral_median)(matrix to, matrix observed, const band *bands, float *scratch) {
	int64_t n = to.cols;
	for (int64_t b = 0; b < to.rows; b++) {
		band p = bands[b];
		SWEEP(n,
			vec v = GET(ROW(observed, b));
			PUT(scratch + b * n, pick(usable(v, p, LIVE), clip((v - p.centre) * p.gain, 1e6f), b ? GET(scratch + (b - 1) * n) : all(0)));
		)
	}
	for (int64_t b = 0; b < to.rows; b++) {
		const float *window = scratch + (b < 2 ? 0 : b + 3 > to.rows ? to.rows - 5 : b - 2) * n;
		SWEEP(n,
			vec p = GET(window), q = GET(window + n), r = GET(window + 2 * n), s = GET(window + 3 * n);
			vec low = most(least(p, q), least(r, s)), high = least(most(p, q), most(r, s));
			PUT(ROW(to, b), most(least(low, high), least(most(low, high), GET(window + 4 * n))));
		)
	}
}

void KERNEL(scores)(matrix to, matrix observed, matrix model, const band *bands, float limit) {
	for (int64_t b = 0; b < to.rows; b++) {
		band p = bands[b];
		SWEEP(to.cols,
			vec v = GET(ROW(observed, b));
			PUT(ROW(to, b), only(usable(v, p, LIVE), clip(((v - p.centre) * p.gain - GET(ROW(model, b))) * p.precision, limit)));
		)
	}
}

void KERNEL(weigh)(weighing w, float *sums) {
	int64_t n = w.observed.cols, bands = w.observed.rows;
	float *gates = w.scratch, *count = w.scratch + n, *scores = w.scratch + 4 * n;
	memset(w.scratch, 0, 4 * n * sizeof(float));
	memset(scores + bands * n, 0, 2 * n * sizeof(float));
	for (int64_t b = 0; b < bands; b++) {
		band p = w.bands[b];
		SWEEP(n,
			vec v = GET(ROW(w.observed, b));
			mask ok = usable(v, p, LIVE);
			vec score = only(ok, clip(((v - p.centre) * p.gain - GET(ROW(w.offsets, b)) - GET(ROW(w.model, b))) * p.precision, 1e6f));
			PUT(scores + b * n, score);
			PUT(gates, GET(gates) + only(ok, rough_log2(size_of(score) + 0.5f)));
			PUT(count, GET(count) + only(ok, all(1)));
		)
	}
	vec misfit = all(0), pixels = all(0);
	SWEEP(n,
		vec typical = rough_exp2(GET(gates) / most(GET(count), all(1)));
		mask some = below(all(0), GET(count));
		misfit += only(some, least(typical, all(2 * w.typical)));
		pixels += only(some, all(1));
		PUT(gates, most(all(1), 2.35f * (typical / w.typical - 0.64f)) * w.widen);
	)
	sums[0] = total(misfit), sums[1] = total(pixels);
	for (int64_t b = 0; b < bands; b++) {
		band p = w.bands[b];
		const float *here = scores + b * n;
		float *line_sum = ROW(w.line_sum, b), *line_weight = ROW(w.line_weight, b), to_units = p.boost / p.precision;
		vec valid = all(0), weights = all(0), squares = all(0), isolated = all(0);
		SWEEP(n,
			mask ok = usable(GET(ROW(w.observed, b)), p, LIVE);
			vec score = GET(here);
			ivec sign = (ivec)score & (int)0x80000000;
			vec before = flip(GET(here - n), sign), after = flip(GET(here + n), sign);
			vec beside = most(least(before, most(after, flip(GET(here - 2 * n), sign))), least(after, flip(GET(here + 2 * n), sign)));
			vec fit = GET(ROW(w.model, b)), slack = most(all(1), (size_of(fit) - 3) * (0.4f * p.precision));
			vec gate = most(most(GET(gates), slack), p.support * (beside - 2)), scaled = score / gate, square = least(scaled * scaled, all(80));
			vec weight = only(ok, 1 / (1 + p.odds * gate * exp2_positive(square * 0.72134752f))), line = only(ok, weight + 0.02f);
			PUT(ROW(w.cleaned, b), fit + weight * score * to_units);
			valid += only(ok, all(1)), weights += weight, squares += weight * square;
			isolated += only(both(both(ok, below(beside, all(2))), below(weight, all(0.1f))), all(1));
			PUT(line_sum, GET(line_sum) + line * clip(score, 1000));
			PUT(line_weight, GET(line_weight) + line);
		)
		w.tallies[b].isolated += total(isolated);
		w.tallies[b].valid += total(valid), w.tallies[b].weight += total(weights), w.tallies[b].square += total(squares) * w.widen * w.widen;
	}
}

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
