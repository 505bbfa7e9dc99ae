package stripes

import (
	"math"

	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Offsets holds an offset for every band and line, in each chunk of rows and each phase.
type Offsets struct {
	Direction
	bands, columns, count, first int
	// scatter is each band's variance of the offsets that all detectors have, in units of the noise's.
	scatter []float32
	// Each has one row for every (chunk, phase, band), and one column a line.
	offsets, sums, weights linalg.Matrix
}

// NewOffsets returns zero offsets for a cube that is already turned, if the direction asks for that.
func NewOffsets(d Direction, c *cube.Cube, buffer *work.Buffer) *Offsets {
	s := &Offsets{Direction: d, bands: c.Bands, columns: c.Columns, scatter: make([]float32, c.Bands)}
	s.count, s.first = d.lines(c.Rows, s.columns)
	rows := work.Chunks * d.phases * s.bands
	memory := buffer.Matrix(3*rows, s.count)
	s.offsets, s.sums, s.weights = memory.Top(rows), memory.Block(rows, 0, rows, s.count), memory.Block(2*rows, 0, rows, s.count)
	clear(s.offsets.Data)
	return s
}

func (s *Offsets) index(chunk, phase, band int) int { return (chunk*s.phases+phase)*s.bands + band }

// Under returns the parts of the three arrays that lie under one image row.
func (s *Offsets) Under(chunk, row int) (offsets, sums, weights linalg.Matrix) {
	shift, phase := s.shift(row)
	under := func(m linalg.Matrix) linalg.Matrix {
		return m.Block(s.index(chunk, phase, 0), s.first-shift, s.bands, s.columns)
	}
	return under(s.offsets), under(s.sums), under(s.weights)
}

// ClearSums starts a pass over a chunk.
func (s *Offsets) ClearSums(chunk int) {
	for _, m := range []linalg.Matrix{s.sums, s.weights} {
		clear(m.Block(s.index(chunk, 0, 0), 0, s.phases*s.bands, s.count).Data)
	}
}

// profile is one band's lines in one phase: for each chunk, the weighted sum of their whole
// offsets in noise deviations, and its weight.
type profile struct {
	sums, weights [work.Chunks][]float32
	total         []float32 // each line's weight in all chunks
}

// over returns a line's sum and weight across some chunks.
func (p *profile) over(line, from, to int) (sum, weight float32) {
	for chunk := from; chunk < to; chunk++ {
		sum, weight = sum+p.sums[chunk][line], weight+p.weights[chunk][line]
	}
	return sum, weight + 1e-6
}

const (
	// A line is a stripe if its mean is this many standard errors from zero.
	stripeScore = 3.5
	// It is a partial one if leaving out some chunks explains this much more, in squared scores.
	partialGain = 20
	// A raised strip this many lines wide is scene, not a detector.
	broadLines = 5
	// A line is the scene's if its mean keeps its sign from band to band this often; by chance it is half.
	agreeingShare = 0.75
	// Detectors scatter if their variance is this many times what noise alone would give a line's mean.
	scatterMargin = 6
)

// Update re-estimates the offsets from the sums of a pass that was made with these bands and this model.
// With `partial`, stripes may start and end.
func (s *Offsets) Update(team work.Team, params []kernel.Band, model subspace.Model, partial bool) {
	for phase := 0; phase < s.phases && !s.unconfirmed; phase++ {
		means := linalg.New(s.bands, s.count)
		profiles := make([]profile, s.bands)
		team.Each(s.bands, func(_ *work.Scratch, band int) {
			profiles[band] = s.gather(phase, band, params[band].Precision, means.Row(band))
		})
		inScene := s.sceneLines(means)
		inModel := s.measureScatter(team, model, means, profiles)
		team.Each(s.bands, func(_ *work.Scratch, band int) {
			s.estimate(phase, band, &profiles[band], means, inModel.Row(band), inScene, float32(1/float64(params[band].Precision)), partial)
		})
	}
}

// gather adds the present offsets back to the sums, and sets each line's mean.
func (s *Offsets) gather(phase, band int, precision float32, means []float32) (p profile) {
	weights := make([]float32, s.count)
	p.total = weights
	for chunk := range work.Chunks {
		i := s.index(chunk, phase, band)
		p.sums[chunk], p.weights[chunk] = s.sums.Row(i), s.weights.Row(i)
		sums, chunkWeights := p.sums[chunk][:len(means)], p.weights[chunk][:len(means)]
		for line, offset := range s.offsets.Row(i)[:len(means)] {
			sums[line] += offset * precision * chunkWeights[line]
			means[line] += sums[line]
			weights[line] += chunkWeights[line]
		}
	}
	for line, weight := range weights {
		means[line] /= weight + 1e-6
	}
	return p
}

// sceneLines marks the lines whose means run smoothly through the bands. Detectors err band by
// band, so these are roads and the like that the model has yet to learn.
func (s *Offsets) sceneLines(means linalg.Matrix) []bool {
	agree := make([]int32, s.count)
	for band := 1; band < s.bands; band++ {
		before := means.Row(band - 1)
		for line, v := range means.Row(band) {
			agree[line] += int32(^(math.Float32bits(v) ^ math.Float32bits(before[line])) >> 31)
		}
	}
	inScene := make([]bool, s.count)
	for line, count := range agree {
		inScene[line] = float64(count) > agreeingShare*float64(s.bands-1)
	}
	return inScene
}

// estimate sets one band's offsets. Where every detector is a little off, each mean is shrunk by
// its Wiener gain; a mean that stands out is taken whole.
func (s *Offsets) estimate(phase, band int, p *profile, means linalg.Matrix, inModel []float32, inScene []bool, sigma float32, trustParts bool) {
	scatter := s.scatter[band]
	for chunk := range work.Chunks {
		clear(s.offsets.Row(s.index(chunk, phase, band)))
	}
	for line, mean := range means.Row(band) {
		from, to, weight := 0, work.Chunks, p.total[line]+1e-6
		if a, b, partial := p.bestPart(line, mean*mean*weight); partial && trustParts {
			from, to = a, b
			mean, weight = p.over(line, from, to)
			mean /= weight
		}
		if inScene[line] {
			mean -= spectralMedian(means, band, line)
		}
		mean -= inModel[line]
		offset := mean
		if mean*mean < stripeScore*stripeScore*(scatter+1/weight) {
			offset *= scatter / (scatter + 1/weight)
		} else if p.isBroad(line, from, to, mean) {
			offset = 0
		}
		for chunk := from; chunk < to && offset != 0; chunk++ {
			s.offsets.Row(s.index(chunk, phase, band))[line] = offset * sigma
		}
	}
}

func spectralMedian(means linalg.Matrix, band, line int) float32 {
	var window [5]float32
	for i := range window {
		window[i] = means.Row(max(0, min(band-2, means.Rows-5)) + i)[line]
	}
	return stat.Median(window[:])
}

// bestPart finds the run of chunks that explains a line clearly better than all of them do.
func (p *profile) bestPart(line int, whole float32) (from, to int, found bool) {
	var bound float32
	for chunk := range work.Chunks {
		sum := p.sums[chunk][line]
		bound += sum * sum / (p.weights[chunk][line] + 1e-6)
	}
	best := whole + partialGain
	for a := 0; a < work.Chunks && bound > best; a++ {
		for b := a + 1; b <= work.Chunks; b++ {
			// A short run inside the line is more likely a target; at its end it may be a stripe that starts.
			if sum, weight := p.over(line, a, b); sum*sum/weight > best && (b-a > 1 || a == 0 || b == work.Chunks) && weight > 3 {
				from, to, found, best = a, b, true, sum*sum/weight
			}
		}
	}
	return from, to, found
}

// isBroad reports that a line is one of broadLines neighbours with a like mean.
func (p *profile) isBroad(line, from, to int, mean float32) bool {
	width := 1
	for _, step := range [2]int{-1, 1} {
		for other := line + step; other >= 0 && other < len(p.sums[0]) && width < broadLines; other += step {
			if sum, weight := p.over(other, from, to); sum/weight/mean < 0.4 {
				break
			}
			width++
		}
	}
	return width >= broadLines
}
