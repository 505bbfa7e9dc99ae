// Package uncertainty gives each sample of a result its standard deviation. It carries variances, and adds those of
//
//   - the denoised maps (maps.go), through the squares of the spectra;
//   - the signal outside the spectra (subspace.Basis.LeftOut);
//   - the noise that came back with a feature, or that was never removed;
//   - the estimates of the detectors' offsets and gains (sensor.Family.Errors);
//   - filling a gap in a spectrum, and a clipped sample's distance from its model (filled.go).
//
// The first three follow the photon noise. No term has a factor that was fitted to known errors.
package uncertainty

import (
	"math"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Input is only read.
type Input struct {
	// Result has not been destabilised. It and its Flags lie as the scene does.
	Result *cube.Cube
	Flags  *cube.Flags
	Bands  bands.Table
	Basis  subspace.Basis
	// Maps are those that the result was made from, and Variances what OfMaps gave for them.
	Maps, Variances maps.Maps
	// KeepsNoise means that the result was only repaired. Then there are no Variances.
	KeepsNoise bool
	Instrument *sensor.Model
}

// Write fills `to` with standard deviations, in the units of the destabilised result.
func Write(team work.Team, to *cube.Cube, in Input) {
	model := in.Basis.Model
	terms, noise := errorTerms(in), make([]float32, to.Bands)
	for band := range noise {
		noise[band] = float32(math.Pow(in.Bands.Noise(band), 2))
	}
	spectra := NewSpectra(model.Synthesis.Block(0, 0, to.Bands, model.Rank))
	filling := newFilling(model, in.KeepsNoise)
	pixelsOf := maps.Maps.Row
	if in.Instrument.Lines.Turned {
		pixelsOf = maps.Maps.Column
	}
	team.Each(to.Rows, func(s *work.Scratch, row int) {
		variances := work.Row(to, row)
		if in.KeepsNoise {
			fillBands(variances, noise)
		} else {
			spectra.Carry(s, variances, pixelsOf(in.Variances, row))
		}
		modelled := model.FromPixels(s, pixelsOf(in.Maps, row))
		filling.add(variances, in.Result, in.Flags, row, in.Bands.Params)
		addClipping(variances, modelled, in.Flags, row, in.Bands)
		kernel.Deviations(variances, work.Row(in.Result, row), modelled, terms)
	})
}

func fillBands(row linalg.Matrix, values []float32) {
	for band, value := range values {
		line := row.Row(band)
		for x := range line {
			line[x] = value
		}
	}
}

// Spectra carry the variances of maps into the bands.
type Spectra struct{ squares linalg.Matrix }

// NewSpectra takes bands by maps.
func NewSpectra(synthesis linalg.Matrix) Spectra {
	squares := linalg.New(synthesis.Rows, synthesis.Cols)
	for band := range squares.Rows {
		for k, v := range synthesis.Row(band) {
			squares.Row(band)[k] = v * v
		}
	}
	return Spectra{squares}
}

// Carry sets bands by pixels from pixels by maps. It uses s.Maps.
func (p Spectra) Carry(s *work.Scratch, to, pixels linalg.Matrix) {
	planar := s.Maps.Matrix(p.squares.Cols, pixels.Rows)
	kernel.Transpose(planar, pixels.Block(0, 0, pixels.Rows, planar.Rows))
	kernel.Mul(to, linalg.AsIs, p.squares, planar)
}

func errorTerms(in Input) []kernel.ErrorTerms {
	terms := make([]kernel.ErrorTerms, in.Bands.Count())
	var leftOut []float64
	if !in.KeepsNoise {
		leftOut = in.Basis.LeftOut()
	}
	for band, params := range in.Bands.Params {
		t := kernel.ErrorTerms{Centre: params.Centre, Gain: params.Gain, Darkest: -math.MaxFloat32, Shape: [3]float32{1}}
		if !in.KeepsNoise {
			t.Floor, t.MostKept = float32(leftOut[band]), 1/(params.Precision*params.Precision)
		}
		if growths := in.Instrument.Growths; growths != nil && growths[band].Slope > 0 {
			t.Shape, t.Darkest = noiseShape(growths[band], params, in.KeepsNoise)
		}
		var lines sensor.Variance
		for _, family := range in.Instrument.Families {
			lines = lines.Plus(family.Errors[band].Rescaled(params.Gain, -params.Centre*params.Gain))
		}
		t.Offsets, t.Gains, t.Dark = lines.Least, lines.Gain, lines.Pivot
		terms[band] = t
	}
	return terms
}

// noiseShape is the noise's variance at a model value, over that which the fit measured, as a polynomial. It holds
// down to `darkest`. Stabilised samples were measured at the growth's level, and others at the band's mean.
func noiseShape(g kernel.Growth, params kernel.Band, isRaw bool) (shape [3]float32, darkest float32) {
	rise, slope := g.Slope*(params.Centre-g.Level), g.Slope/params.Gain
	if isRaw {
		mean := max(1+rise, kernel.DarkVariance)
		return [3]float32{(1 + rise) / mean, slope / mean}, (kernel.DarkVariance - 1 - rise) / slope
	}
	// There it is the deviation that grows in a straight line.
	deviation, slope := 1+rise/2, slope/2
	return [3]float32{deviation * deviation, 2 * deviation * slope, slope * slope}, (float32(math.Sqrt(kernel.DarkVariance)) - deviation) / slope
}
