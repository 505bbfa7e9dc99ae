package fit

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// A sample at a band's bound says only that the signal and its noise reached that far: it is censored, as in
// the Tobit model. With the bound z deviations beyond the model, its expected noise is the inverse Mills ratio
// h = φ(z)/Q(z), and the expected square of that is 1 + z·h.

// tail is the normal distribution beyond a point.
type tail struct{ chance, mean float32 }

const (
	// The table of tails runs over these scores, with so many entries for each unit.
	nearestTail, farthestTail, tailSteps = -6, 5, 32
	// Where the value at the bound is real, one further from the model than this is judged like any other sample.
	farthestReal = 3
)

var tails = func() (table [(farthestTail-nearestTail)*tailSteps + 1]tail) {
	for i := range table {
		z := nearestTail + float64(i)/tailSteps
		chance := math.Erfc(z/math.Sqrt2) / 2
		table[i] = tail{float32(chance), float32(math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) / chance)}
	}
	return table
}()

// boundTally counts the samples at one bound, and how many of them are thought to be censored and not impulses.
type boundTally struct{ count, censored float32 }

// unsaturated falls from 1 to 0 for a pixel that is saturated in a tenth of its bands. The model then misfits the others too,
// all over a cloud, and the lines through that would seem faulty.
func (w *weigher) unsaturated(at stretch) []float32 {
	const mostSaturated, saturated = 0.1, mask.Flat | mask.AtUpperBound
	shares := slices.Clone(w.ones[:at.observed.Cols])
	for band := range w.facts {
		if !w.facts[band].HasBound(bands.Upper) || w.facts[band].Flat == nil && !w.facts[band].HasCeiling {
			continue
		}
		for i, flag := range w.flags.Line(band, at.row)[at.left:][:len(shares)] {
			if flag&saturated == saturated {
				shares[i] = max(0, shares[i]-1/(mostSaturated*float32(len(w.facts))))
			}
		}
	}
	return shares
}

// censor corrects a weighing for the samples at the bounds. If the weighing has tallies, it adds to those and to `counts`.
func (w *weigher) censor(job *kernel.Weighing, at stretch, counts [][2]boundTally) {
	for b := range w.facts {
		for side, bound := range &w.facts[b].Bounds {
			if !w.facts[b].HasBound(side) {
				continue
			}
			tally, count := new(kernel.Tally), new(boundTally)
			if job.Tallies != nil {
				tally, count = &job.Tallies[b], &counts[b][side]
			}
			censorBand(job, b, w.flags.Line(b, at.row)[at.left:], bound, side, tally, count)
		}
	}
}

func censorBand(job *kernel.Weighing, b int, flags []cube.Flag, bound bands.Bound, side int, tally *kernel.Tally, count *boundTally) {
	if work.IsClear(flags) {
		return
	}
	band := &job.Bands[b]
	model, offsets, cleaned := job.Model.Row(b), job.Offsets.Row(b), job.Cleaned.Row(b)
	gates, outward := job.Gates(), float32(2*side-1)
	for i, v := range job.Observed.Row(b) {
		if flags[i]&bands.BoundFlags[side] == 0 {
			continue
		}
		count.count++
		alsoStuck := flags[i]&mask.Stuck != 0
		if alsoStuck {
			v = bound.Value
		}
		level := (v - band.Centre) * band.Gain
		z := outward * (level - offsets[i] - model[i]) * band.Precision
		if !(z < farthestTail) || (!alsoStuck && z > farthestReal) {
			continue
		}
		z = max(z, nearestTail)
		t := tails[int((z-nearestTail)*tailSteps+0.5)]
		chance := float32(1)
		if alsoStuck {
			chance = t.chance / (t.chance + bound.Impulses)
			tally.Valid += chance
			tally.Weight += chance
		} else if z > -farthestReal {
			counted := z / gates[i] * job.Widen // by the kernel
			tally.Square = max(0, tally.Square-counted*counted)
		}
		tally.Square += chance * (1 + z*t.mean)
		count.censored += chance
		cleaned[i] = model[i] + chance*outward*t.mean*band.Boost/band.Precision
	}
}

// updateBounds re-estimates the shares of impulses and of censored samples at each bound.
func updateBounds(facts []bands.Facts, counts [][2]boundTally, pixels float64) {
	const leastImpulses = 1e-4
	for b := range facts {
		for side, count := range counts[b] {
			bound := &facts[b].Bounds[side]
			bound.Impulses = max(leastImpulses, (count.count-count.censored)/float32(pixels))
			bound.Censored = count.censored / float32(pixels)
		}
	}
}
