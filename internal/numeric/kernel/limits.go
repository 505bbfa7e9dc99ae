package kernel

import "hsiclean/cube"

// Range is an interval of a band's values. The layout is that of `interval` in kernels.h.
type Range struct{ Low, High float32 }

// WidenRanges extends each band's range to the finite samples of a row.
func WidenRanges(ranges []Range, row Matrix) {
	if active != portable {
		widenRangesVector(ranges, row)
		return
	}
	for b := range row.Rows {
		for _, v := range row.Row(b) {
			if Usable(v) {
				ranges[b] = Range{min(ranges[b].Low, v), max(ranges[b].High, v)}
			}
		}
	}
}

// Blend moves each band of a row a share of the way to the result, which it first brings within the band's range.
// A sample stays bit for bit if it is missing, if its result is not finite, or if the share is 0.
func Blend(row, result Matrix, ranges []Range, shares []float32) {
	if active != portable {
		blendVector(row, result, ranges, shares)
		return
	}
	for b, share := range shares[:row.Rows] {
		line := row.Row(b)
		for i, target := range result.Row(b) {
			if share == 0 || cube.Missing(line[i]) || !Usable(target) {
				continue
			}
			target = max(ranges[b].Low, min(ranges[b].High, target))
			if share < 1 && Usable(line[i]) {
				target += (1 - share) * (line[i] - target)
			}
			line[i] = target
		}
	}
}

// Select lists the samples that lie within their row's range, or else those that lie outside it. NaN does neither, and
// a range of NaN skips its row. A sample's place is row·Cols + column. The memory needs room for all of them.
func Select(memory []int32, m Matrix, ranges []Range, within bool) (places []int32) {
	if active != portable {
		return memory[:selectVector(memory[:m.Rows*m.Cols], m, ranges, within)]
	}
	places = memory[:0]
	for row, r := range ranges[:m.Rows] {
		for x, v := range m.Row(row) {
			if (within && v >= r.Low && v <= r.High) || (!within && (v < r.Low || v > r.High)) {
				places = append(places, int32(row*m.Cols+x))
			}
		}
	}
	return places
}
