// Package noise measures an instrument's random noise: its covariance between bands, and its growth with the signal.
//
// The covariance of the finest detail is split as F = L Lᵀ + N (factor analysis, fitted by EM; Rubin and
// Thayer 1982). N is the noise: each band's is regressed on a few bands before it (an autoregression, which
// makes N⁻¹ banded). L is the scene, and has as many columns as there are directions in which distant pixels
// differ more than near ones do, as in the minimum/maximum autocorrelation factors of Switzer and Green (1984).
package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// The distances, in pixels, of the details. Resampling gives next neighbours much the same noise,
	// so the noise itself is measured a little further apart.
	nearLag, noiseLag, farLag = 1, 2, 8
	// The scene has at least fewestFactors spectra, and spareFactors more than can be told from chance.
	fewestFactors, spareFactors, mostFactors = 3, 2, 40
	// Each of them needs this many bands.
	bandsPerFactor = 3
	// longestMemory is how many earlier bands a band's noise may depend on.
	longestMemory = 8
	// Each of them must cut the variance that is left by this share.
	leastGain = 0.02
	// ownShare of a band's noise is taken to be its own, whatever the data say. Otherwise the filter would raise
	// every flaw of a repaired sample far above the noise.
	ownShare = 0.03
	// In the first rounds the noise is independent, so that the scene's factors settle first.
	rounds, independentRounds = 10, 2
)

// Covariance is the noise of a cube, and the directions in which its scene varies.
type Covariance struct {
	// Rank is how many spectra the scene has for certain, and a few to spare.
	Rank int
	// Crowded means that the bands are too few for those spectra, so that some of the scene is in the noise.
	Crowded bool
	// FewBands means that they would be too few for any scene. Strong stripes make many bands Crowded too.
	FewBands bool

	noise *mat.Dense
	// analysis is as Components returns it.
	analysis *mat.Dense
}

// CanMeasure reports whether a cube with so many valid pixels is large enough for Measure.
// Scattered ones are not enough, because each detail takes four.
func CanMeasure(c *cube.Cube, void []bool, pixels int) bool {
	if min(c.Rows, c.Columns) < farLag+4 || pixels < 3*c.Bands {
		return false
	}
	return 2*min(countDetails(c, void, nearLag), countDetails(c, void, noiseLag)) >= 3*c.Bands
}

// Measure needs a cube without outliers or missing samples. Void marks the pixels that hold no data.
func Measure(c *cube.Cube, void []bool, threads int) *Covariance {
	near := measureDetail(c, void, nearLag, threads)
	fine := measureDetail(c, void, noiseLag, threads)
	far := measureDetail(c, void, farLag, threads)
	room := c.Bands / bandsPerFactor
	var growing int
	var start factorStart
	parallel.Both(threads,
		func() { growing = countGrowing(near, far) },
		func() { start = startFactors(fine.covariance, min(mostFactors, room)) },
	)
	v := &Covariance{Crowded: growing >= room, FewBands: room < fewestFactors+spareFactors}
	v.Rank = min(max(growing, fewestFactors)+spareFactors, mostFactors, room)
	whitener := fitNoise(fine, start, v.Rank)
	parallel.Both(threads,
		func() { v.analysis = sceneComponents(whitener, near, far) },
		func() {
			// The whitener of the precision, transposed, is a root of the covariance.
			root := linalg.Whitener(linalg.Product(whitener.T(), whitener))
			v.noise = linalg.Product(root.T(), root)
		},
	)
	return v
}

// sceneComponents are the principal ones of the near and far detail together, once whitened.
func sceneComponents(whitener *mat.Dense, near, far detail) (analysis *mat.Dense) {
	bands, _ := whitener.Dims()
	var scene mat.Dense
	scene.Add(near.covariance, far.covariance)
	_, vectors := linalg.Principal(filtered(whitener, filtered(whitener, &scene).T()), bands)
	return mat.DenseCopyOf(filtered(whitener.T(), vectors.T()).T())
}

// filtered multiplies by a filter that is mostly zeros, in a time that follows its taps.
func filtered(filter, m mat.Matrix) *mat.Dense {
	from := mat.DenseCopyOf(m)
	rows, columns := from.Dims()
	to := mat.NewDense(rows, columns, nil)
	for b := range rows {
		for other := max(0, b-longestMemory); other < min(rows, b+longestMemory+1); other++ {
			if tap := filter.At(b, other); tap != 0 {
				floats.AddScaled(to.RawRowView(b), tap, from.RawRowView(other))
			}
		}
	}
	return to
}

// countGrowing counts the directions whose detail grows with distance by more than the noise's does.
func countGrowing(near, far detail) int {
	bands, _ := near.covariance.Dims()
	whitener := linalg.Whitener(near.covariance)
	growths := linalg.Eigenvalues(linalg.Product(whitener, far.covariance, whitener.T()))
	usual := max(stat.Quantile(slices.Clone(growths), 0.4), 1e-9)
	// Noise that neighbouring pixels share grows too, and leaves fewer independent differences.
	root := 1 + math.Sqrt(2*max(usual, 1)*float64(bands)/max(far.count, 1))
	count := 0
	for count < bands && growths[count] > 1.1*root*root*usual {
		count++
	}
	return count
}

// factorStart is a first guess at the noise's whitening filter, and at the scene's factors under it.
type factorStart struct{ whitener, white *mat.Dense }

func startFactors(f *mat.Dense, count int) factorStart {
	bands, _ := f.Dims()
	inverseRoot := linalg.Whitener(f)
	whitener := mat.NewDense(bands, bands, nil)
	for b := range bands {
		// What the other bands cannot predict of this one is a first guess at its noise.
		whitener.Set(b, b, mat.Norm(inverseRoot.ColView(b), 2))
	}
	powers, vectors := linalg.Leading(filtered(whitener, filtered(whitener, f).T()).RawMatrix().Data, bands, count)
	size := func(k int) float64 { return math.Sqrt(max(powers[k]-1, 0.01)) }
	return factorStart{whitener, linalg.ScaleRows(mat.NewDense(count, bands, vectors), size)}
}

// fitNoise returns the noise's whitening filter.
func fitNoise(fine detail, start factorStart, rank int) *mat.Dense {
	f, whitener := fine.covariance, start.whitener
	bands, _ := f.Dims()
	white := mat.DenseCopyOf(start.white.Slice(0, rank, 0, bands))
	for round := range rounds {
		factors := improveFactors(f, whitener, white)
		rest := linalg.Product(factors.T(), factors)
		rest.Sub(f, rest)
		memory := longestMemory
		if round < independentRounds {
			memory = 0
		}
		whitener = autoregression(rest, memory, fine.count)
		if round >= independentRounds && isDiagonal(whitener) {
			break
		}
		white = linalg.Product(factors, whitener.T())
	}
	return whitener
}

// improveFactors is one step of parameter-expanded EM. It takes the factors whitened, and returns them plain.
func improveFactors(f, whitener, white *mat.Dense) *mat.Dense {
	rank, _ := white.Dims()
	precision := linalg.Product(white, white.T())
	precision.Add(precision, linalg.Identity(rank))
	root := linalg.Whitener(precision)
	doubt := linalg.Product(root.T(), root)
	scores := linalg.Product(doubt, white, whitener)
	cross := linalg.Product(scores, f)
	spread := linalg.Product(cross, scores.T())
	spread.Add(spread, doubt)
	return linalg.Product(linalg.Whitener(spread), cross)
}

// autoregression predicts each band from those before it, and returns the filter that leaves the errors,
// at unit variance. A band joins a prediction only if it cuts the error by more than chance does, and by enough to matter.
func autoregression(covariance *mat.Dense, memory int, count float64) *mat.Dense {
	bands, _ := covariance.Dims()
	price := max(leastGain, 12/count)
	filter := mat.NewDense(bands, bands, nil)
	for b := range bands {
		var orders [][]float64
		var scores []float64
		for order := 0; order <= min(memory, b); order++ {
			window := mat.DenseCopyOf(covariance.Slice(b-order, b+1, b-order, b+1))
			for i := range order + 1 {
				window.Set(i, i, max(window.At(i, i), 1e-12)*(1+ownShare))
			}
			taps := linalg.Whitener(window).RawRowView(order)
			orders = append(orders, taps)
			scores = append(scores, 2*math.Log(taps[order])-price*float64(order))
		}
		// Orders that are nearly as good as the best are averaged with it.
		best := slices.Max(scores)
		for order, score := range scores {
			scores[order] = stat.Ramp(score, best-price/2, best)
		}
		for order, taps := range orders {
			floats.AddScaled(filter.RawRowView(b)[b-order:b+1], scores[order]/floats.Sum(scores), taps)
		}
	}
	return filter
}

func isDiagonal(filter *mat.Dense) bool {
	bands, _ := filter.Dims()
	for b := 1; b < bands; b++ {
		if filter.At(b, b-1) != 0 {
			return false
		}
	}
	return true
}

// Deviation is one band's noise.
func (v *Covariance) Deviation(band int) float64 { return math.Sqrt(v.noise.At(band, band)) }

// Correlation returns the noise's correlation between bands, or nil if it is too weak to matter.
func (v *Covariance) Correlation() *mat.Dense {
	const weakest = 0.15 // a band's correlations, added up in squares
	bands, _ := v.noise.Dims()
	correlation := mat.NewDense(bands, bands, nil)
	correlation.Apply(func(i, j int, value float64) float64 { return value / (v.Deviation(i) * v.Deviation(j)) }, v.noise)
	correlated := 0
	for b := range bands {
		row := correlation.RawRowView(b)
		if floats.Dot(row, row)-1 > weakest*weakest {
			correlated++
		}
	}
	if correlated < max(3, bands/10) {
		return nil
	}
	return correlation
}

// Components returns the minimum noise fraction transform (Green et al. 1988) and its inverse: components
// of unit noise, in falling order of the scene's variance.
func (v *Covariance) Components() (analysis, synthesis *mat.Dense) {
	return v.analysis, linalg.Product(v.noise, v.analysis.T())
}
