package pattern

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"hsiclean/internal/numeric/linalg"
)

// evidence averages the looks. How far each lies from the mean of those before it gives the error.
type evidence struct {
	sums                 [][]moments
	steps, slopes, means *average
	// white is the sum of the means' squared weights, each over its number of pixels.
	white float64
}

func newEvidence(bands, columns int) *evidence {
	return &evidence{
		sums:  newMoments(bands, columns),
		steps: newAverage(bands, columns), slopes: newAverage(bands, columns), means: newAverage(bands, columns),
	}
}

func (e *evidence) add(l *Look) {
	e.steps.add(func(band, x int) (sum, weight float64) { return l.steps[band][x].step, l.steps[band][x].weight })
	// A look adds to the slope both by its own range of levels, and by its distance from the others.
	e.slopes.add(func(band, x int) (sum, weight float64) {
		squaresBefore, productsBefore := e.sums[band][x].centred()
		e.sums[band][x].add(l.steps[band][x])
		squares, products := e.sums[band][x].centred()
		return products - productsBefore, squares - squaresBefore
	})
	e.addMeans(l)
}

// addMeans skips a look in which some column has few whole pixels, because it saw other ground than the rest.
func (e *evidence) addMeans(l *Look) {
	least, trace := floats.Min(l.counts), mat.Trace(l.within)
	if least < max(l.rows/2, 1) || trace == 0 {
		return
	}
	weight := l.rows * l.rows / trace
	e.means.add(func(band, x int) (float64, float64) { return weight * l.sums.At(band, x) / l.counts[x], weight })
	e.white += weight * weight / stat.Mean(l.counts, nil)
}

// average is a weighted mean of bands by columns.
type average struct {
	mean, weights *mat.Dense
	// scatter sums the products of the surprises, over `count` columns of looks.
	scatter *mat.Dense
	count   float64
	// power has, for each bin, the sum of the squares of the surprises in it.
	power []float64
}

func newAverage(bands, columns int) *average {
	return &average{mean: mat.NewDense(bands, columns, nil), weights: mat.NewDense(bands, columns, nil), scatter: mat.NewDense(bands, bands, nil), power: make([]float64, len(bins(columns)))}
}

// add keeps the surprises: each value's distance from the mean before it, scaled to the variance of a value of unit weight.
func (a *average) add(look func(band, x int) (sum, weight float64)) {
	bands, columns := a.mean.Dims()
	surprises := mat.NewDense(bands, columns, nil)
	for band := range bands {
		mean, weights := a.mean.RawRowView(band), a.weights.RawRowView(band)
		for x, before := range weights {
			sum, weight := look(band, x)
			if weight <= 0 {
				continue
			}
			distance := sum/weight - mean[x]
			weights[x] += weight
			mean[x] += distance * weight / weights[x]
			if before > 0 {
				surprises.Set(band, x, distance*math.Sqrt(weight*before/weights[x]))
				a.count += 1 / float64(bands)
			}
		}
	}
	a.scatter.Add(a.scatter, linalg.Product(surprises, surprises.T()))
	coefficients := cosineTransform(surprises)
	for i, bin := range bins(columns) {
		a.power[i] += math.Pow(mat.Norm(bin.of(coefficients), 2), 2)
	}
}

// colour is the power of the errors in a bin, over their mean power. The bins beside it count half, since a broad one has few terms.
func (a *average) colour(index int) float64 {
	_, columns := a.mean.Dims()
	var power, count float64
	for i, b := range bins(columns) {
		weight := max(0, 1-math.Abs(float64(i-index))/2)
		power += weight * a.power[i]
		count += weight * b.count()
	}
	return power / count * float64(columns-1) / max(floats.Sum(a.power), math.SmallestNonzeroFloat64)
}

// spreads has, for each band, what turns the deviation of a value of unit weight into that of the mean.
func (a *average) spreads() []float64 {
	bands, _ := a.mean.Dims()
	spreads := make([]float64, bands)
	for band := range spreads {
		var sum, count float64
		for _, weight := range a.weights.RawRowView(band) {
			if weight > 0 {
				sum += 1 / weight
				count++
			}
		}
		spreads[band] = math.Sqrt(sum / max(count, 1))
	}
	return spreads
}

// unitError has the variances of a value of unit weight, along their axes. A small sample misses its weakest directions,
// so those get the variance of the middle one, which is the noise's.
func (a *average) unitError() (variances []float64, axes *mat.Dense) {
	bands, _ := a.mean.Dims()
	variances, axes = linalg.Principal(a.scatter, bands)
	floor := max(variances[min(bands, int(a.count))/2], variances[0]*1e-9, 1e-30)
	for k, variance := range variances {
		variances[k] = max(variance, floor) / max(a.count, 1)
	}
	return variances, axes
}

// rebuild returns the symmetric matrix with these eigenvectors, one a row, and eigenvalues.
func rebuild(vectors *mat.Dense, value func(k int) float64) *mat.Dense {
	return linalg.Product(vectors.T(), linalg.ScaleRows(vectors, value))
}
