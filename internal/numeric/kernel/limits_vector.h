// Vector twins of limits.go.

void KERNEL(widen_ranges)(interval *ranges, matrix row) {
	for (int64_t b = 0; b < row.rows; b++) {
		vec low = all(ranges[b].low), high = all(ranges[b].high);
		SWEEP(row.cols,
			vec v = GET(ROW(row, b));
			mask ok = usable(v, LIVE);
			low = pick(ok, least(low, v), low);
			high = pick(ok, most(high, v), high);
		)
		for (int i = 0; i < LANES; i++) {
			ranges[b].low = low[i] < ranges[b].low ? low[i] : ranges[b].low;
			ranges[b].high = high[i] > ranges[b].high ? high[i] : ranges[b].high;
		}
	}
}

void KERNEL(blend)(matrix row, matrix result, const interval *ranges, const float *shares) {
	for (int64_t b = 0; b < row.rows; b++) {
		interval r = ranges[b];
		float rest = 1 - shares[b];
		if (shares[b] == 0) continue;
		SWEEP(row.cols,
			vec v = GET(ROW(row, b)), wanted = GET(ROW(result, b));
			vec target = most(all(r.low), least(all(r.high), wanted));
			if (rest > 0) target = pick(usable(v, LIVE), target + rest * (v - target), target);
			PUT(ROW(row, b), pick(both(is_number(v), usable(wanted, LIVE)), target, v));
		)
	}
}

INLINE int64_t select_typed(int *places, matrix m, const interval *ranges, const int within) {
	int64_t count = 0;
	for (int64_t row = 0; row < m.rows; row++) {
		interval r = ranges[row];
		if (r.low != r.low) continue;
		const float *line = ROW(m, row);
		SWEEP(m.cols,
			vec v = GET(line);
			mask outside = differ(least(all(r.high), most(all(r.low), v)), v); // NaN too
			unsigned found = (within ? ~bits(outside) : bits(both(outside, is_number(v)))) & bits(LIVE);
			for (; found; found &= found - 1) places[count++] = row * m.cols + at + __builtin_ctz(found);
		)
	}
	return count;
}

int64_t KERNEL(select)(int *places, matrix m, const interval *ranges, int within) {
	return within ? select_typed(places, m, ranges, 1) : select_typed(places, m, ranges, 0);
}
