package detectors

import (
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Panel is a part of the scene, without outliers or missing samples, in the orientation of the lines that it is added to.
type Panel struct {
	Bands *cube.Cube
	// Components holds the basis's strong components, and then a band that is 1 at the valid pixels.
	Components *cube.Cube
	// Window is where the panel lies in the scene, as the scene lies.
	Window cube.Window
}

// NewPanel adds the components to a part of the scene.
func NewPanel(bands *cube.Cube, void []bool, at cube.Window, basis Basis, threads int) Panel {
	strong := basis.strong()
	p := Panel{bands, cube.New(strong+1, bands.Rows, bands.Columns), at}
	parallel.For(threads, bands.Rows, func(_, row int) {
		kernel.Mul(rowOf(p.Components, row).Top(strong), linalg.AsIs, basis.Analysis.Top(strong), rowOf(bands, row))
		for x, isVoid := range void[row*bands.Columns:][:bands.Columns] {
			if !isVoid {
				p.Components.Set(strong, row, x, 1)
			}
		}
	})
	return p
}

// Turned returns the transposed panel. Its bands go into the given memory.
func (p Panel) Turned(memory []float32, threads int) Panel {
	bands := &cube.Cube{Bands: p.Bands.Bands, Rows: p.Bands.Columns, Columns: p.Bands.Rows, Data: memory[:len(p.Bands.Data)]}
	components := cube.New(p.Components.Bands, bands.Rows, bands.Columns)
	kernel.TransposeCube(bands, p.Bands, threads)
	kernel.TransposeCube(components, p.Components, threads)
	return Panel{bands, components, p.Window}
}

// valid is 1 at the valid pixels, and 0 at the others.
func (p Panel) valid() linalg.Matrix {
	c := p.Components
	return linalg.Dense(c.Rows, c.Bands*c.Columns, c.Data).Block(0, (c.Bands-1)*c.Columns, c.Rows, c.Columns)
}

func rowOf(c *cube.Cube, row int) linalg.Matrix { return linalg.Dense(c.Bands, c.Columns, c.Row(row)) }

// placement says where each row of a panel belongs.
type placement struct {
	// local numbers the lines within the panel, and scene within the Sums. Both are of a row's first column.
	local, scene []int
	count        int // of local lines
	segments     []int
}

func (s *Sums) place(window cube.Window) placement {
	within, at := s.lines.Within(window), s.lines.Orient(window)
	p := placement{count: within.Count()}
	for row := range at.Height {
		local, _ := within.At(row)
		first, _ := s.lines.At(at.Y + row)
		p.local = append(p.local, local)
		p.scene = append(p.scene, first+at.X)
		p.segments = append(p.segments, s.segment(at.Y+row))
	}
	return p
}

// Add adds a panel to the sums. Panels should overlap by a pixel, or the steps between them are lost.
func (s *Sums) Add(p Panel, threads int) {
	if p.Bands.Columns < 2 {
		return
	}
	at := s.place(p.Window)
	weights := p.valid()
	// Resampled lines have no calm fit, and only their full disagreement tells them from the scene.
	if s.KeepBroad && !s.Resampled {
		weights = ordinariness(p.Components, s.lines.Within(p.Window))
	}
	s.addCalmSteps(p.Components, weights, at, threads)
	means := s.addValues(p.Bands, weights, at, threads)
	s.addGains(p, means, weights, at, threads)
}

// addValues returns the weighted mean of each band along each of the panel's lines.
func (s *Sums) addValues(c *cube.Cube, weights linalg.Matrix, at placement, threads int) (means linalg.Matrix) {
	means = linalg.New(c.Bands, at.count)
	totals := make([]float32, at.count)
	for row := range c.Rows {
		local, scene := totals[at.local[row]:], s.parts[at.segments[row]].values.Row(c.Bands)[at.scene[row]:]
		for x, weight := range weights.Row(row) {
			local[x] += weight
			scene[x] += weight
		}
	}
	parallel.For(threads, bandGroups, func(_, group int) {
		first, last := parallel.Span(c.Bands, bandGroups, group)
		under := func(m linalg.Matrix, line int) linalg.Matrix { return m.Block(first, line, last-first, c.Columns) }
		for row := range c.Rows {
			values := under(rowOf(c, row), 0)
			kernel.AddWeighted(under(means, at.local[row]), values, weights.Row(row))
			kernel.AddWeighted(under(s.parts[at.segments[row]].values, at.scene[row]), values, weights.Row(row))
		}
		for band := first; band < last; band++ {
			for line, total := range totals {
				means.Row(band)[line] /= total + tiny
			}
		}
	})
	return means
}

// bandGroups share a panel's bands among the threads. There are at least as many bands.
const bandGroups = 8

// tiny keeps a division by an empty sum of weights finite.
const tiny = 1e-12

// halfRows is the height of the runs of rows that go to each half in turn.
const halfRows = 16

func (s *Sums) addGains(p Panel, means, weights linalg.Matrix, at placement, threads int) {
	c, rank := p.Bands, s.basis.sceneRank()
	meanComponents := linalg.New(rank, at.count)
	kernel.Mul(meanComponents, linalg.AsIs, s.basis.Analysis.Top(rank), means)
	parallel.For(threads, bandGroups, func(_, group int) {
		first, last := parallel.Span(c.Bands, bandGroups, group)
		under := func(m linalg.Matrix, line int) linalg.Matrix { return m.Block(first, line, last-first, c.Columns) }
		centred, scene := linalg.New(rank, c.Columns), linalg.New(last-first, c.Columns)
		for row := range c.Rows {
			kernel.Combine(centred, 1, rowOf(p.Components, row).Top(rank), -1, meanComponents.Block(0, at.local[row], rank, c.Columns))
			kernel.Mul(scene, linalg.AsIs, s.basis.Synthesis.Block(first, 0, last-first, rank), centred)
			half := s.halves[row/min(halfRows, (c.Rows+1)/2)%2]
			products := under(half.products, at.scene[row])
			squares := under(half.squares, at.scene[row])
			kernel.AddSlopes(products, squares, under(rowOf(c, row), 0), under(means, at.local[row]), scene, weights.Row(row))
		}
	})
}
