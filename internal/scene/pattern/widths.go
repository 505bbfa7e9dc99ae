package pattern

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// bin is a range of cosines across the track, which share one filter.
type bin struct{ first, end int }

// bins leave out the constant, which is no pattern.
func bins(columns int) (all []bin) {
	for first := 1; first < columns; first = all[len(all)-1].end {
		all = append(all, bin{first, min(columns, first+max(1, first/3))})
	}
	return all
}

func (b bin) of(coefficients *mat.Dense) *mat.Dense {
	bands, _ := coefficients.Dims()
	return coefficients.Slice(0, bands, b.first, b.end).(*mat.Dense)
}

func (b bin) count() float64 { return float64(b.end - b.first) }

func (b bin) middle() float64 { return float64(b.first+b.end-1) / 2 }

// stepPower is the power of the steps of a cosine of unit power.
func (b bin) stepPower(columns int) float64 {
	return math.Pow(2*math.Sin(math.Pi*b.middle()/float64(2*columns)), 2)
}

// cosineTransform keeps the power of each row, apart from that of its constant.
func cosineTransform(profiles *mat.Dense) *mat.Dense {
	return transformRows(profiles, (*fourier.QuarterWaveFFT).CosSequence, 1/math.Sqrt(8))
}

func inverseCosineTransform(coefficients *mat.Dense) *mat.Dense {
	return transformRows(coefficients, (*fourier.QuarterWaveFFT).CosCoefficients, 1/math.Sqrt2)
}

func transformRows(m *mat.Dense, transform func(*fourier.QuarterWaveFFT, []float64, []float64) []float64, scale float64) *mat.Dense {
	rows, columns := m.Dims()
	result := mat.NewDense(rows, columns, nil)
	plan := fourier.NewQuarterWaveFFT(columns)
	for row := range rows {
		floats.Scale(scale/math.Sqrt(float64(columns)), transform(plan, result.RawRowView(row), m.RawRowView(row)))
	}
	return result
}

// integrate sums the steps into profiles that start at 0.
func integrate(steps *mat.Dense) *mat.Dense {
	bands, columns := steps.Dims()
	profiles := mat.NewDense(bands, columns, nil)
	for band := range bands {
		floats.CumSum(profiles.RawRowView(band)[1:], steps.RawRowView(band)[:columns-1])
	}
	return profiles
}
