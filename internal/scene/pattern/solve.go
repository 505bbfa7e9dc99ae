package pattern

import (
	"math"
	"os"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"hsiclean/internal/numeric/linalg"
)

func env(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return f
	}
	return v
}

// Pattern is in the scenes' units: sample = gain * scene + offset. Its matrices are bands by columns.
type Pattern struct {
	Gains, Offsets *mat.Dense
	// GainErrors and LevelErrors have each band's standard error of its gains, and of its response at its Level.
	GainErrors, LevelErrors, Levels []float64
	// IsThin says that the scenes were too few or too much alike to tell the ground from the detectors well.
	IsThin bool
}

const (
	leastScenes = 3
	// Scenes that differ from each other far less than from themselves show the same ground.
	leastNovelty = 0.3
	// The rank of the part of a pattern that the bands share.
	sharedRank = 5
)

// IsDead reports a detector that gave one value in most rows.
func (p *Pool) IsDead(band, x int) bool { return p.stuck.At(band, x) > p.judged.At(band, x)/2 }

// IsSeen reports a detector that gave any sample to compare with its neighbour's.
func (p *Pool) IsSeen(band, x int) bool {
	sums := p.byScene.sums[band]
	return sums[x].weight > 0 || sums[max(x-1, 0)].weight > 0
}

// Solve needs two columns at least.
func (p *Pool) Solve() Pattern {
	e, caution := p.byScene, env("CAUT", 1.5)
	isThin := p.scenes < leastScenes || e.steps.variance() < leastNovelty*p.byHalf.steps.variance()
	if isThin {
		e, caution = p.byHalf, env("CAUT2", 4)
	}
	gains, gainErrors := filter(e.slopes, e.slopes.mean, caution, nil)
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
	if !isThin && e.means.count >= float64(p.columns) && env("MEANS", 1) > 0 {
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
		power := env("GC", 2) * e.meanPower[index] / (looks * b.count() * weight * float64(p.scenes))
		white := env("WC", 1.5) * e.white / (weight * weight)
		return rebuild(vectors, func(k int) float64 { return 1 / (power*max(values[k]-env("NC", 1)*noise, 0) + white) })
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
	doubt := from.unitError()
	doubt.Scale(caution, doubt)
	signal := signalCovariance(scaled, doubt)
	whitener := linalg.Whitener(doubt)
	toUnits := mat.NewDiagDense(bands, spreads)
	signal = linalg.Product(mat.DenseCopyOf(toUnits), signal, mat.DenseCopyOf(toUnits))
	whitener.Apply(func(_, band int, v float64) float64 { return v * inverse(spreads[band]) }, whitener)
	stepPrecision := linalg.Product(whitener.T(), whitener)

	coefficients := cosineTransform(integrate(steps))
	estimate := mat.NewDense(bands, columns, nil)
	for index, b := range bins(columns) {
		var precision, prior mat.Dense
		precision.Scale(b.stepPower(columns), stepPrecision)
		weighted := linalg.Product(&precision, b.of(coefficients))
		if second != nil {
			own := second.precision(index, b)
			precision.Add(&precision, own)
			weighted.Add(weighted, linalg.Product(own, b.of(second.coefficients)))
		}
		// Real patterns have more power in their broadest terms.
		prior.Scale(env("PR", 1)*(1+math.Pow(env("BR", 3)/b.middle(), env("PW", 2))), signal)
		posterior := posteriorCovariance(&prior, &precision)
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
	values, vectors := linalg.Principal(excess, min(int(env("RK", sharedRank)), bands))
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
