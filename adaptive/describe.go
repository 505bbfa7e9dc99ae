package adaptive

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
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
	var seen []sensor.Lines
	for _, family := range i.model.Families {
		at := slices.IndexFunc(seen, family.Lines.Equal) // a family may have been found in several goes
		if at < 0 {
			at = len(seen)
			seen = append(seen, family.Lines)
			all = append(all, soundStripes(family.Lines, i.bands, mostLines))
		}
		all[at].compose(family.Response)
	}
	return all
}

func soundStripes(lines sensor.Lines, bands, mostLines int) Stripes {
	step := (lines.Count() + mostLines - 1) / mostLines
	kept := (lines.Count() + step - 1) / step
	s := Stripes{Angle: lines.Angle(), Wavy: lines.Wavy, Lines: lines.Count(), Step: step, Gains: cube.New(bands, 1, kept), Offsets: cube.New(bands, 1, kept)}
	for i := range s.Gains.Data {
		s.Gains.Data[i] = 1
	}
	return s
}

// compose adds a response that is undone after those before it.
func (s Stripes) compose(later sensor.Response) {
	for band := range s.Gains.Bands {
		gains, offsets := s.Gains.Line(band, 0), s.Offsets.Line(band, 0)
		for x := range gains {
			offsets[x] += gains[x] * later.Offsets.Row(band)[x*s.Step]
			gains[x] *= later.Gains.Row(band)[x*s.Step]
		}
	}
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
