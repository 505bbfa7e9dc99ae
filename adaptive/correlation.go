package adaptive

import (
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// correlation is that of the noise in pixels up to `reach` apart, indexed [rows][reach+columns].
// Resampling to a map makes it other than zero, and the zero value means white noise.
type correlation [reach + 1][2*reach + 1]float64

const reach = 2

// at returns the correlation between pixels the given distance apart.
func (c *correlation) at(rows, columns int) float64 {
	if rows < 0 || (rows == 0 && columns < 0) {
		rows, columns = -rows, -columns
	}
	switch {
	case rows == 0 && columns == 0:
		return 1
	case rows > reach || columns < -reach || columns > reach:
		return 0
	}
	return c[rows][reach+columns]
}

// redundancy is how many pixels it takes to tell as much about a covariance as one independent pixel does.
func (c *correlation) redundancy() float64 {
	sum := 1.0
	for _, row := range c {
		for _, v := range row {
			sum += 2 * v * v
		}
	}
	return sum
}

// variance is that of the noise in the pattern down(y)*across(x).
func (c *correlation) variance(down, across []float32) float32 {
	overlap := func(v []float32, lag int) (sum float64) {
		for i := max(0, -lag); i < min(len(v), len(v)-lag); i++ {
			sum += float64(v[i] * v[i+lag])
		}
		return sum
	}
	var sum float64
	for rows := -reach; rows <= reach; rows++ {
		for columns := -reach; columns <= reach; columns++ {
			sum += c.at(rows, columns) * overlap(down, rows) * overlap(across, columns)
		}
	}
	return float32(max(sum, 0.05))
}

// measureCorrelation takes the median over bands, so that stripes in some do not count.
func (t *tile) measureCorrelation() {
	c := t.observed
	const spots, width = 8, 2*reach + 1
	if c.Rows <= 2*reach || c.Columns <= 4*reach {
		return
	}
	products := linalg.New(spots*(reach+1)*width, c.Bands)
	t.each(spots, func(w *worker, spot int) {
		top, left := (2*spot+1)*(c.Rows-reach)/(2*spots), sized(&w.scratch, (reach+1)*c.Bands, c.Columns)
		for i := range reach + 1 {
			kernel.Combine(left.Block(i*c.Bands, 0, c.Bands, c.Columns), 1, rowOf(t.cleaned, top+i), -1, t.rowModel(w, top+i))
		}
		for lag := reach; lag < (reach+1)*width; lag++ {
			here, there := left.Block(0, reach, c.Bands, c.Columns-2*reach), left.Block(lag/width*c.Bands, lag%width, c.Bands, c.Columns-2*reach)
			kernel.Dots(products.Row(spot*(reach+1)*width+lag), here, there)
		}
	})
	total := products.Top((reach + 1) * width)
	for spot := 1; spot < spots; spot++ {
		kernel.Add(total, products.Block(spot*total.Rows, 0, total.Rows, c.Bands))
	}
	ratios := make([]float32, c.Bands)
	for lag := reach + 1; lag < total.Rows; lag++ {
		for band, product := range total.Row(lag) {
			ratios[band] = product / max(total.Row(reach)[band], 1e-30)
		}
		t.neighbours[lag/width][lag%width] = float64(max(-0.9, min(0.9, stat.Median(ratios))))
	}
}
