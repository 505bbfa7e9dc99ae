package badlines

import "hsiclean/adaptive/internal/work"

// profile is one band's lines in one phase: for each chunk, the weighted sum of their whole
// offsets in noise deviations, and its weight.
type profile struct{ sums, weights [work.Chunks][]float32 }

// over returns a line's sum and weight across some chunks.
func (p *profile) over(line, from, to int) (sum, weight float32) {
	for chunk := from; chunk < to; chunk++ {
		sum += p.sums[chunk][line]
		weight += p.weights[chunk][line]
	}
	return sum, weight + noWeight
}

// estimate returns a line's offset beyond the scene's part of its mean, and the chunks that have it.
func (p *profile) estimate(line int, scene float32, partial bool) (offset float32, from, to int) {
	from, to = 0, work.Chunks
	if partial {
		from, to = p.bestPart(line)
	}
	sum, weight := p.over(line, from, to)
	offset = sum/weight - scene
	if offset*offset*weight < stripeScore*stripeScore || p.isBroad(line, from, to, offset) {
		return 0, 0, 0
	}
	return offset, from, to
}

// bestPart finds the run of chunks that explains a line clearly better than all of them do, or else returns all.
func (p *profile) bestPart(line int) (from, to int) {
	const fewestSamples = 3
	var bound float32
	for chunk := range work.Chunks {
		sum := p.sums[chunk][line]
		bound += sum * sum / (p.weights[chunk][line] + noWeight)
	}
	from, to = 0, work.Chunks
	sum, weight := p.over(line, from, to)
	best := sum*sum/weight + partialGain
	for a := 0; a < work.Chunks && bound > best; a++ {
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

// isBroad reports that a line is one of broadLines neighbours with a like mean.
func (p *profile) isBroad(line, from, to int, mean float32) bool {
	const likeShare = 0.4
	width := 1
	for _, step := range [2]int{-1, 1} {
		for other := line + step; other >= 0 && other < len(p.sums[0]) && width < broadLines; other += step {
			sum, weight := p.over(other, from, to)
			if sum/weight/mean < likeShare {
				break
			}
			width++
		}
	}
	return width >= broadLines
}
