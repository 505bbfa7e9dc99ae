package subspace

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// LeftOut is the variance of the signal that the model's spectra cannot hold, in each band and in standard units.
// It is the principal components of the residual that pass the noise edge, as after a rank that was set too low,
// and what the spectra's own errors lose.
func (b Basis) LeftOut() []float64 {
	count := len(b.Moments.Scale)
	covariance := slices.Clone(b.Moments.Covariance)
	b.Moments.Mixing.whitenCovariance(covariance)
	spectra := mat.NewDense(b.Model.Rank, count, b.Model.Vectors)
	outside := linalg.Identity(count)
	outside.Sub(outside, linalg.Product(spectra.T(), spectra))
	residual := linalg.Product(outside, mat.NewDense(count, count, covariance), outside).RawMatrix().Data
	bulk := usualVariance(residual, count) * float64(count) / float64(max(count-b.Model.Rank, 1))
	variances := slices.Repeat([]float64{b.lostToErrors() / float64(count)}, count)
	powers, vectors := linalg.Leading(residual, count, min(MostSpectra, count))
	for k, vector := range slices.Collect(slices.Chunk(times(b.Moments.Mixing.colouring, vectors), count)) {
		signal := stat.Ramp(powers[k]/(bulk*NoiseEdge(count, b.Moments.Pixels)), 1, 1.1) * (powers[k] - bulk)
		for band, v := range vector {
			variances[band] += signal * v * v
		}
	}
	for band, scale := range b.Moments.Scale {
		variances[band] *= scale * scale
	}
	return variances
}

// lostToErrors is the whitened signal that lies outside the spectra because they were estimated, summed over the bands.
func (b Basis) lostToErrors() (lost float64) {
	for _, power := range b.Model.Powers {
		lost += (power - 1) * min(1, vectorError(power, b.Moments.Pixels)*float64(len(b.Moments.Scale)))
	}
	return lost
}

// PosteriorVariance is that of some bands' signal, in standard units, given a pixel's samples outside the bands
// from one up to another. With V the spectra's rows for the gap and G their Wiener gains, the maps' covariance is
// then (G⁻¹ - VᵀV)⁻¹. It returns the gap's bands, or all bands for an empty gap.
func (m Model) PosteriorVariance(from, to int) []float32 {
	const faintestGain = 0.01
	count := len(m.Scale)
	spectra := mat.NewDense(m.Rank, count, m.Vectors)
	wanted := mat.Matrix(spectra)
	precision := mat.NewDense(m.Rank, m.Rank, nil)
	if to > from {
		wanted = spectra.Slice(0, m.Rank, from, to)
		precision.Sub(precision, linalg.Product(wanted, wanted.T()))
	}
	for k, power := range m.Powers {
		precision.Set(k, k, precision.At(k, k)+1/max(wienerGain(power), faintestGain))
	}
	roots := linalg.Product(linalg.Whitener(precision), wanted)
	variances := make([]float32, roots.RawMatrix().Cols)
	for i := range variances {
		root := roots.ColView(i)
		variances[i] = float32(mat.Dot(root, root) * m.Scale[from+i] * m.Scale[from+i])
	}
	return variances
}
