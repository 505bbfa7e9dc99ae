// Package impute estimates a pixel's unknown samples from its other bands.
//
// Spectra are taken to be Gaussian, with the mean μ and the inverse covariance P of a sample of the scene.
// The unknown bands u then get their expected value, given the known bands k:
//
//	x[u] = μ[u] - P[u,u]⁻¹ P[u,k] (x[k] - μ[k])
//
// That is their linear regression on the known bands, so it also reaches past the sample, as into a saturated cloud.
// An unknown sample is NaN.
package impute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/base/buffer"
)

// Filler fills one spectrum at a time. It is quickest where neighbours lack the same bands.
type Filler struct {
	model *Model
	// factor is that of P[u,u], for the bands in `factored`.
	factor            cholesky
	factored, unknown []int
	scores, pull      []float64
}

// NewFiller returns one with memory of its own.
func (m *Model) NewFiller() *Filler {
	return &Filler{model: m, scores: make([]float64, len(m.mean))}
}

// Fill replaces the NaNs of a spectrum.
func (f *Filler) Fill(spectrum []float64) {
	m := f.model
	f.standardise(spectrum)
	if len(f.unknown) == 0 {
		return
	}
	f.factorise()
	f.pull = buffer.Sized(f.pull, len(f.unknown))
	for i, band := range f.unknown {
		f.pull[i] = floats.Dot(m.precisionRow(band), f.scores)
	}
	f.factor.solve(f.pull)
	for i, band := range f.unknown {
		spectrum[band] = m.mean[band] - f.pull[i]*m.deviation[band]
	}
}

// standardise lists the unknown bands, and gives them a score of 0.
func (f *Filler) standardise(spectrum []float64) {
	f.unknown = f.unknown[:0]
	for band, value := range spectrum {
		f.scores[band] = (value - f.model.mean[band]) / f.model.deviation[band]
		if math.IsNaN(value) {
			f.scores[band] = 0
			f.unknown = append(f.unknown, band)
		}
	}
}

func (f *Filler) factorise() {
	if slices.Equal(f.unknown, f.factored) {
		return
	}
	f.factor.resize(len(f.unknown))
	for i, band := range f.unknown {
		whole := f.model.precisionRow(band)
		part := f.factor.row(i)
		for j := range part {
			part[j] = whole[f.unknown[j]]
		}
	}
	f.factor.factorise() // a part of a positive definite matrix is one too
	f.factored = append(f.factored[:0], f.unknown...)
}
