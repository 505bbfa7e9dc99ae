package adaptive

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

type commonValue struct {
	value float32
	share float64
}

const (
	// A stuck value is seen at least this often in the sample, and this many times as often as
	// the values next to it. Coarse integers are common, but so are their neighbours.
	leastRepeats, spikeRatio = 6, 5
	// A value that fills more of a band than this is the band's level, or its clipped edge.
	largestStuckShare = 0.35
)

// commonValues returns up to two values that are far commoner than those next to them.
func commonValues(sample []float32) (spikes []commonValue) {
	const slots = 4 * sampleSize
	var values [slots]float32
	var counts [slots]uint16
	var frequent []uint32
	valid := 0
	for _, v := range sample {
		if cube.Missing(v) {
			continue
		}
		v += 0 // negative zero is zero
		slot := math.Float32bits(v) * 0x9e3779b1 >> 16 % slots
		for counts[slot] > 0 && values[slot] != v {
			slot = (slot + 1) % slots
		}
		values[slot], valid = v, valid+1
		if counts[slot]++; counts[slot] == leastRepeats {
			frequent = append(frequent, slot)
		}
	}
	slices.SortStableFunc(frequent, func(a, b uint32) int { return int(counts[b]) - int(counts[a]) })
	// In integer data the commonest values are ordinary ones, so the extremes are tried too.
	if len(frequent) > 4 {
		byValue := func(a, b uint32) int { return int(math.Copysign(1, float64(values[a]-values[b]))) }
		frequent = append(frequent[:2:2], slices.MinFunc(frequent[2:], byValue), slices.MaxFunc(frequent[2:], byValue))
	}
	for _, slot := range frequent {
		count := int(counts[slot])
		if len(spikes) < 2 && float64(count) <= largestStuckShare*float64(valid) && count >= spikeRatio*commonestBeside(sample, values[slot]) {
			spikes = append(spikes, commonValue{values[slot], float64(count) / float64(valid)})
		}
	}
	return spikes
}

// commonestBeside counts the commoner of the nearest values above and below.
func commonestBeside(sample []float32, value float32) int {
	above, below := float32(math.Inf(1)), float32(math.Inf(-1))
	var aboveCount, belowCount int
	for _, v := range sample {
		// Written so that the branch is rarely taken, whichever side v is on.
		if (v-below)*(above-v) < 0 || v == value {
			continue
		}
		switch {
		case v == above:
			aboveCount++
		case v == below:
			belowCount++
		case v > value && v < above:
			above, aboveCount = v, 1
		case v < value && v > below:
			below, belowCount = v, 1
		}
	}
	return max(aboveCount, belowCount)
}

// followsScene tells clouds, dark water and flat areas from faults. A fault strikes anywhere, but a
// real value occurs where the neighbouring bands predict something close to it.
func followsScene(sample linalg.Matrix, bands []kernel.Band, band int, value float32) bool {
	const enough = 96
	standard := (value - bands[band].Centre) * bands[band].Gain
	first := max(0, min(band-2, len(bands)-5))
	var distance, count [2]float32 // at other pixels, and at those that have the value
	for i, v := range sample.Row(band) {
		has := 0
		if v == value {
			has = 1
		}
		if count[has] == enough {
			continue
		}
		low, high, sum := float32(math.Inf(1)), float32(math.Inf(-1)), float32(0)
		for b := first; b < first+5; b++ {
			if other := (sample.Row(b)[i] - bands[b].Centre) * bands[b].Gain; b != band {
				low, high, sum = min(low, other), max(high, other), sum+other
			}
		}
		if miss := (sum-low-high)/2 - standard; !cube.Missing(miss) {
			distance[has] += max(miss, -miss)
			count[has]++
		}
	}
	return count[1] == 0 || distance[1]*count[0] < 0.45*distance[0]*count[1]
}
