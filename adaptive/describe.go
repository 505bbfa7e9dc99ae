package adaptive

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Stripes are what one family of parallel lines makes of the scene: gain · scene + offset, in the samples' units.
type Stripes struct {
	// Angle and Wavy are as in Fault.
	Angle float64
	Wavy  bool
	// Lines is how many cross the scene.
	Lines int
	// Gains and Offsets have one row, with a column for every Step-th line.
	Gains, Offsets *cube.Cube
	Step           int
}

// Stripes copies the response of up to mostLines lines of each family, which must be at least 1.
func (i *Instrument) Stripes(mostLines int) (all []Stripes) {
	for _, family := range i.model.Families {
		lines := family.Lines
		step := work.Pieces(lines.Count(), mostLines)
		all = append(all, Stripes{
			Angle: lines.Angle(), Wavy: lines.Wavy, Lines: lines.Count(), Step: step,
			Gains: thinned(family.Response.Gains, step), Offsets: thinned(family.Response.Offsets, step),
		})
	}
	return all
}

// thinned keeps every step-th column of a matrix of bands by lines.
func thinned(m linalg.Matrix, step int) *cube.Cube {
	c := cube.New(m.Rows, 1, work.Pieces(m.Cols, step))
	for band := range c.Bands {
		for x := range c.Columns {
			c.Set(band, 0, x, m.Row(band)[x*step])
		}
	}
	return c
}

// NoiseShape is that of the random noise. Its size is each Result's Noise.
type NoiseShape struct {
	// Counts means that the samples are counts of few photons, for which the model has no other term.
	Counts bool
	// Correlations are the means for bands that are 0, 1, 2 and more apart. They are nil if none was found.
	Correlations []float64

	growths []kernel.Growth
}

// NoiseShape gives the correlations of bands that are up to mostApart from each other.
func (i *Instrument) NoiseShape(mostApart int) NoiseShape {
	shape := NoiseShape{Counts: i.model.Counts, growths: i.model.Growths}
	for apart := 0; i.model.Correlation != nil && apart <= min(mostApart, i.bands-1); apart++ {
		var sum float64
		for band := apart; band < i.bands; band++ {
			sum += i.model.Correlation.At(band, band-apart)
		}
		shape.Correlations = append(shape.Correlations, sum/float64(i.bands-apart))
	}
	return shape
}

// At is the noise's standard deviation at a level of the signal, over the band's Noise. It is 1 unless there is photon noise.
func (s NoiseShape) At(band int, signal float64) float64 {
	if s.growths == nil {
		return 1
	}
	g := s.growths[band]
	return math.Sqrt(max(kernel.DarkVariance, 1+float64(g.Slope)*(signal-float64(g.Level))))
}
