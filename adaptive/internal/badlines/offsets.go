// Package badlines finds the few detectors of a tile that fail outright: dead ones, and those with a large offset,
// which may start or end part of the way along. The instrument model takes the small errors that all detectors have.
//
//	observed = scene + offset[band, line] + noise
//
// A line whose mean misfit m over n samples has |m|√n above a threshold gets the offset m, and any other none
// (hard thresholding). The fit updates the Offsets in each pass.
package badlines

import (
	"math"

	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// A line is a stripe if its mean is this many standard errors from zero.
	stripeScore = 3.5
	// It is a partial one if leaving out some chunks explains this much more, in squared scores.
	partialGain = 20
	// A raised strip this many lines wide is scene, not a detector.
	broadLines = 5
	// A line is the scene's if its mean keeps its sign from band to band this often; by chance it is half.
	agreeingShare = 0.75
	// noWeight keeps the mean of an empty line finite.
	noWeight = 1e-6
)

// Offsets holds an offset for every band and line, in each chunk of rows and each phase.
type Offsets struct {
	lines geometry.Lines
	bands int
	// Each has one row for every (chunk, phase, band), and one column a line.
	offsets, sums, weights linalg.Matrix
}

// NewOffsets returns zero offsets for a tile's lines.
func NewOffsets(lines geometry.Lines, bands int, buffer *work.Buffer) *Offsets {
	rows, count := work.Chunks*lines.Phases*bands, lines.Count()
	memory := buffer.Matrix(3*rows, count)
	clear(memory.Top(rows).Data)
	return &Offsets{
		lines: lines, bands: bands,
		offsets: memory.Top(rows), sums: memory.Block(rows, 0, rows, count), weights: memory.Block(2*rows, 0, rows, count),
	}
}

func (s *Offsets) index(chunk, phase, band int) int {
	return (chunk*s.lines.Phases+phase)*s.bands + band
}

// Under returns the parts of the three arrays that lie under one image row.
func (s *Offsets) Under(chunk, row int) (offsets, sums, weights linalg.Matrix) {
	first, phase := s.lines.At(row)
	_, columns := s.lines.Size()
	under := func(m linalg.Matrix) linalg.Matrix { return m.Block(s.index(chunk, phase, 0), first, s.bands, columns) }
	return under(s.offsets), under(s.sums), under(s.weights)
}

// ClearSums starts a pass over a chunk.
func (s *Offsets) ClearSums(chunk int) {
	for _, m := range []linalg.Matrix{s.sums, s.weights} {
		clear(m.Block(s.index(chunk, 0, 0), 0, s.lines.Phases*s.bands, m.Cols).Data)
	}
}

// Strength is the root mean square of the offsets over all samples, in deviations of the noise.
func (s *Offsets) Strength(params []kernel.Band) float64 {
	var squares, samples float64
	for i := range s.offsets.Rows {
		precision := params[i%s.bands].Precision
		for line, weight := range s.weights.Row(i) {
			score := s.offsets.Row(i)[line] * precision
			squares += float64(weight * score * score)
			samples += float64(weight)
		}
	}
	return math.Sqrt(squares / max(samples, 1))
}

// Update re-estimates the offsets from the sums of a pass that was made with these bands.
// With `partial`, stripes may start and end.
func (s *Offsets) Update(team work.Team, params []kernel.Band, partial bool) {
	for phase := range s.lines.Phases {
		means := linalg.New(s.bands, s.lines.Count())
		profiles := make([]profile, s.bands)
		team.Each(s.bands, func(_ *work.Scratch, band int) {
			profiles[band] = s.gather(phase, band, params[band].Precision, means.Row(band))
		})
		inScene := sceneLines(means)
		team.Each(s.bands, func(_ *work.Scratch, band int) {
			for line, isScene := range inScene {
				var scene float32
				if isScene {
					scene = kernel.MedianOfFiveRows(means, band, line)
				}
				score, from, to := profiles[band].estimate(line, scene, partial)
				for chunk := range work.Chunks {
					offset := &s.offsets.Row(s.index(chunk, phase, band))[line]
					*offset = 0
					if chunk >= from && chunk < to {
						*offset = score / params[band].Precision
					}
				}
			}
		})
	}
}

// gather adds the present offsets back to the sums, and sets each line's mean.
func (s *Offsets) gather(phase, band int, precision float32, means []float32) (p profile) {
	for chunk := range work.Chunks {
		i := s.index(chunk, phase, band)
		p.sums[chunk], p.weights[chunk] = s.sums.Row(i), s.weights.Row(i)
		for line, offset := range s.offsets.Row(i) {
			p.sums[chunk][line] += offset * precision * p.weights[chunk][line]
		}
	}
	for line := range means {
		sum, weight := p.over(line, 0, work.Chunks)
		means[line] = sum / weight
	}
	return p
}

// sceneLines marks the lines whose means run smoothly through the bands. Detectors fail band by
// band, so these are roads and the like that the model has yet to learn.
func sceneLines(means linalg.Matrix) []bool {
	agreeing := make([]int32, means.Cols)
	for band := 1; band < means.Rows; band++ {
		before := means.Row(band - 1)
		for line, v := range means.Row(band) {
			agreeing[line] += int32(^(math.Float32bits(v) ^ math.Float32bits(before[line])) >> 31)
		}
	}
	inScene := make([]bool, means.Cols)
	for line, count := range agreeing {
		inScene[line] = float64(count) > agreeingShare*float64(means.Rows-1)
	}
	return inScene
}
