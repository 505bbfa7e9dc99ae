// Vector twins of weigh.go, which names the constants.

INLINE mask usable(vec v, mask live) { return both(live, below(size_of(v), all(INFINITY))); }

INLINE vec rough_log2(vec v) { return __builtin_convertvector((ivec)v - 0x3f800000, vec) * 0x1p-23f; }
INLINE vec rough_exp2(vec v) { return (vec)(__builtin_convertvector(v * 0x1p23f, ivec) + 0x3f800000); }

// exp2_positive is good to 1 part in 10,000.
INLINE vec exp2_positive(vec v) {
	ivec whole = __builtin_convertvector(v, ivec);
	vec f = v - __builtin_convertvector(whole, vec);
	return (vec)((ivec)(1 + f * (0.69512f + f * (0.22764f + f * 0.07707f))) + (whole << 23));
}

// Only the last five bands are kept, in scratch, so that they stay in the nearest cache.
void KERNEL(spectral_median)(matrix to, matrix observed, const band *bands, float *scratch) {
	int64_t n = to.cols;
	for (int64_t b = 0; b < to.rows; b++) {
		band p = bands[b];
		const float *from = ROW(observed, b), *last[4];
		float *own = scratch + b % 5 * n, *middle = ROW(to, b - 2);
		UNROLL for (int i = 0; i < 4; i++) last[i] = scratch + (b + 4 - i) % 5 * n;
		SWEEP(n,
			vec v = GET(from), q = b ? GET(last[0]) : all(0);
			v = pick(usable(v, LIVE), clip((v - p.centre) * p.gain, 1e6f), q);
			PUT(own, v);
			if (b >= 4) {
				vec r = GET(last[1]), s = GET(last[2]), t = GET(last[3]);
				vec low = most(least(q, r), least(s, t)), high = least(most(q, r), most(s, t));
				PUT(middle, most(least(low, high), least(most(low, high), v)));
			}
		)
	}
	for (int i = 0; i < 4; i++) {
		int64_t inward = i < 2 ? 1 : -1, b = i < 2 ? 1 - i : to.rows - 4 + i;
		band p = bands[b];
		SWEEP(n,
			vec v = GET(ROW(observed, b)), inner = GET(ROW(to, b + inward)), onward = 3 * inner - 2 * GET(ROW(to, b + 2 * inward));
			v = pick(usable(v, LIVE), (v - p.centre) * p.gain, inner);
			PUT(ROW(to, b), most(least(inner, onward), least(most(inner, onward), v)));
		)
	}
}

void KERNEL(scores)(matrix to, matrix observed, matrix model, const band *bands, float limit) {
	for (int64_t b = 0; b < to.rows; b++) {
		band p = bands[b];
		SWEEP(to.cols,
			vec v = GET(ROW(observed, b));
			PUT(ROW(to, b), only(usable(v, LIVE), clip(((v - p.centre) * p.gain - GET(ROW(model, b))) * p.precision, limit)));
		)
	}
}

// score_pixels fills the scores, and sets each pixel's gate and its count of usable samples.
INLINE void score_pixels(weighing w, float *scores, int64_t stride, float *sums) {
	int64_t n = w.observed.cols;
	float *gates = w.scratch, *count = gates + stride, *narrowing = gates + 2 * stride, *breadth = gates + 3 * stride;
	for (int64_t b = 0; b < w.observed.rows; b++) {
		band p = w.bands[b];
		const float *observed = ROW(w.observed, b), *offsets = ROW(w.offsets, b), *model = ROW(w.model, b);
		SWEEP(n,
			vec v = GET(observed);
			mask ok = usable(v, LIVE);
			vec score = only(ok, clip(((v - p.centre) * p.gain - GET(offsets) - GET(model)) * p.precision, 1e6f));
			store_whole(scores + b * stride + at, score);
			store_whole(gates + at, load_whole(gates + at) + only(ok, rough_log2(size_of(score) + 0.5f)));
			store_whole(count + at, load_whole(count + at) + only(ok, all(1)));
		)
	}
	vec misfit = all(0), pixels = all(0);
	SWEEP(n,
		vec typical = rough_exp2(GET(gates) / most(GET(count), all(1)));
		vec gate = most(all(1), 2.35f * (typical / w.typical - 0.64f)) * w.widen;
		mask some = below(all(0), GET(count));
		misfit += only(some, least(typical, all(2 * w.typical)));
		pixels += only(some, all(1));
		PUT(gates, gate), PUT(narrowing, 1 / gate), PUT(breadth, rough_log2(gate));
	)
	sums[0] = total(misfit), sums[1] = total(pixels);
}

INLINE void weigh_band(weighing w, int64_t b, const float *here, int64_t stride, const int counted) {
	band p = w.bands[b];
	const float *gates = w.scratch, *narrowing = gates + 2 * stride, *breadth = gates + 3 * stride;
	const float *observed = ROW(w.observed, b), *model = ROW(w.model, b);
	float *cleaned = ROW(w.cleaned, b), *line_sum = ROW(w.line_sum, b), *line_weight = ROW(w.line_weight, b);
	float to_units = p.boost / p.precision;
	vec sure_limit = -10 - rough_log2(all(p.odds));
	vec valid = all(0), weights = all(0), squares = all(0), isolated = all(0);
	SWEEP(w.observed.cols,
		mask ok = usable(GET(observed), LIVE);
		vec score = GET(here), fit = GET(model), narrow = GET(narrowing), square = (score * narrow) * (score * narrow), weight = only(ok, all(1));
		mask sure = below(square * 0.72134752f + GET(breadth), sure_limit);
		if (bits(sure) != bits(first_lanes(LANES))) {
			ivec sign = (ivec)score & (int)0x80000000;
			vec before = flip(GET(here - stride), sign), after = flip(GET(here + stride), sign);
			vec beside = most(least(before, most(after, flip(GET(here - 2 * stride), sign))), least(after, flip(GET(here + 2 * stride), sign)));
			vec slack = most(all(1), (size_of(fit) - 3) * (0.4f * p.precision));
			vec gate = most(most(GET(gates), slack), p.support * (beside - 2));
			narrow = pick(sure, narrow, 1 / gate);
			square = least((score * narrow) * (score * narrow), all(80));
			weight = pick(sure, weight, only(ok, 1 / (1 + p.odds * gate * exp2_positive(square * 0.72134752f))));
			isolated += only(both(both(ok, below(beside, all(2))), below(weight, all(0.1f))), all(1));
		}
		PUT(cleaned, fit + weight * score * to_units);
		if (counted) {
			vec trust = least(all(1), 2 * w.widen * narrow), line = only(ok, (weight + 0.02f) * trust * trust);
			valid += only(ok, all(1)), weights += weight, squares += weight * square;
			PUT(line_sum, GET(line_sum) + line * clip(score, 1000));
			PUT(line_weight, GET(line_weight) + line);
		}
	)
	if (!counted) return;
	tally *t = w.tallies + b;
	t->valid += total(valid), t->weight += total(weights), t->square += total(squares) * w.widen * w.widen, t->isolated += total(isolated);
}

void KERNEL(weigh)(weighing w, float *sums) {
	int64_t bands = w.observed.rows, stride = (w.observed.cols + 15) / 16 * 16;
	float *scores = w.scratch + 6 * stride;
	memset(w.scratch, 0, 6 * stride * sizeof(float));
	memset(scores + bands * stride, 0, 2 * stride * sizeof(float));
	score_pixels(w, scores, stride, sums);
	for (int64_t b = 0; b < bands; b++) w.tallies ? weigh_band(w, b, scores + b * stride, stride, 1) : weigh_band(w, b, scores + b * stride, stride, 0);
}
