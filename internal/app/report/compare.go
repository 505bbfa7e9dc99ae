package report

import (
	"cmp"
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/scene"
)

// comparedSamples bounds the windows that are compared at a time.
const comparedSamples = 1 << 20

// comparison is of the whole input with the whole output, in the samples that both have.
type comparison struct {
	grid  grid
	units []unit
	// sums are those of each compared band, as it is read.
	sums []bandSums
	// cellAngles and cellPixels sum the spectral angles, in degrees, and count them.
	cellAngles []float64
	cellPixels []int
	largest    Angles
}

type bandSums struct{ before, change, count float64 }

// Angles are the spectral angles between each pixel's input and output, in degrees.
type Angles struct {
	Mean    float64 `json:"mean"`
	Largest float64 `json:"largest"`
	// Row and Column are those of the largest.
	Row    int `json:"row"`
	Column int `json:"column"`
}

// compare takes a unit for each of the bands. Every sum is made in one order, whatever the threads.
func compare(ctx context.Context, before, after scene.Reader, bands []int, units []unit, g grid, threads int) (*comparison, error) {
	c := &comparison{grid: g, units: units, sums: make([]bandSums, len(bands)), cellAngles: make([]float64, g.cells()), cellPixels: make([]int, g.cells())}
	pixels := max(1, comparedSamples/len(bands))
	width := min(g.sceneColumns, pixels)
	height := pixels / width
	var first, second cube.Cube
	for top := 0; top < g.sceneRows; top += height {
		for left := 0; left < g.sceneColumns; left += width {
			w := cube.Window{X: left, Y: top, Width: min(width, g.sceneColumns-left), Height: min(height, g.sceneRows-top)}
			for _, into := range []*cube.Cube{&first, &second} {
				*into = cube.Cube{Bands: len(bands), Rows: w.Height, Columns: w.Width, Data: buffer.Sized(into.Data, len(bands)*w.Height*w.Width)}
			}
			if err := cmp.Or(before.Read(ctx, w, bands, &first, threads), after.Read(ctx, w, bands, &second, threads)); err != nil {
				return nil, err
			}
			c.add(w, &first, &second, threads)
		}
	}
	return c, nil
}

func (c *comparison) add(w cube.Window, before, after *cube.Cube, threads int) {
	parallel.For(threads, len(c.sums), func(_, band int) {
		for row := range w.Height {
			c.sums[band].add(before.Line(band, row), after.Line(band, row))
		}
	})
	angles := make([][]float64, w.Height)
	parallel.For(threads, w.Height, func(_, row int) { angles[row] = spectralAngles(before, after, row, c.units) })
	for y, line := range angles {
		for x, angle := range line {
			c.addAngle(w.Y+y, w.X+x, angle)
		}
	}
}

func (s *bandSums) add(before, after []float32) {
	sums := *s
	for x, v := range before {
		if change := float64(after[x]) - float64(v); isFinite(change) {
			sums.before += float64(v)
			sums.change += change
			sums.count++
		}
	}
	*s = sums
}

// spectralAngles are between physical values. A pixel that is missing or 0 has NaN.
func spectralAngles(before, after *cube.Cube, row int, units []unit) []float64 {
	type products struct{ first, second, both float64 }
	sums := make([]products, before.Columns)
	for band, u := range units {
		cleaned := after.Line(band, row)
		for x, v := range before.Line(band, row) {
			first, second := u.value(float64(v)), u.value(float64(cleaned[x]))
			if isFinite(first - second) {
				sums[x].first += first * first
				sums[x].second += second * second
				sums[x].both += first * second
			}
		}
	}
	angles := make([]float64, len(sums))
	for x, p := range sums {
		cosine := p.both / math.Sqrt(p.first) / math.Sqrt(p.second)
		angles[x] = math.Acos(max(-1, min(1, cosine))) * 180 / math.Pi
	}
	return angles
}

func (c *comparison) addAngle(row, column int, angle float64) {
	if math.IsNaN(angle) {
		return
	}
	cell := c.grid.cellAt(row, column)
	c.cellAngles[cell] += angle
	c.cellPixels[cell]++
	if angle > c.largest.Largest {
		c.largest = Angles{Largest: angle, Row: row, Column: column}
	}
}

// angles is nil if no pixel has one.
func (c *comparison) angles() *Angles {
	all, pixels := c.largest, 0
	for cell, sum := range c.cellAngles {
		all.Mean += sum
		pixels += c.cellPixels[cell]
	}
	if pixels == 0 {
		return nil
	}
	all.Mean /= float64(pixels)
	return &all
}

// angleMap has each cell's mean.
func (c *comparison) angleMap() *cube.Cube {
	m := cube.New(1, c.grid.rows, c.grid.columns)
	for cell, sum := range c.cellAngles {
		m.Data[cell] = float32(sum / float64(c.cellPixels[cell]))
	}
	return m
}
