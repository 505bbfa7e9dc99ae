// Package stat has order statistics in linear time; gonum's need sorted float64 input.
package stat

import "math"

// MADToSigma turns a median absolute deviation into a Gaussian standard deviation.
const MADToSigma = 1.4826

// Quantile returns the value that the given share of values lies below, or 0 for none.
// It reorders values, which must hold no NaN.
func Quantile[T float32 | float64](values []T, share float64) T {
	if len(values) == 0 {
		return 0
	}
	k := min(int(share*float64(len(values))), len(values)-1)
	for len(values) > 1 {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := median3(a, b, c)
		below := partition(values, pivot, false)
		if k < below {
			values = values[:below]
			continue
		}
		if below == 0 { // ties with the pivot must be split off too, or nothing shrinks
			if below = partition(values, pivot, true); k < below || below == 0 {
				return pivot
			}
		}
		values, k = values[below:], k-below
	}
	return values[0]
}

// Median is the middle Quantile.
func Median[T float32 | float64](values []T) T { return Quantile(values, 0.5) }

func median3[T float32 | float64](a, b, c T) T { return max(min(a, b), min(max(a, b), c)) }

// partition moves the values below pivot (or up to it) to the front and counts them.
// It always swaps, because a branch here would be mispredicted half the time.
func partition[T float32 | float64](values []T, pivot T, inclusive bool) int {
	count := 0
	for i, v := range values {
		values[i], values[count] = values[count], v
		step := 0
		if v < pivot {
			step = 1
		}
		if inclusive && v == pivot {
			step = 1
		}
		count += step
	}
	return count
}

// RobustVariance estimates the variance of values about zero, so that a few large ones count little: the
// squares are capped at 2.5 deviations, as their median gives those. It overwrites values.
func RobustVariance[T float32 | float64](values []T) float64 {
	const limit, cappedShare = 2.5 * 2.5, 0.9776 // the share of a Gaussian's variance that the cap leaves
	for i, v := range values {
		values[i] = v * v
	}
	ceiling := limit * MADToSigma * MADToSigma * float64(Median(values))
	sum := 0.0
	for _, square := range values {
		sum += AtMost(float64(square), ceiling)
	}
	return sum / float64(max(len(values), 1)) / cappedShare
}

// RunningMedian returns, for each value, the median of those up to `reach` places from it.
func RunningMedian[T float32 | float64](values []T, reach int) []T {
	medians := make([]T, len(values))
	var window []T
	for i := range values {
		window = append(window[:0], values[max(0, i-reach):min(len(values), i+reach+1)]...)
		medians[i] = Median(window)
	}
	return medians
}

// Mean is 0 for no values.
func Mean[T float32 | float64](values []T) T {
	var sum float64
	for _, v := range values {
		sum += float64(v)
	}
	return T(sum / float64(max(len(values), 1)))
}

// RootMeanSquare is 0 for no values.
func RootMeanSquare[T float32 | float64](values []T) float64 {
	var sum float64
	for _, v := range values {
		sum += float64(v) * float64(v)
	}
	return math.Sqrt(sum / float64(max(len(values), 1)))
}

// AtMost is min for an inner loop whose values seldom pass the limit. Go's own min takes many steps to handle NaN and -0.
func AtMost[T float32 | float64](v, limit T) T {
	if v > limit {
		return limit
	}
	return v
}

// AtLeast is the like for max.
func AtLeast[T float32 | float64](v, limit T) T {
	if v < limit {
		return limit
	}
	return v
}
