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

// The rows of the scratch. The scores have two rows of zeros on either side.
enum { GATES, USABLE_BANDS, NARROWING, BREADTH, SURE_LINE, SCORES = 7 };

INLINE int is_everywhere(mask m) { return bits(m) == bits(first_lanes(LANES)); }

// score_pixels fills the scores, and sets each pixel's gate and its count of usable samples.
INLINE void score_pixels(weighing w, int64_t stride, float *sums) {
	int64_t n = w.observed.cols;
	float *gates = w.scratch + GATES * stride, *count = w.scratch + USABLE_BANDS * stride;
	for (int64_t b = 0; b < w.observed.rows; b++) {
		band p = w.bands[b];
		const float *observed = ROW(w.observed, b), *offsets = ROW(w.offsets, b), *model = ROW(w.model, b);
		float *scores = w.scratch + (SCORES + b) * stride;
		SWEEP(n,
			vec v = GET(observed), score = ((v - p.centre) * p.gain - GET(offsets) - GET(model)) * p.precision;
			if (lanes < LANES) score = only(LIVE, score);
			vec size = size_of(score);
			if (__builtin_expect(!is_everywhere(below(size, all(1e6f))), 0)) {
				mask ok = usable(v, LIVE);
				score = only(ok, clip(score, 1e6f));
				size = pick(ok, size_of(score), all(0.5f)); // which adds nothing to the gate
				store_whole(count + at, load_whole(count + at) - pick(ok, all(0), all(1)));
			}
			store_whole(scores + at, score);
			store_whole(gates + at, load_whole(gates + at) + rough_log2(size + 0.5f));
		)
	}
	vec misfit = all(0), pixels = all(0);
	SWEEP(n,
		vec bands = only(LIVE, GET(count) + (float)w.observed.rows), typical = rough_exp2(GET(gates) / most(bands, all(1)));
		vec gate = most(all(1), 2.35f * (typical / w.typical - 0.64f)) * w.widen, trust = least(all(1), 2 * w.widen / gate);
		mask some = below(all(0), bands);
		misfit += only(some, least(typical, all(2 * w.typical)));
		pixels += only(some, all(1));
		PUT(count, bands), PUT(gates, gate);
		PUT(w.scratch + NARROWING * stride, 1 / gate), PUT(w.scratch + BREADTH * stride, rough_log2(gate));
		PUT(w.scratch + SURE_LINE * stride, 1.02f * trust * trust * GET(w.line_shares));
	)
	sums[0] = total(misfit), sums[1] = total(pixels);
}

INLINE void weigh_band(weighing w, int64_t b, int64_t stride, const int counted) {
	band p = w.bands[b];
	const float *gates = w.scratch + GATES * stride, *narrowing = w.scratch + NARROWING * stride, *breadth = w.scratch + BREADTH * stride;
	const float *sure_line = w.scratch + SURE_LINE * stride, *here = w.scratch + (SCORES + b) * stride;
	const float *observed = ROW(w.observed, b), *model = ROW(w.model, b);
	float *cleaned = ROW(w.cleaned, b), *line_sum = ROW(w.line_sum, b), *line_weight = ROW(w.line_weight, b);
	float to_units = p.boost / p.precision;
	vec sure_limit = -10 - rough_log2(all(p.odds));
	// The weights of the samples that are sure add up to their count, so only what the others lack is summed.
	vec unusable = all(0), doubt = all(0), squares = all(0), isolated = all(0);
	SWEEP(w.observed.cols,
		mask ok = usable(GET(observed), LIVE);
		vec score = load_whole(here + at), fit = GET(model), narrow = load_whole(narrowing + at), square = (score * narrow) * (score * narrow);
		vec kept = score, line = load_whole(sure_line + at);
		mask sure = below(square * 0.72134752f + load_whole(breadth + at), sure_limit);
		if (bits(both(sure, ok)) != bits(LIVE)) {
			vec gate = most(load_whole(gates + at), most(all(1), (size_of(fit) - 3) * (0.4f * p.precision))), beside = all(0);
			if (counted || p.support) {
				ivec sign = (ivec)score & (int)0x80000000;
				vec before = flip(load_whole(here + at - stride), sign), after = flip(load_whole(here + at + stride), sign);
				beside = most(least(before, most(after, flip(load_whole(here + at - 2 * stride), sign))), least(after, flip(load_whole(here + at + 2 * stride), sign)));
				gate = most(gate, p.support * (beside - 2));
			}
			narrow = pick(sure, narrow, 1 / gate);
			square = least((score * narrow) * (score * narrow), all(80));
			vec weight = only(ok, pick(sure, all(1), 1 / (1 + p.odds * gate * exp2_positive(square * 0.72134752f))));
			vec trust = least(all(1), 2 * w.widen * narrow);
			kept *= weight, square *= weight, line = only(ok, (weight + 0.02f) * trust * trust * GET(w.line_shares));
			unusable += only(LIVE, pick(ok, all(0), all(1))), doubt += only(ok, 1 - weight);
			isolated += only(both(both(ok, below(beside, all(2))), below(weight, all(0.1f))), all(1));
		}
		PUT(cleaned, fit + kept * to_units);
		if (counted) {
			squares += square;
			PUT(line_sum, GET(line_sum) + line * clip(score, 1000));
			PUT(line_weight, GET(line_weight) + line);
		}
	)
	if (!counted) return;
	tally *t = w.tallies + b;
	float valid = w.observed.cols - total(unusable);
	t->valid += valid, t->weight += valid - total(doubt), t->square += total(squares) * w.widen * w.widen, t->isolated += total(isolated);
}

void KERNEL(weigh)(weighing w, float *sums) {
	int64_t bands = w.observed.rows, stride = (w.observed.cols + 15) / 16 * 16;
	memset(w.scratch, 0, SCORES * stride * sizeof(float));
	memset(w.scratch + (SCORES + bands) * stride, 0, 2 * stride * sizeof(float));
	score_pixels(w, stride, sums);
	for (int64_t b = 0; b < bands; b++) w.tallies ? weigh_band(w, b, stride, 1) : weigh_band(w, b, stride, 0);
}
