package scene

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// The check for lost signal looks at what a method removed from a tile. Noise is unrelated a few
// pixels away, and a stripe is related in one direction only. Scene is related in all.
var lossSteps = [...]struct{ across, down int }{{0, 0}, {3, 0}, {0, 3}, {2, 2}, {-2, 2}}

const (
	lossReach = 3 // the longest step
	// The sample of a tile. It fits in the memory that a worker holds for reading.
	lossBands, lossPixels, fewestLossPixels = 32, 2048, 100

	// A band has lost signal if what was removed correlates by this much with itself in every
	// direction, or by this much with the detail that is left, as after too much smoothing.
	leastCoherence, leastLikeness = 0.13, 0.3
	// Either must be this many standard errors, and concern this share of the band's variance.
	leastSignificance, leastLostShare = 4, 0.002
	// A tile has lost signal if this share of its bands has.
	leastLostBands = 0.1

	// What was removed is limited to this multiple of its upper quartile, so that impulses do not drown it.
	impulseLimit, upperQuartile = 3, 0.75
)

// lossCheck holds a sample of a tile from before it was solved.
type lossCheck struct {
	bands []int
	// places index Cube.Data in band 0: for each pixel, one for each of the lossSteps.
	places []int
	before [][]float32
}

func startLossCheck(tile *cube.Cube) lossCheck {
	var c lossCheck
	rows := max(0, tile.Rows-lossReach)
	columns := max(0, tile.Columns-2*lossReach)
	count := min(lossPixels, rows*columns)
	for i := range count {
		from := i * rows * columns / count
		to := (i + 1) * rows * columns / count
		_, jitter := math.Modf(float64(i) * math.Phi) // a regular grid could fall in step with stripes
		pixel := from + int(jitter*float64(to-from))
		for _, step := range lossSteps {
			row := pixel/columns + step.down
			column := pixel%columns + lossReach + step.across
			c.places = append(c.places, row*tile.Bands*tile.Columns+column)
		}
	}
	bands := min(tile.Bands, lossBands)
	for i := range bands {
		band := (2*i + 1) * tile.Bands / (2 * bands)
		c.bands = append(c.bands, band)
		c.before = append(c.before, c.gather(make([]float32, len(c.places)), tile, band))
	}
	return c
}

func (c lossCheck) gather(into []float32, tile *cube.Cube, band int) []float32 {
	for i, place := range c.places {
		into[i] = tile.Data[place+band*tile.Columns]
	}
	return into
}

// lostBands returns the sampled bands of the solved tile that have lost signal, or nil if too few have.
func (c lossCheck) lostBands(tile *cube.Cube) (lost []int) {
	after := make([]float32, len(c.places))
	for i, band := range c.bands {
		removed, kept := validChanges(c.before[i], c.gather(after, tile, band))
		if holdsScene(removed, kept) {
			lost = append(lost, band)
		}
	}
	if float64(len(lost)) < leastLostBands*float64(len(c.bands)) {
		return nil
	}
	return lost
}

// validChanges drops the pixels that have a missing sample at any step. It works in place.
func validChanges(before, after []float32) (removed, kept []float32) {
	removed = before[:0]
	kept = after[:0]
	for i := 0; i < len(before); i += len(lossSteps) {
		if slices.ContainsFunc(before[i:i+len(lossSteps)], cube.Missing) {
			continue
		}
		for j := i; j < i+len(lossSteps); j++ {
			removed = append(removed, before[j]-after[j])
			kept = append(kept, after[j])
		}
	}
	return removed, kept
}

func holdsScene(removed, kept []float32) bool {
	const steps = len(lossSteps)
	pixels := len(removed) / steps
	if pixels < fewestLossPixels {
		return false
	}
	limitImpulses(removed)
	var withStep [steps]covariance
	var withDetail, detail, level covariance
	for i := 0; i < len(removed); i += steps {
		var around float32
		for step := range steps {
			withStep[step].add(removed[i], removed[i+step])
			around += kept[i+step] / float32(steps)
		}
		withDetail.add(removed[i], kept[i]-around)
		detail.add(kept[i]-around, kept[i]-around)
		level.add(kept[i]-kept[0], kept[i]-kept[0])
	}
	variance := withStep[0].value()
	coherent := variance
	for _, c := range withStep {
		coherent = min(coherent, c.value())
	}
	chance := leastSignificance / math.Sqrt(float64(pixels))
	matters := leastLostShare * level.value()
	likeness := withDetail.value() / math.Sqrt(variance*detail.value())
	isCoherent := coherent > max(leastCoherence, chance)*variance && coherent > matters
	isDetail := likeness > max(leastLikeness, chance) && likeness*likeness*variance > matters
	return isCoherent || isDetail
}

// limitImpulses centres the values too. A few hundred of them tell their spread well enough.
func limitImpulses(values []float32) {
	const enough = 256
	var some []float32
	for i := 0; i < len(values); i += len(values)/enough + 1 {
		some = append(some, values[i])
	}
	centre := stat.Median(some)
	for i, v := range some {
		some[i] = max(v-centre, centre-v)
	}
	limit := impulseLimit * stat.Quantile(some, upperQuartile)
	for i, v := range values {
		values[i] = max(-limit, min(limit, v-centre))
	}
}

type covariance struct{ count, sumA, sumB, products float64 }

func (c *covariance) add(a, b float32) {
	c.count++
	c.sumA += float64(a)
	c.sumB += float64(b)
	c.products += float64(a) * float64(b)
}

func (c *covariance) value() float64 { return (c.products - c.sumA*c.sumB/c.count) / c.count }
