package maps

import (
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// reach is the largest lag, in pixels, at which the noise may be correlated.
	reach                   = 2
	lagRows, lagColumns     = reach + 1, 2*reach + 1
	lagCount, zeroLag       = lagRows * lagColumns, reach
	strongestCorrelation    = 0.9
	smallestPatternVariance = 0.05
)

// Correlation is the spatial autocorrelation of the noise, indexed [rows][reach+columns].
// Resampling to a map makes it other than zero, and the zero value means white noise.
type Correlation [lagRows][lagColumns]float64

// at returns the correlation between pixels the given distance apart, which is within reach.
func (c *Correlation) at(rows, columns int) float64 {
	if rows == 0 && columns == 0 {
		return 1
	}
	if rows < 0 || (rows == 0 && columns < 0) {
		rows, columns = -rows, -columns
	}
	return c[rows][reach+columns]
}

// Neighbours is the larger correlation of the next pixel down and the next across.
func (c *Correlation) Neighbours() float64 { return max(c.at(1, 0), c.at(0, 1)) }

// Redundancy is how many pixels it takes to tell as much about a covariance as one independent
// pixel does: the sum of the squared correlations over all lags (Bartlett's formula).
func (c *Correlation) Redundancy() float64 {
	sum := 1.0
	for _, row := range c {
		for _, v := range row {
			sum += 2 * v * v
		}
	}
	return sum
}

// Noise is what the spatial filters take the maps' noise to be.
type Noise struct {
	Correlation Correlation
	// Deviation is 1, unless the user asks for stronger denoising.
	Deviation float32
}

// Variance is that of the noise in the pattern down(y)*across(x).
func (n *Noise) Variance(down, across []float32) float32 {
	var sum float64
	for rows := -reach; rows <= reach; rows++ {
		for columns := -reach; columns <= reach; columns++ {
			sum += n.Correlation.at(rows, columns) * overlap(down, rows) * overlap(across, columns)
		}
	}
	return n.Deviation * n.Deviation * float32(max(sum, smallestPatternVariance))
}

func overlap(v []float32, lag int) (sum float64) {
	for i := max(0, -lag); i < min(len(v), len(v)-lag); i++ {
		sum += float64(v[i] * v[i+lag])
	}
	return sum
}

// Predictor returns a model of some pixels, as bands by columns. It leaves s.General alone.
type Predictor func(s *work.Scratch, pixels linalg.Matrix) linalg.Matrix

// MeasureCorrelation measures the residual of a model on a few rows. It takes the median over bands,
// so that stripes in some do not count. The noise of a cube too small to tell is white.
func MeasureCorrelation(team work.Team, cleaned *cube.Cube, predict Predictor) (c Correlation) {
	const spots = 8
	if cleaned.Rows <= 2*reach || cleaned.Columns <= 4*reach {
		return c
	}
	var products [spots]linalg.Matrix
	team.Each(spots, func(s *work.Scratch, spot int) {
		top := work.Spot(spot, spots, cleaned.Rows-reach)
		products[spot] = lagProducts(s, cleaned, predict, top)
	})
	total := products[0]
	for _, part := range products[1:] {
		kernel.Add(total, part)
	}
	const tiny = 1e-30
	ratios := make([]float32, cleaned.Bands)
	for lag := zeroLag + 1; lag < lagCount; lag++ {
		for band, product := range total.Row(lag) {
			ratios[band] = product / max(total.Row(zeroLag)[band], tiny)
		}
		median := stat.Median(ratios)
		c[lag/lagColumns][lag%lagColumns] = float64(max(-strongestCorrelation, min(strongestCorrelation, median)))
	}
	return c
}

// lagProducts sums the residual in row `top` times that at each lag. The result is lags by bands.
func lagProducts(s *work.Scratch, c *cube.Cube, predict Predictor, top int) linalg.Matrix {
	residuals := s.General.Matrix(lagRows*c.Bands, c.Columns)
	for i := range lagRows {
		residual := residuals.Block(i*c.Bands, 0, c.Bands, c.Columns)
		kernel.Combine(residual, 1, work.Row(c, top+i), -1, predict(s, work.Row(c, top+i)))
	}
	shifted := func(lag int) linalg.Matrix {
		return residuals.Block(lag/lagColumns*c.Bands, lag%lagColumns, c.Bands, c.Columns-2*reach)
	}
	products := linalg.New(lagCount, c.Bands)
	for lag := zeroLag; lag < lagCount; lag++ {
		kernel.Dots(products.Row(lag), shifted(zeroLag), shifted(lag))
	}
	return products
}
