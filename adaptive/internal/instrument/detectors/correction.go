package detectors

import (
	"slices"

	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Correction undoes the faults of one family of lines: a sample becomes sample·scale + shift.
// It depends only on a sample's place in the scene, so tiles agree where they overlap.
type Correction struct {
	lines geometry.Lines
	division
	scales linalg.Matrix
	// shifts has one matrix, or under drift one for the middle of each segment, between which it is interpolated.
	shifts []linalg.Matrix
}

func newCorrection(lines geometry.Lines, d division, bands int) *Correction {
	count := lines.Count()
	scales := linalg.Dense(bands, count, slices.Repeat([]float32{1}, bands*count))
	return &Correction{lines: lines, division: d, scales: scales, shifts: []linalg.Matrix{linalg.New(bands, count)}}
}

// divide goes on to divide each sample's distance from a pivot by a gain.
func (c *Correction) divide(gain, pivot func(band, line int) float32) {
	for band := range c.scales.Rows {
		for line := range c.scales.Cols {
			by, about := gain(band, line), pivot(band, line)
			c.scales.Row(band)[line] /= by
			for _, shifts := range c.shifts {
				shifts.Row(band)[line] = (shifts.Row(band)[line]-about)/by + about
			}
		}
	}
}

// subtract goes on to subtract offsets, times a shape along the lines unless that is nil.
func (c *Correction) subtract(offsets linalg.Matrix, shape []float32) {
	for len(c.shifts) < len(shape) {
		c.shifts = append(c.shifts, linalg.Dense(offsets.Rows, offsets.Cols, slices.Clone(c.shifts[0].Data)))
	}
	for i, shifts := range c.shifts {
		amount := float32(1)
		if shape != nil {
			amount = shape[i]
		}
		kernel.Combine(shifts, 1, shifts, -amount, offsets)
	}
}

// ToFileUnits converts a correction that was found in the bands' standard units.
func (c *Correction) ToFileUnits(bands []kernel.Band) {
	for _, shifts := range c.shifts {
		for b, band := range bands {
			for line, scale := range c.scales.Row(b) {
				shifts.Row(b)[line] = shifts.Row(b)[line]/band.Gain + band.Centre*(1-scale)
			}
		}
	}
}

// spot is where a pixel finds its correction.
type spot struct {
	line, knot int
	// onward is the share of the way to the next knot.
	onward float32
}

func (c *Correction) locate(row, column int) spot {
	if c.lines.Turned {
		row, column = column, row
	}
	first, _ := c.lines.At(row)
	s := spot{line: first + column}
	if knots := len(c.shifts); knots > 1 {
		at := (float32(row)+0.5)*float32(knots)/float32(c.period) - 0.5
		at = max(0, min(float32(knots-1), at))
		s.knot = min(int(at), knots-2)
		s.onward = at - float32(s.knot)
	}
	return s
}

// Apply corrects a part of one row of the scene, from the given column.
func (c *Correction) Apply(samples linalg.Matrix, row, column int) {
	var spots []spot
	if c.lines.Turned {
		spots = make([]spot, samples.Cols)
		for x := range spots {
			spots[x] = c.locate(row, column+x)
		}
	}
	if c.lines.Turned {
		c.applyAlong(samples, spots)
	} else {
		c.applyAcross(samples, c.locate(row, column))
	}
}

// applyAcross corrects a row that meets one line after another, from the given spot.
func (c *Correction) applyAcross(row linalg.Matrix, first spot) {
	under := func(m linalg.Matrix) linalg.Matrix { return m.Block(0, first.line, row.Rows, row.Cols) }
	later := c.shifts[min(first.knot+1, len(c.shifts)-1)]
	kernel.Correct(row, under(c.scales), under(c.shifts[first.knot]), under(later), first.onward)
}

// applyAlong corrects a row that runs along the lines, a stretch of one line at a time.
func (c *Correction) applyAlong(row linalg.Matrix, spots []spot) {
	onward := make([]float32, len(spots))
	for from, to := 0, 0; from < len(spots); from = to {
		first := spots[from]
		for to < len(spots) && spots[to].line == first.line && spots[to].knot == first.knot {
			onward[to] = spots[to].onward
			to++
		}
		under := func(m linalg.Matrix) linalg.Matrix { return m.Block(0, first.line, row.Rows, 1) }
		later := c.shifts[min(first.knot+1, len(c.shifts)-1)]
		stretch := row.Block(0, from, row.Rows, to-from)
		kernel.CorrectAlong(stretch, under(c.scales), under(c.shifts[first.knot]), under(later), onward[from:to])
	}
}
