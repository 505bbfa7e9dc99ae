package geometry

import (
	"math"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Channels is how many images the evidence has.
//
// Evidence is a cube of Channels+1 bands: images in which stripes stand out, scaled to about unit variance and
// zero where there is no data, and then one that is 1 at the valid pixels.
const Channels = 8

// view is the evidence in one orientation.
type view struct {
	*cube.Cube
	turned bool
	// variance is that of the part that is noise, summed over the channels.
	variance float64
}

func newView(evidence *cube.Cube, turned bool) view {
	v := view{Cube: evidence, turned: turned}
	if turned {
		v.Cube = cube.New(evidence.Bands, evidence.Columns, evidence.Rows)
		kernel.TransposeCube(v.Cube, evidence, 1)
	}
	var squares, pixels float64
	for row := range v.Rows {
		valid := v.Line(Channels, row)
		for x := 1; x < v.Columns; x++ {
			pixels += float64(valid[x])
			for channel := range Channels {
				step := v.At(channel, row, x) - v.At(channel, row, x-1)
				squares += float64(step * step)
			}
		}
	}
	v.variance = squares / (2 * max(pixels, 1))
	return v
}

func (v view) row(row int) linalg.Matrix { return linalg.Dense(Channels+1, v.Columns, v.Row(row)) }

// lines lays a course over the view.
func (v view) lines(c course) sensor.Lines {
	if v.turned {
		return c.lines(v.Columns, v.Rows)
	}
	return c.lines(v.Rows, v.Columns)
}

// strip views some rows.
func (v view) strip(from, to int) view {
	size := v.Bands * v.Columns
	v.Cube = &cube.Cube{Bands: v.Bands, Rows: to - from, Columns: v.Columns, Data: v.Data[from*size : to*size]}
	return v
}

// energy sums the rows along the lines, and returns the squared contrast between nearby lines, for each column.
// It is about the same in any direction for noise, and peaks for stripes.
func (v view) energy(l sensor.Lines) float64 {
	sums := linalg.New(l.Phases*(Channels+1), l.Count())
	for row := range v.Rows {
		line, phase := l.At(row)
		kernel.Add(sums.Block(phase*(Channels+1), line, Channels+1, v.Columns), v.row(row))
	}
	var energy, terms float32
	for phase := range l.Phases {
		scales := sums.Row(phase*(Channels+1) + Channels)
		for i, count := range scales {
			scales[i] = 0
			if count > 0.5 {
				scales[i] = 1 / float32(math.Sqrt(float64(count)))
				terms++
			}
		}
		for channel := range Channels {
			var before, earlier float32
			for i, sum := range sums.Row(phase*(Channels+1) + channel) {
				score := sum * scales[i]
				energy += (score-before)*(score-before) + (score-earlier)*(score-earlier)
				before, earlier = score, before
			}
			energy += 2*before*before + earlier*earlier // the last lines meet zeros, as the first did
		}
	}
	// Slanted directions have more lines, and each brings noise.
	extra := float64(terms) - float64(v.Columns)
	return (float64(energy) - 4*v.variance*extra) / float64(v.Columns)
}
