package pattern

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"hsiclean/internal/numeric/linalg"
)

// Pattern is in the scenes' units: sample = gain * scene + offset. Its matrices are bands by columns.
type Pattern struct {
	Gains, Offsets *mat.Dense
	// GainErrors and LevelErrors have each band's standard error of its gains, and of its response at its Level.
	GainErrors, LevelErrors, Levels []float64
	// IsThin says that the scenes were too few or too much alike to tell the ground from the detectors well.
	// The gains are then 1, and their errors NaN.
	IsThin bool
}

const (
	leastScenes = 3
	// Scenes that differ from each other far less than from themselves show the same ground.
	leastNovelty = 0.3
	// The rank of the part of a pattern that the bands share.
	sharedRank = 5
	// A real pattern is white, with a 1/f part that outweighs that in about this many of its broadest terms.
	pinkCosines = 10
	// The halves of a scene share much of their ground, so their difference understates the error's variance.
	halvesCaution = 4
	// The ground's steps have heavy tails, so a few scenes may agree by chance. Only power past this many times the error's is a pattern's.
	priorCaution = 3
)

// IsDead reports a detector that gave one value in most rows, and in too many for chance.
func (p *Pool) IsDead(band, x int) bool {
	const leastRows = 20
	return p.stuck.At(band, x) >= max(leastRows, math.Floor(p.judged.At(band, x)/2)+1)
}

// IsSeen reports a detector that gave any sample to compare with its neighbour's.
func (p *Pool) IsSeen(band, x int) bool {
	sums := p.byScene.sums[band]
	return sums[x].weight > 0 || sums[max(x-1, 0)].weight > 0
}

// Solve needs two columns at least.
func (p *Pool) Solve() Pattern {
	e, caution := p.byScene, 1.0
	isThin := p.scenes < leastScenes || e.steps.variance() < leastNovelty*p.byHalf.steps.variance()
	if isThin {
		e, caution = p.byHalf, halvesCaution
	}
	// A shore or the edge of a sample that runs along one scene's track is a step that grows with the level, as a gain's is.
	gains, gainErrors := mat.NewDense(len(p.noise), p.columns, nil), slices.Repeat([]float64{math.NaN()}, len(p.noise))
	if !isThin {
		gains, gainErrors = filter(e.slopes, e.slopes.mean, caution, nil)
	}
	levels := e.levels()
	// The steps and the means were seen at other levels than the band's, where the gains add to them.
	var steps, means mat.Dense
	steps.Apply(func(band, x int, step float64) float64 {
		sums := e.sums[band][x]
		if sums.weight == 0 {
			return 0
		}
		return step - (gains.At(band, x+1)-gains.At(band, x))*(sums.level/sums.weight-levels[band])
	}, e.steps.mean)
	means.Apply(func(band, x int, mean float64) float64 { return mean - gains.At(band, x)*(mean-levels[band]) }, e.means.mean)
	var second *witness
	if !isThin && e.means.count >= float64(p.columns) {
		second = &witness{cosineTransform(&means), p.meanPrecision(e)}
	}
	offsets, levelErrors := filter(e.steps, &steps, caution, second)

	offsets.Apply(func(band, x int, v float64) float64 { return (v - gains.At(band, x)*levels[band]) * p.noise[band] }, offsets)
	gains.Apply(func(_, _ int, v float64) float64 { return 1 + v }, gains)
	for band, noise := range p.noise {
		levels[band] *= noise
		levelErrors[band] *= noise
	}
	return Pattern{Gains: gains, Offsets: offsets, GainErrors: gainErrors, LevelErrors: levelErrors, Levels: levels, IsThin: isThin}
}

func (a *average) variance() float64 { return mat.Trace(a.scatter) / max(a.count, 1) }

// levels has each band's mean at the calm pixels, and over all pixels, in equal parts.
func (e *evidence) levels() []float64 {
	levels := make([]float64, len(e.sums))
	for band, sums := range e.sums {
		var all moments
		for _, sum := range sums {
			all.add(sum)
		}
		if all.weight > 0 {
			levels[band] = all.level / all.weight
		}
		if e.white > 0 {
			levels[band] = (levels[band] + stat.Mean(e.means.mean.RawRowView(band), nil)) / 2
		}
	}
	return levels
}

// witness is a second estimate of a pattern's cosines, with the inverse of its covariance in each bin.
type witness struct {
	coefficients *mat.Dense
	precision    func(index int, b bin) *mat.Dense
}

// meanPrecision takes the ground in the means to have the spectra that it has within columns.
func (p *Pool) meanPrecision(e *evidence) func(int, bin) *mat.Dense {
	values, vectors := linalg.Principal(p.ground, len(p.noise))
	noise := values[len(values)/2]
	weight := e.means.weights.At(0, 0)
	looks := e.means.count / float64(p.columns)
	return func(index int, b bin) *mat.Dense {
		power := e.means.power[index] / (looks * b.count() * weight * float64(p.scenes))
		white := e.white / (weight * weight)
		return rebuild(vectors, func(k int) float64 { return 1 / (power*max(values[k]-noise, 0) + white) })
	}
}

// filter returns the profiles with these steps, whose errors are those of `from`, and each band's standard error.
func filter(from *average, steps *mat.Dense, caution float64, second *witness) (profiles *mat.Dense, errors []float64) {
	bands, columns := steps.Dims()
	errors = make([]float64, bands)
	if from.count == 0 {
		return mat.NewDense(bands, columns, nil), errors
	}
	// In units of the spreads, the error of the mean is that of a value of unit weight.
	spreads := from.spreads()
	scaled := linalg.ScaleRows(steps, func(band int) float64 { return inverse(spreads[band]) })
	variances, axes := from.unitError()
	noise := variances[bands-1]
	toUnits := mat.DenseCopyOf(mat.NewDiagDense(bands, spreads))
	signal := signalCovariance(scaled, rebuild(axes, func(k int) float64 { return priorCaution * caution * variances[k] }))
	signal = linalg.Product(toUnits, signal, toUnits)
	axes.Apply(func(_, band int, v float64) float64 { return v * inverse(spreads[band]) }, axes)

	coefficients := cosineTransform(integrate(steps))
	estimate := mat.NewDense(bands, columns, nil)
	for index, b := range bins(columns) {
		// The noise is white, but the ground's part in the steps is not.
		colour := max(from.colour(index), 1)
		precision := rebuild(axes, func(k int) float64 { return b.stepPower(columns) / (caution * (noise + colour*(variances[k]-noise))) })
		weighted := linalg.Product(precision, b.of(coefficients))
		if second != nil {
			own := second.precision(index, b)
			precision.Add(precision, own)
			weighted.Add(weighted, linalg.Product(own, b.of(second.coefficients)))
		}
		var prior mat.Dense
		prior.Scale(1+pinkCosines/b.middle(), signal)
		posterior := posteriorCovariance(&prior, precision)
		b.of(estimate).Copy(linalg.Product(posterior, weighted))
		for band := range errors {
			errors[band] += posterior.At(band, band) * b.count() / float64(columns)
		}
	}
	for band, variance := range errors {
		errors[band] = math.Sqrt(max(variance, 0))
	}
	return inverseCosineTransform(estimate), errors
}

func inverse(v float64) float64 {
	if v == 0 {
		return 0
	}
	return 1 / v
}

// signalCovariance is that of a white pattern with these steps: a part that the bands share, and each band's own.
func signalCovariance(steps, doubt *mat.Dense) *mat.Dense {
	bands, columns := steps.Dims()
	excess := linalg.Product(steps, steps.T())
	excess.Scale(1/float64(columns-1), excess)
	excess.Sub(excess, doubt)
	excess.Scale(0.5, excess)
	values, vectors := linalg.Principal(excess, min(sharedRank, bands))
	signal := rebuild(vectors, func(k int) float64 { return max(values[k], 0) })
	// The ground's strongest directions may leave a deficit, which must not hide a band's own pattern.
	for band := range bands {
		signal.Set(band, band, max(excess.At(band, band), signal.At(band, band)))
	}
	return signal
}

// posteriorCovariance needs no inverse of the prior, which may be singular.
func posteriorCovariance(prior, precision *mat.Dense) *mat.Dense {
	bands, _ := prior.Dims()
	system := linalg.Product(prior, precision)
	system.Add(system, linalg.Identity(bands))
	posterior := mat.NewDense(bands, bands, nil)
	_ = posterior.Solve(system, prior) // its eigenvalues are 1 or more, so the error can only be a warning of their range
	return posterior
}
