package subspace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// MostFaint is how many spectra Complete may add.
	MostFaint  = 8
	fewestBins = 16
	// tinyNorm keeps a vector of zeros from being divided by zero.
	tinyNorm = 1e-30
)

// Basis is a model, with what it was estimated from.
type Basis struct {
	Model   Model
	Moments Moments
	Loan    Loan
}

// Complete adds the faint spectra, unless the rule fixes the rank, and takes the estimation noise out
// of the weak ones. It overwrites the bins.
func Complete(team work.Team, from Basis, bins Bins, rule RankRule, memory *Memory) Basis {
	spectra := estimates{vectors: slices.Clone(from.Model.Vectors)}
	for _, power := range from.Model.Powers {
		spectra.variances = append(spectra.variances, vectorError(power, from.Moments.Pixels))
	}
	if rule.Fixed == 0 {
		faint := faintSpectra(team, from, bins, rule.Strength, memory)
		spectra.vectors = append(spectra.vectors, faint.vectors...)
		spectra.variances = append(spectra.variances, faint.variances...)
	}
	return from.withSmoothed(team, spectra)
}

// faintSpectra finds the principal components of the binned residual.
func faintSpectra(team work.Team, from Basis, bins Bins, strength float64, memory *Memory) (faint estimates) {
	// However weak a unit vector is, its error is taken to be at most this share of its squared length.
	const mostError = 0.7
	bandCount := len(from.Moments.Scale)
	covariance := bins.subtractModel(team, from.Moments, from.Model, memory)
	binCount := from.Loan.blendBins(covariance, bins.count)
	room := min(MostFaint, bandCount-from.Model.Rank)
	if room <= 0 || binCount < fewestBins {
		return faint
	}
	whiten(covariance, from.Moments.Scale)
	from.Moments.Mixing.whitenCovariance(covariance)
	deviations := binnedDeviations(covariance, bandCount)
	whiten(covariance, deviations)
	powers, vectors := linalg.Leading(covariance, bandCount, room)
	threshold := NoiseEdge(bandCount, binCount) * strength
	for k, power := range powers {
		if power <= threshold {
			break
		}
		vector := vectors[k*bandCount:][:bandCount]
		floats.Mul(vector, deviations)
		floats.Scale(1/max(floats.Norm(vector, 2), tinyNorm), vector)
		faint.add(vector, min(vectorError(power, binCount), mostError/float64(bandCount)))
	}
	return faint
}

// binnedDeviations scales each band by its own variance, so that blotchy noise in a single band cannot
// pass for a spectrum. Only a band that is far out of line is scaled down, or a narrow feature would be too.
func binnedDeviations(covariance []float64, bandCount int) []float64 {
	const ownShare, least = 0.6, 1e-6
	deviations := make([]float64, bandCount)
	for b := range deviations {
		deviations[b] = math.Sqrt(max(covariance[b*bandCount+b], 0))
	}
	usual := max(stat.Median(slices.Clone(deviations)), least)
	for b, deviation := range deviations {
		deviations[b] = max(usual, deviation*ownShare)
	}
	return deviations
}
