package scene

import (
	"math"

	"hsiclean/cube"
)

// pins are the values of a band that are no measurement, such as saturation and the zero of a dead detector.
// A correction leaves them as they are, because a method knows them by their being equal. NaN is none.
type pins struct{ low, high float32 }

func (p pins) hold(v float32) bool { return v == p.low || v == p.high }

// findPins takes an extreme that is far commoner than the value next to it, and a zero that lies below all.
func findPins(sample *cube.Cube) []pins {
	const spike = 5
	all := make([]pins, sample.Bands)
	for band := range all {
		low, isLowCommon := extreme(sample, band, -1, spike)
		high, isHighCommon := extreme(sample, band, 1, spike)
		all[band] = pins{float32(math.NaN()), float32(math.NaN())}
		if isLowCommon {
			all[band].low = low
		} else if low > 0 {
			all[band].low = 0
		}
		if isHighCommon {
			all[band].high = high
		}
	}
	return all
}

// extreme returns a band's furthest value on the side of a sign, and whether that is `ratio` times as common as the next.
func extreme(sample *cube.Cube, band int, sign float32, ratio int) (value float32, isCommon bool) {
	type tally struct {
		value float32
		count int
	}
	first := tally{value: float32(math.Inf(-1))}
	next := first
	for row := range sample.Rows {
		for _, v := range sample.Line(band, row) {
			switch v *= sign; {
			case !(v >= next.value):
			case v > first.value:
				first, next = tally{v, 1}, first
			case v == first.value:
				first.count++
			case v > next.value:
				next = tally{v, 1}
			default:
				next.count++
			}
		}
	}
	return sign * first.value, next.count > 0 && first.count >= ratio*next.count
}
