package screen

import (
	"math"
	"slices"

	"hsiclean/cube"
)

// usualSentinels are what programs write for a missing sample. The largest unsigned values are not
// among them: in single samples, those are hot pixels.
var usualSentinels = []float32{
	-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -9999999, -32767, math.MinInt16, math.MinInt32,
}

const (
	// Any value beyond this may be a sentinel too, such as netCDF's 9.97e36.
	hugeValue = 1e20
	// Nothing above this is, apart from the huge.
	highestSentinel = -999
	// Others lie near a value if they are within this share of it.
	nearShare = 0.3
	// mostSuspects bounds the count in a scene whose ordinary values are huge.
	mostSuspects = 64
)

func mayBeSentinel(v float32) bool { return v <= highestSentinel || v >= hugeValue }

// sentinelCounts tallies the usual and the huge values.
type sentinelCounts map[float32]int

func (c sentinelCounts) add(samples []float32) {
	for i := 0; i < len(samples); i++ {
		v := samples[i]
		if !mayBeSentinel(v) {
			continue
		}
		first := i
		for i+1 < len(samples) && samples[i+1] == v {
			i++
		}
		isHuge := max(v, -v) >= hugeValue
		if slices.Contains(usualSentinels, v) || (isHuge && (c[v] > 0 || len(c) < mostSuspects)) {
			c[v] += i - first + 1
		}
	}
}

// isolated returns the values that stand apart from the data, sorted. One huge sample alone is an impulse.
func (c sentinelCounts) isolated(sample *cube.Cube) (sentinels []float32) {
	for v, count := range c {
		reach := nearShare * max(v, -v)
		near := 0
		for _, other := range sample.Data {
			if other > v-reach && other < v+reach && other != v && !slices.Contains(usualSentinels, other) {
				near++
			}
		}
		repeats := count > 1 || slices.Contains(usualSentinels, v)
		if repeats && (near == 0 || near*near < countOf(sample.Data, v)) {
			sentinels = append(sentinels, v)
		}
	}
	slices.Sort(sentinels)
	return sentinels
}

func countOf(samples []float32, v float32) (count int) {
	for _, sample := range samples {
		if sample == v {
			count++
		}
	}
	return count
}
