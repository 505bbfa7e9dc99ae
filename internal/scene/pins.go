package scene

import (
	"math"
	"slices"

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
		var values []float32
		for row := range sample.Rows {
			values = append(values, sample.Line(band, row)...)
		}
		values = slices.DeleteFunc(values, cube.Missing)
		slices.Sort(values)
		all[band].low = extremeIfCommon(values, spike)
		if len(values) > 0 && values[0] > 0 && cube.Missing(all[band].low) {
			all[band].low = 0
		}
		slices.Reverse(values)
		all[band].high = extremeIfCommon(values, spike)
	}
	return all
}

func extremeIfCommon(sorted []float32, ratio int) float32 {
	repeats := func(from []float32) int { return slices.IndexFunc(from, func(v float32) bool { return v != from[0] }) }
	if own := repeats(sorted); own > 0 && own >= ratio*repeats(sorted[own:]) {
		return sorted[0]
	}
	return float32(math.NaN())
}
