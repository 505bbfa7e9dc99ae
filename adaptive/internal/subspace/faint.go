package subspace

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/bands"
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
func Complete(team work.Team, from Basis, bins Bins, facts []bands.Facts, rule RankRule, memory *Memory) Basis {
	spectra := estimates{vectors: slices.Clone(from.Model.Vectors)}
	for _, power := range from.Model.Powers {
		spectra.variances = append(spectra.variances, vectorError(power, from.Moments.Pixels))
	}
	if rule.Fixed == 0 {
		spectra.addFaint(team, from, bins, rule.Strength, memory)
	}
	return from.withSmoothed(team, spectra, facts)
}

// addFaint adds the principal components of the binned residual.
func (e *estimates) addFaint(team work.Team, from Basis, bins Bins, strength float64, memory *Memory) {
	// However weak a unit vector is, its error is taken to be at most this share of its squared length.
	const mostError = 0.7
	bandCount := len(from.Moments.Scale)
	covariance := bins.subtractModel(team, from.Moments, from.Model, memory)
	binCount := from.Loan.blendBins(covariance, bins.count)
	room := min(MostFaint, bandCount-from.Model.Rank)
	if room <= 0 || binCount < fewestBins {
		return
	}
	whiten(covariance, from.Moments.Scale)
	from.Moments.Mixing.whitenCovariance(covariance)
	floats.Scale(1/usualVariance(covariance, bandCount), covariance)
	powers, vectors := linalg.Leading(covariance, bandCount, room)
	threshold := NoiseEdge(bandCount, binCount) * strength
	for k, power := range powers {
		if power <= threshold {
			break
		}
		e.vectors = append(e.vectors, vectors[k*bandCount:][:bandCount]...)
		e.variances = append(e.variances, min(vectorError(power, binCount), mostError/float64(bandCount)))
	}
}

// usualVariance is the median band's, which is that of the bins' noise.
func usualVariance(covariance []float64, bandCount int) float64 {
	variances := make([]float64, bandCount)
	for b := range variances {
		variances[b] = covariance[b*bandCount+b]
	}
	return max(stat.Median(variances), tinyNorm)
}
