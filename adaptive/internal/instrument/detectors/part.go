package detectors

import (
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Part is what one panel adds to the Sums. Its matrices have a column for each of the panel's lines.
type Part struct {
	// first is the number, in the Sums, of the panel's first line.
	first int
	// segments are those of the Sums; the ones that the panel does not reach are empty.
	segments []segment
	halves   [2]gainSums
	// texture is each strong component's usual squared step, over `pixels`.
	texture []float32
	pixels  float64
}

// placement says where each row of a panel belongs.
type placement struct {
	// lines numbers, within the panel, the line through a row's first column.
	lines, segments []int
	count           int // of lines
}

// IsTurned reports that the panels must be Turned.
func (s *Sums) IsTurned() bool { return s.lines.Turned }

// Gather leaves the sums as they are, so calls may run at the same time. Panels should overlap by a pixel,
// or the steps between them are lost. One that has no step gives nil.
func (s *Sums) Gather(p Panel) *Part {
	if p.Bands.Columns < 2 {
		return nil
	}
	within, window := s.lines.Within(p.Window), s.lines.Orient(p.Window)
	at := placement{count: within.Count()}
	part := &Part{segments: make([]segment, s.segments)}
	for row := range window.Height {
		line, _ := within.At(row)
		index := s.segment(window.Y + row)
		at.lines = append(at.lines, line)
		at.segments = append(at.segments, index)
		if part.segments[index].values.Rows == 0 {
			part.segments[index] = newSegment(s.basis, at.count)
		}
	}
	inScene, _ := s.lines.At(window.Y)
	part.first = inScene + window.X - at.lines[0]

	weights := p.valid()
	// Resampled lines are not fitted by their smooth pixels, and only their full disagreement tells them from the scene.
	if s.KeepAnomalies && !s.Resampled {
		weights = anomalyWeights(p.Components, within)
	}
	part.addSteps(newStepFit(p.Components, s.basis.darkComponents(), weights, at), s.Resampled)
	means := part.addValues(p.Bands, weights, at)
	part.addGains(p, s.basis, means, weights, at)
	return part
}

// Add takes what Gather gave.
func (s *Sums) Add(p *Part) {
	if p == nil {
		return
	}
	for i, own := range p.segments {
		if own.values.Rows > 0 {
			s.parts[i].add(own, p.first)
			addFrom(p.first, s.parts[i].values, own.values)
		}
	}
	for i, half := range p.halves {
		addFrom(p.first, s.halves[i].products, half.products)
		addFrom(p.first, s.halves[i].squares, half.squares)
	}
	s.pixels += p.pixels
	for k, texture := range p.texture {
		s.texture[k] += p.pixels * float64(texture)
	}
}

// addFrom adds some columns to a wider matrix, from the given one.
func addFrom(first int, to, columns linalg.Matrix) {
	kernel.Add(to.Block(0, first, columns.Rows, columns.Cols), columns)
}

// addValues returns the weighted mean of each band along each of the panel's lines.
func (p *Part) addValues(c *cube.Cube, weights linalg.Matrix, at placement) (means linalg.Matrix) {
	for row := range c.Rows {
		sums := p.segments[at.segments[row]].values
		kernel.AddWeighted(sums.Block(0, at.lines[row], c.Bands, c.Columns), work.Row(c, row), weights.Row(row))
		kernel.Add(sums.Block(c.Bands, at.lines[row], 1, c.Columns), weights.Block(row, 0, 1, c.Columns))
	}
	means = linalg.New(c.Bands+1, at.count)
	for _, own := range p.segments {
		addFrom(0, means, own.values)
	}
	divideByWeights(means)
	return means.Top(c.Bands)
}

// halfRows is about the most rows that go to each half in turn. Each half has at least two such runs.
const halfRows = 16

func (p *Part) addGains(panel Panel, basis Basis, means, weights linalg.Matrix, at placement) {
	c, rank := panel.Bands, basis.sceneRank()
	for i := range p.halves {
		p.halves[i] = gainSums{linalg.New(c.Bands, at.count), linalg.New(c.Bands, at.count)}
	}
	meanComponents := linalg.New(rank, at.count)
	kernel.Mul(meanComponents, linalg.AsIs, basis.Analysis.Top(rank), means)
	centred, scene := linalg.New(rank, c.Columns), linalg.New(c.Bands, c.Columns)
	for row := range c.Rows {
		under := func(m linalg.Matrix) linalg.Matrix { return m.Block(0, at.lines[row], m.Rows, c.Columns) }
		kernel.Combine(centred, 1, work.Row(panel.Components, row).Top(rank), -1, under(meanComponents))
		kernel.Mul(scene, linalg.AsIs, basis.Synthesis.Block(0, 0, c.Bands, rank), centred)
		half := p.halves[pieceOf(row, c.Rows, max(4, c.Rows/halfRows))%2]
		kernel.AddSlopes(under(half.products), under(half.squares), work.Row(c, row), under(means), scene, weights.Row(row))
	}
}
