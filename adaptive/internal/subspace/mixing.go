package subspace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/linalg"
)

// Mixing whitens noise that is correlated between bands, by the symmetric root of its correlation (ZCA
// whitening). That keeps each whitened band near its own, so spectra stay smooth. The zero value is no correlation.
type Mixing struct{ whitening, colouring *mat.Dense }

// NewMixing takes the noise's correlation between bands, or nil.
func NewMixing(correlation *mat.Dense) Mixing {
	const leastPower = 0.01
	if correlation == nil {
		return Mixing{}
	}
	bands, _ := correlation.Dims()
	powers, vectors := linalg.Principal(correlation, bands)
	root := func(exponent float64) *mat.Dense {
		scaled := linalg.ScaleRows(vectors, func(k int) float64 { return math.Pow(max(powers[k], leastPower), exponent) })
		return linalg.Product(vectors.T(), scaled)
	}
	return Mixing{whitening: root(-0.5), colouring: root(0.5)}
}

// times returns a copy of some vectors, each multiplied by a symmetric matrix unless that is nil.
func times(m *mat.Dense, vectors []float64) []float64 {
	if m == nil {
		return slices.Clone(vectors)
	}
	bands, _ := m.Dims()
	return linalg.Product(mat.NewDense(len(vectors)/bands, bands, vectors), m).RawMatrix().Data
}

// whitenCovariance works in place.
func (x Mixing) whitenCovariance(covariance []float64) {
	if x.whitening == nil {
		return
	}
	bands, _ := x.whitening.Dims()
	copy(covariance, linalg.Product(x.whitening, mat.NewDense(bands, bands, covariance), x.whitening).RawMatrix().Data)
}
