package badlines

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// profile is one band's lines in one phase.
type profile struct {
	// These have a row for each chunk: the weighted sum of the lines' whole offsets in noise deviations, its weight,
	// and the offsets that are subtracted.
	sums, weights, offsets linalg.Matrix
	totals                 linalg.Matrix
	// dispersion is the variance of a usual line's mean, beyond what its noise explains.
	dispersion float32
	// shown is the share of an offset that the misfit shows. The model repeats the rest, so over the passes a little
	// scene in the misfit would add up to a large offset.
	shown       float32
	sparePlumes bool
}

// over returns a line's sum and weight across some chunks.
func (p *profile) over(line, from, to int) (sum, weight float32) {
	for chunk := from; chunk < to; chunk++ {
		sum += p.sums.Data[chunk*p.sums.Stride+line]
		weight += p.weights.Data[chunk*p.weights.Stride+line]
	}
	return sum, weight + kernel.NoWeight
}

// measureDispersion gives an empirical null (Efron 2004): a line must stand out from the others, not only from its noise.
// It goes by the smallest quarter of the scores, because stripes may be in half of the lines.
func (p *profile) measureDispersion() {
	const quartileToSigma = 3.14
	// The variance of the scores is 1 for noise, and a quartile may give this much by chance.
	const chance = 2
	var sizes, weights []float32
	for line, weight := range p.totals.Row(1) {
		if mean := p.totals.Row(0)[line]; weight >= 1 {
			sizes = append(sizes, mean*mean*weight)
			weights = append(weights, weight)
		}
	}
	p.dispersion = max(0, quartileToSigma*quartileToSigma*stat.Quantile(sizes, 0.25)-chance) / max(stat.Median(weights), 1)
}

// belief rises from 0 to 1 as a line's mean passes stripeScore standard errors.
func (p *profile) belief(mean, weight float32) float32 {
	const margin = 0.5
	mean *= p.shown
	square := mean * mean * weight / (1 + weight*p.dispersion)
	if square < (stripeScore-margin)*(stripeScore-margin) {
		return 0
	}
	return float32(stat.Ramp(math.Sqrt(float64(square)), stripeScore-margin, stripeScore+margin))
}

// setOffset gives a line its offset beyond the scene's part of its mean, in the chunks that have it.
// It returns the sum of its squared score over the samples.
func (p *profile) setOffset(line int, scene float32, partial bool, precision float32) float64 {
	from, to := 0, work.Chunks
	if partial {
		from, to = p.bestPart(line)
	}
	sum, weight := p.over(line, from, to)
	score := sum/weight - scene
	shared := p.sharedPart(line, from, to, score)
	own, counted := score, weight
	if p.sparePlumes {
		own, counted = score*(1-shared), weight*plumeDoubt(from, to)
	}
	counted /= p.disagreement(line, from, to)
	score *= p.belief(own, counted) * float32(1-stat.Ramp(float64(shared), likeShare, 1.5*likeShare))
	for chunk := from; chunk < to; chunk++ {
		p.offsets.Row(chunk)[line] = score / precision
	}
	return float64(score * score * weight)
}

// disagreement is the variance of some chunks' means over what their noise explains, and at least 1. A fault is the same in all.
func (p *profile) disagreement(line, from, to int) float32 {
	sum, weight := p.over(line, from, to)
	var squares float32
	for chunk := from; chunk < to; chunk++ {
		part, partWeight := p.over(line, chunk, chunk+1)
		difference := part/partWeight - sum/weight
		squares += partWeight * difference * difference
	}
	return max(1, squares/float32(max(1, to-from-1)))
}

// plumeDoubt is how much a line's samples count for. A part of a line may well be a plume, so it must stand out further.
func plumeDoubt(from, to int) float32 {
	const partTrust = 0.15
	if to-from < work.Chunks {
		return partTrust
	}
	return 1
}

// bestPart finds the run of chunks that explains a line clearly better than all of them do, or else returns all.
func (p *profile) bestPart(line int) (from, to int) {
	const fewestSamples = 3
	from, to = 0, work.Chunks
	sum, weight := p.over(line, from, to)
	best := sum*sum/weight + partialGain
	for a := range work.Chunks {
		for b := a + 1; b <= work.Chunks; b++ {
			// A short run inside the line is more likely a target; at its end it may be a stripe that starts.
			plausible := b-a > 1 || a == 0 || b == work.Chunks
			sum, weight = p.over(line, a, b)
			if plausible && weight > fewestSamples && sum*sum/weight > best {
				from, to = a, b
				best = sum * sum / weight
			}
		}
	}
	return from, to
}

// sharedPart is the share of a line's mean that broadLines around it have, itself included.
func (p *profile) sharedPart(line, from, to int, mean float32) float32 {
	const reach = broadLines - 2
	var shares [2*reach + 1]float32
	for i := range shares {
		if other := line + i - reach; other >= 0 && other < p.sums.Cols {
			sum, weight := p.over(other, from, to)
			shares[i] = sum / weight / mean
		}
	}
	slices.Sort(shares[:])
	return max(0, shares[len(shares)-broadLines])
}
