package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Model is the distribution of a scene's spectra. Any number of Fillers may share one.
type Model struct {
	mean, deviation []float64
	// precision is in units of each band's deviation. Both of its triangles are set.
	precision *mat.SymDense
}

const (
	// fewestPerBand is how many spectra a covariance needs.
	fewestPerBand = 2
	// The sample's own gaps are filled anew after each fit. A ridge on each band's unit variance, which shrinks
	// more slowly than their errors do, keeps the model from learning those errors.
	firstRidge, lastRidge, ridgeStep = 1.0, 1e-6, 3
)

// Fit learns from the more complete half of some spectra. It returns nil if they are too few.
func Fit(spectra [][]float64) *Model {
	spectra = mostComplete(spectra)
	if len(spectra) == 0 || len(spectra) < fewestPerBand*len(spectra[0]) {
		return nil
	}
	m := interpolating(spectra)
	scratch := mat.NewDense(len(spectra), len(m.mean), nil)
	hasGaps := slices.ContainsFunc(spectra, func(spectrum []float64) bool { return countUnknown(spectrum) > 0 })
	for ridge := firstRidge; hasGaps && ridge > lastRidge; ridge /= ridgeStep {
		m.refit(spectra, ridge, scratch)
	}
	m.refit(spectra, lastRidge, scratch)
	return m
}

func countUnknown(spectrum []float64) (count float64) {
	for _, value := range spectrum {
		if math.IsNaN(value) {
			count++
		}
	}
	return count
}

// mostComplete leaves out areas such as a saturated cloud, whose first rough filling the model would learn.
func mostComplete(spectra [][]float64) [][]float64 {
	var counts []float64
	for _, spectrum := range spectra {
		counts = append(counts, countUnknown(spectrum))
	}
	usual := stat.Median(counts)
	return slices.DeleteFunc(slices.Clone(spectra), func(spectrum []float64) bool { return countUnknown(spectrum) > usual })
}

// interpolating is the first model. It draws a straight line between the nearest known bands, in their own units.
func interpolating(spectra [][]float64) *Model {
	bands := len(spectra[0])
	m := &Model{mean: make([]float64, bands), deviation: make([]float64, bands), precision: randomWalk(bands)}
	for band := range bands {
		var known []float64
		for _, spectrum := range spectra {
			if !math.IsNaN(spectrum[band]) {
				known = append(known, spectrum[band])
			}
		}
		m.mean[band], m.deviation[band] = meanAndDeviation(known)
	}
	return m
}

// randomWalk is the precision of scores that take a step from each band to the next.
func randomWalk(bands int) *mat.SymDense {
	precision := mat.NewDense(bands, bands, nil)
	for band := range bands {
		diagonal := lastRidge
		for _, neighbour := range []int{band - 1, band + 1} {
			if neighbour >= 0 && neighbour < bands {
				precision.Set(band, neighbour, -1)
				diagonal++
			}
		}
		precision.Set(band, band, diagonal)
	}
	return mat.NewSymDense(bands, precision.RawMatrix().Data)
}

// meanAndDeviation gives 1 for the deviation of values that have none.
func meanAndDeviation(values []float64) (mean, deviation float64) {
	count := float64(len(values))
	for _, value := range values {
		mean += value / count
	}
	var variance float64
	for _, value := range values {
		variance += (value - mean) * (value - mean) / count
	}
	if variance == 0 {
		return mean, 1
	}
	return mean, math.Sqrt(variance)
}

// refit fills the spectra from the present model, as the rows of `filled`, and learns the next from those.
func (m *Model) refit(spectra [][]float64, ridge float64, filled *mat.Dense) {
	filler := m.NewFiller()
	for i, spectrum := range spectra {
		filled.SetRow(i, spectrum)
		filler.Fill(filled.RawRowView(i))
	}
	count, bands := filled.Dims()
	column := make([]float64, count)
	for band := range bands {
		m.mean[band], m.deviation[band] = meanAndDeviation(mat.Col(column, band, filled))
	}
	filled.Apply(func(_, band int, value float64) float64 { return (value - m.mean[band]) / m.deviation[band] }, filled)
	correlation := linalg.Product(filled.T(), filled)
	correlation.Scale(1/float64(count), correlation)
	for band := range bands {
		correlation.Set(band, band, 1+ridge)
	}
	whitener := linalg.Whitener(correlation)
	m.precision = mat.NewSymDense(bands, linalg.Product(whitener.T(), whitener).RawMatrix().Data)
}

func (m *Model) precisionRow(band int) []float64 {
	bands := len(m.mean)
	return m.precision.RawSymmetric().Data[band*bands:][:bands]
}
