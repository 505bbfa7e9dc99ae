package report

import (
	"math"
	"slices"
)

// scale maps values from low to high onto places in a chart.
type scale struct{ low, high, from, to float64 }

// withoutOutliers drops the values that would flatten the rest: those that lie further from the middle
// four fifths than that is wide. Dropping a whole tenth allows for a run of bad bands.
func withoutOutliers(values []float64) []float64 {
	const fewest = 5
	values = finiteValues(values)
	if len(values) < fewest {
		return values
	}
	slices.Sort(values)
	tail := max(1, len(values)/10)
	low, high := values[tail], values[len(values)-1-tail]
	if low == high {
		return values
	}
	margin := high - low
	return slices.DeleteFunc(values, func(v float64) bool { return v < low-margin || v > high+margin })
}

func newScale(values []float64, from, to float64) scale {
	values = finiteValues(values)
	if len(values) == 0 {
		return scale{0, 1, from, to}
	}
	low, high := slices.Min(values), slices.Max(values)
	if high-low <= 1e-13*math.Abs(high) {
		low, high = low-1-math.Abs(low)/100, high+1+math.Abs(high)/100
	}
	return scale{low, high, from, to}
}

// padded keeps the lines off the edges, where they would be cut.
func (s scale) padded() scale {
	margin := (s.high - s.low) / 40
	return scale{s.low - margin, s.high + margin, s.from, s.to}
}

// beyond counts the finite values that the scale does not hold.
func (s scale) beyond(values []float64) (count int, farthest number) {
	var longest float64
	for _, v := range finiteValues(values) {
		distance := max(s.low-v, v-s.high)
		if distance > 0 {
			count++
		}
		if distance > longest {
			longest, farthest = distance, number(v)
		}
	}
	return count, farthest
}

// place stays within what a browser can draw.
func (s scale) place(v float64) float64 {
	const farthest = 100
	share := max(-farthest, min(farthest, (v-s.low)/(s.high-s.low)))
	return math.Round(10*(s.from+share*(s.to-s.from))) / 10
}

func (s scale) ticks() (ticks []tick) {
	values, step := s.roundValues()
	for _, v := range values {
		ticks = append(ticks, tick{s.place(v), toStep(v, step)})
	}
	return ticks
}

// roundValues are multiples of a step of 1, 2 or 5 times a power of ten.
func (s scale) roundValues() (values []float64, step float64) {
	most := min(6, math.Abs(s.to-s.from)/17) // which leaves room for the labels
	step = math.Pow(10, math.Floor(math.Log10((s.high-s.low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (s.high-s.low)/step > most {
			step *= factor
		}
	}
	for n := math.Ceil(s.low / step); n*step <= s.high && len(values) < 10; n++ {
		values = append(values, n*step)
	}
	return values, step
}

// logTicks are for a scale of decimal logarithms.
func (s scale) logTicks() (ticks []tick) {
	decades := s.high - s.low
	if decades < 1 {
		linear := scale{math.Pow(10, s.low), math.Pow(10, s.high), s.from, s.to}
		values, step := linear.roundValues()
		for _, v := range values {
			ticks = append(ticks, tick{s.place(math.Log10(v)), toStep(v, step)})
		}
		return ticks
	}
	factors := []float64{1}
	if decades < 2.5 {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(s.low); power <= s.high; power += math.Ceil(decades / 6) {
		for _, factor := range factors {
			if at := power + math.Log10(factor); at >= s.low && at <= s.high {
				ticks = append(ticks, tick{s.place(at), number(factor * math.Pow(10, power)).Digits(1)})
			}
		}
	}
	return ticks
}
