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
	// meanPower has, for each bin, the sum of the squares of the means' surprises in it.
	meanPower []float64
	// white is the sum of the means' squared weights, each over its number of pixels.
	white float64
}

func newEvidence(bands, columns int) *evidence {
	return &evidence{
		sums:  newMoments(bands, columns),
		steps: newAverage(bands, columns), slopes: newAverage(bands, columns), means: newAverage(bands, columns),
		meanPower: make([]float64, len(bins(columns))),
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
	surprises := e.means.add(func(band, x int) (float64, float64) { return weight * l.sums.At(band, x) / l.counts[x], weight })
	e.white += weight * weight / stat.Mean(l.counts, nil)
	coefficients := cosineTransform(surprises)
	for i, bin := range bins(len(l.counts)) {
		e.meanPower[i] += math.Pow(mat.Norm(bin.of(coefficients), 2), 2)
	}
}

// average is a weighted mean of bands by columns.
type average struct {
	mean, weights *mat.Dense
	// scatter sums the products of the surprises, over `count` columns of looks.
	scatter *mat.Dense
	count   float64
}

func newAverage(bands, columns int) *average {
	return &average{mean: mat.NewDense(bands, columns, nil), weights: mat.NewDense(bands, columns, nil), scatter: mat.NewDense(bands, bands, nil)}
}

// add returns each value's distance from the mean before it, scaled to the variance of a value of unit weight.
func (a *average) add(look func(band, x int) (sum, weight float64)) (surprises *mat.Dense) {
	bands, columns := a.mean.Dims()
	surprises = mat.NewDense(bands, columns, nil)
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
	return surprises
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

// unitError is the covariance of a value of unit weight. A small sample misses its weakest directions,
// so those get the variance of the middle one.
func (a *average) unitError() *mat.Dense {
	bands, _ := a.mean.Dims()
	values, vectors := linalg.Principal(a.scatter, bands)
	floor := max(values[min(bands, int(a.count))/2], values[0]*1e-9, 1e-30)
	return rebuild(vectors, func(k int) float64 { return max(values[k], floor) / max(a.count, 1) })
}

// rebuild returns the symmetric matrix with these eigenvectors, one a row, and eigenvalues.
func rebuild(vectors *mat.Dense, value func(k int) float64) *mat.Dense {
	return linalg.Product(vectors.T(), linalg.ScaleRows(vectors, value))
}
