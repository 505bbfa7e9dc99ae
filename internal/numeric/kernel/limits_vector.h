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

INLINE unsigned selected(vec v, interval r, const int within) {
	mask outside = differ(least(all(r.high), most(all(r.low), v)), v); // NaN too
	return within ? ~bits(outside) & bits(first_lanes(LANES)) : bits(both(outside, is_number(v)));
}

// list_bits has no branch on the bits, which are random where impulses are common. It may write to all 32 places.
INLINE int64_t list_bits(int *places, int first, unsigned found) {
	typedef int four __attribute__((vector_size(16)));
	static const four set_bits[16] = {
		{0}, {0}, {1}, {0, 1}, {2}, {0, 2}, {1, 2}, {0, 1, 2}, {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3},
	};
	int64_t count = 0;
	UNROLL for (int i = 0; i < 32; i += 4) {
		four own = set_bits[found >> i & 15] + (first + i);
		memcpy(places + count, &own, sizeof own);
		count += __builtin_popcount(found >> i & 15);
	}
	return count;
}

INLINE int64_t select_typed(int *places, matrix m, const interval *ranges, const int within) {
	int64_t count = 0;
	for (int64_t row = 0; row < m.rows; row++) {
		interval r = ranges[row];
		if (r.low != r.low) continue;
		const float *line = ROW(m, row);
		int64_t done = 0;
		for (; done + 32 <= m.cols; done += 32) {
			FETCH(ROW(m, row + 2) + done), FETCH(ROW(m, row + 2) + done + 16);
			unsigned found = 0;
			UNROLL for (int i = 0; i < 32; i += LANES) found |= selected(load_whole(line + done + i), r, within) << i;
			if (found) count += list_bits(places + count, row * m.cols + done, found);
		}
		line += done;
		SWEEP(m.cols - done,
			for (unsigned found = selected(GET(line), r, within) & bits(LIVE); found; found &= found - 1)
				places[count++] = row * m.cols + done + at + __builtin_ctz(found);
		)
	}
	return count;
}

int64_t KERNEL(select)(int *places, matrix m, const interval *ranges, int within) {
	return within ? select_typed(places, m, ranges, 1) : select_typed(places, m, ranges, 0);
}
