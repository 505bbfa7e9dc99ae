package bands

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// commonValue is a spike in a band's histogram.
type commonValue struct {
	value float32
	share float64
}

const (
	// A spike is seen this many times as often as the values next to it, even if those were seen once more.
	spikeRatio   = 5
	leastRepeats = 2 * spikeRatio
	// If those have a share of one in this many, the band has so few levels that any may stand out.
	coarseLevels = 50
	// A value that fills more of a band than this is the band's level, or its clipped edge.
	largestStuckShare = 0.45
	mostStuck         = 2
)

// markStuck sorts each band's suspects into stuck values and real ones.
func (t Table) markStuck(team work.Team, c *cube.Cube, sample linalg.Matrix, places []pixel, suspects [][]commonValue) {
	team.Each(t.Count(), func(_ *work.Scratch, band int) {
		facts := &t.Facts[band]
		for _, suspect := range suspects[band] {
			units := t.Params[band]
			byBands := func(i int) float32 { return neighboursMedian(sample, t.Params, band, i)/units.Gain + units.Centre }
			byPixels := func(i int) float32 { return meanAround(c, band, places[i], suspect.value) }
			if suspect.share > largestStuckShare || followsScene(sample.Row(band), suspect.value, byBands) ||
				followsScene(sample.Row(band), suspect.value, byPixels) || fillsAreas(c, band, sample.Row(band), places, suspect.value) {
				facts.Flat = append(facts.Flat, suspect.value)
				continue
			}
			facts.Stuck = append(facts.Stuck, suspect.value)
			facts.StuckShare += suspect.share
		}
	})
}

// commonValues returns up to mostStuck values that are far commoner than those next to them.
func commonValues(sample []float32) (spikes []commonValue) {
	const (
		slots         = 4 * SampleSize
		fibonacciHash = 0x9e3779b1
	)
	var values [slots]float32
	var counts [slots]uint16
	var frequent []uint32
	valid := 0
	for _, v := range sample {
		if cube.Missing(v) {
			continue
		}
		v += 0 // negative zero is zero
		slot := math.Float32bits(v) * fibonacciHash >> 16 % slots
		for counts[slot] > 0 && values[slot] != v {
			slot = (slot + 1) % slots
		}
		valid++
		values[slot] = v
		counts[slot]++
		if counts[slot] == leastRepeats {
			frequent = append(frequent, slot)
		}
	}
	byValue := func(a, b uint32) int { return cmp.Compare(values[a], values[b]) }
	slices.SortFunc(frequent, func(a, b uint32) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), byValue(a, b)) })
	// In integer data the commonest values are ordinary ones, so the two extremes are tried too.
	if len(frequent) > mostStuck+2 {
		lowest := slices.MinFunc(frequent[mostStuck:], byValue)
		highest := slices.MaxFunc(frequent[mostStuck:], byValue)
		frequent = append(frequent[:mostStuck], lowest, highest)
	}
	for _, slot := range frequent {
		count := int(counts[slot])
		if len(spikes) == mostStuck {
			break
		}
		beside := commonestBeside(sample, values[slot])
		if count >= spikeRatio*(beside+1) && beside*coarseLevels < valid {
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

// fillsAreas reports a value that mostly lies in patches wider than dead lines are. Zeros do so where data was lost.
func fillsAreas(c *cube.Cube, band int, sample []float32, places []pixel, value float32) bool {
	const side, enoughPixels = 7, 32
	inside, all := 0, 0
	for i := 0; i < len(sample) && all < enoughPixels && value != 0; i++ {
		if sample[i] != value {
			continue
		}
		all++
		if shorter, _ := runsThrough(c, band, places[i], side); shorter == side {
			inside++
		}
	}
	return 2*inside > all
}

// followsScene tells clouds, dark water and flat areas from faults. A fault strikes anywhere, but a
// real value occurs where the neighbouring bands, or pixels, predict something close to it.
func followsScene(sample []float32, value float32, predict func(pixel int) float32) bool {
	const (
		enoughPixels = 96
		// Where a real value occurs, the prediction misses it by under this share of what it does elsewhere.
		closer = 0.45
	)
	var with, without struct{ distance, count float32 }
	for pixel, v := range sample {
		group := &without
		if v == value {
			group = &with
		}
		if group.count == enoughPixels {
			continue
		}
		miss := predict(pixel) - value
		if !cube.Missing(miss) {
			group.distance += max(miss, -miss)
			group.count++
		}
	}
	return with.count == 0 || with.distance*without.count < closer*without.distance*with.count
}

// meanAround is that of the four pixels beside one, except those that have some value. It is NaN if none is left.
func meanAround(c *cube.Cube, band int, at pixel, except float32) float32 {
	var sum, count float32
	for _, step := range [...]pixel{{0, -1}, {0, 1}, {-1, 0}, {1, 0}} {
		row, column := at.row+step.row, at.column+step.column
		if row < 0 || row >= c.Rows || column < 0 || column >= c.Columns {
			continue
		}
		if v := c.At(band, row, column); kernel.Usable(v) && v != except {
			sum += v
			count++
		}
	}
	return sum / count
}

// neighboursMedian is the median of the four nearest other bands at one pixel, in standard units.
func neighboursMedian(sample linalg.Matrix, units []kernel.Band, band, pixel int) float32 {
	const window = 5
	first := max(0, min(band-window/2, len(units)-window))
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	var sum float32
	for b := first; b < first+window; b++ {
		if b == band {
			continue
		}
		v := (sample.Row(b)[pixel] - units[b].Centre) * units[b].Gain
		low, high = min(low, v), max(high, v)
		sum += v
	}
	return (sum - low - high) / 2
}
