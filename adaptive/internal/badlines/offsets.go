// Package badlines finds the few detectors of a tile that fail outright: dead ones, and those with a large offset,
// which may start or end part of the way along. The instrument model takes the small errors that all detectors have.
//
//	observed = scene + offset[band, line] + noise
//
// A line whose mean misfit m over n samples has (1-h)|m|√n above a threshold gets the offset m, and one below it none, with a
// ramp between them (firm thresholding). h is the band's leverage, and n is less if stretches of the line disagree.
// The fit updates the Offsets in each pass.
package badlines

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// A line is a stripe if its mean is this many standard errors from zero.
	stripeScore = 3.5
	// It is a partial one if leaving out some chunks explains this much more, in squared scores.
	partialGain = 20
	// A raised strip this many lines wide, in which each has likeShare of the offset, is scene and not a detector.
	broadLines, likeShare = 5, 0.4
	// A line is the scene's if its mean keeps its sign from band to band this often; by chance it is half.
	agreeingShare = 0.75
)

// Offsets holds an offset for every band and line, in each chunk of rows and each phase.
type Offsets struct {
	// SparePlumes asks for more evidence that an offset is the line's own.
	SparePlumes bool
	// WholeLines allows no offset to start or end.
	WholeLines bool

	lines sensor.Lines
	bands int
	// Each has one row for every (chunk, phase, band), and one column a line.
	offsets, sums, weights linalg.Matrix
	// totals has three rows for each band, as kernel.FoldLines gives them.
	totals   linalg.Matrix
	strength float64
}

const totalRows = 3

// NewOffsets returns zero offsets for a tile's lines.
func NewOffsets(lines sensor.Lines, bands int, buffer *work.Buffer) *Offsets {
	rows, count := work.Chunks*lines.Phases*bands, lines.Count()
	memory := buffer.Matrix(3*rows, count)
	clear(memory.Top(rows).Data)
	return &Offsets{
		lines: lines, bands: bands, totals: linalg.New(totalRows*bands, count),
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

// Lines are those of the tile.
func (s *Offsets) Lines() sensor.Lines { return s.lines }

// ClearSums starts a pass over a chunk.
func (s *Offsets) ClearSums(chunk int) {
	for _, m := range []linalg.Matrix{s.sums, s.weights} {
		clear(m.Block(s.index(chunk, 0, 0), 0, s.lines.Phases*s.bands, m.Cols).Data)
	}
}

// Strength is the root mean square of the offsets over all samples, in deviations of the noise.
func (s *Offsets) Strength() float64 { return s.strength }

// Update re-estimates the offsets from the sums of a pass that was made with these bands, and a model of that leverage.
// With `partial`, stripes may start and end.
func (s *Offsets) Update(team work.Team, params []kernel.Band, leverage []float64, partial bool) {
	if rows, _ := s.lines.Size(); rows < shortestLine {
		return // a few pixels in a column are as likely scene
	}
	means := linalg.Matrix{Rows: s.bands, Cols: s.totals.Cols, Stride: totalRows * s.totals.Cols, Data: s.totals.Data}
	squares, samples := make([]float64, s.bands), make([]float64, s.bands)
	for phase := range s.lines.Phases {
		team.Each(s.bands, func(_ *work.Scratch, band int) {
			p := s.profile(phase, band)
			kernel.FoldLines(p.totals, p.sums, p.weights, p.offsets, params[band].Precision)
		})
		limits := sceneLimits(means)
		team.Each(s.bands, func(_ *work.Scratch, band int) {
			p := s.profile(phase, band)
			p.measureDispersion()
			p.shown = float32(max(0, 1-leverage[band]))
			weights, partGains := p.totals.Row(1), p.totals.Row(2)
			var bandSamples float32
			for line, offset := range means.Row(band) {
				var scene float32
				if limit := limits[line]; limit > 0 {
					scene = max(-limit, min(limit, kernel.MedianOfFiveRows(means, band, line)))
				}
				bandSamples += weights[line]
				mayBePartial := partial && !s.WholeLines && partGains[line] > partialGain
				if mayBePartial || p.belief(offset-scene, weights[line]) > 0 {
					squares[band] += p.setOffset(line, scene, mayBePartial, params[band].Precision)
				}
			}
			samples[band] += float64(bandSamples)
		})
	}
	s.strength = math.Sqrt(floats.Sum(squares) / max(floats.Sum(samples), 1))
}

func (s *Offsets) profile(phase, band int) profile {
	chunks := func(m linalg.Matrix) linalg.Matrix {
		first := m.Data[s.index(0, phase, band)*m.Stride:]
		return linalg.Matrix{Rows: work.Chunks, Cols: m.Cols, Stride: s.index(1, 0, 0) * m.Stride, Data: first}
	}
	totals := s.totals.Block(totalRows*band, 0, totalRows, s.totals.Cols)
	return profile{sums: chunks(s.sums), weights: chunks(s.weights), offsets: chunks(s.offsets), totals: totals, sparePlumes: s.SparePlumes}
}

// sceneLimits returns how much of each line's mean may be the scene's, or 0. Detectors fail band by band, so lines whose
// means run smoothly through the bands are roads and the like that the model has yet to learn.
func sceneLimits(means linalg.Matrix) []float32 {
	// Stripes in a few bands running are smooth too, but far larger than the rest of their line.
	const upperQuartile, reach = 0.75, 4
	agreeing := make([]int32, means.Cols)
	for band := 1; band < means.Rows; band++ {
		before := means.Row(band - 1)
		for line, v := range means.Row(band) {
			agreeing[line] += int32(^(math.Float32bits(v) ^ math.Float32bits(before[line])) >> 31)
		}
	}
	limits := make([]float32, means.Cols)
	sizes := make([]float32, means.Rows)
	for line, count := range agreeing {
		if float64(count) <= agreeingShare*float64(means.Rows-1) {
			continue
		}
		for band := range sizes {
			sizes[band] = max(means.Row(band)[line], -means.Row(band)[line])
		}
		limits[line] = reach * stat.Quantile(sizes, upperQuartile)
	}
	return limits
}
