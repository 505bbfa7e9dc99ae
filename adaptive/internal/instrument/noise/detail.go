package noise

import (
	"gonum.org/v1/gonum/mat"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// detailPixels is about how many differences a covariance is measured on.
	detailPixels = 10000
	// rowGroups is fixed, so that sums are rounded alike on any number of threads.
	rowGroups = 4
)

// detail is the covariance of (x[r,c] - x[r+lag,c] - x[r,c+lag] + x[r+lag,c+lag]) / 2.
// Stripes along rows or columns cancel in it, and noise keeps its variance.
type detail struct {
	covariance *mat.Dense
	count      float64
}

func measureDetail(c *cube.Cube, void []bool, lag, threads int) detail {
	rows, width := c.Rows-lag, c.Columns-lag
	step := max(1, rows*width/detailPixels)
	grams := make([]linalg.Matrix, rowGroups)
	var counts [rowGroups]float64
	parallel.For(threads, rowGroups, func(_, group int) {
		grams[group] = linalg.New(c.Bands+1, c.Bands)
		down, both := linalg.New(c.Bands, c.Columns), linalg.New(c.Bands, width)
		scratch := new(work.Scratch)
		for row := group * step; row < rows; row += rowGroups * step {
			kernel.Combine(down, 0.5, work.Row(c, row), -0.5, work.Row(c, row+lag))
			kernel.Combine(both, 1, down.Block(0, 0, c.Bands, width), -1, down.Block(0, lag, c.Bands, width))
			for x := range width {
				if !touchesVoid(void[row*c.Columns+x:], c.Columns, lag) {
					counts[group]++
					continue
				}
				for band := range c.Bands {
					both.Row(band)[x] = 0
				}
			}
			work.AddProducts(scratch, grams[group], both)
		}
	})
	d := detail{covariance: mat.NewDense(c.Bands, c.Bands, work.SumProducts(nil, grams))}
	for _, count := range counts {
		d.count += count
	}
	d.covariance.Scale(1/max(d.count, 1), d.covariance)
	return d
}

// touchesVoid looks at the four pixels of the detail that starts at void[0].
func touchesVoid(void []bool, columns, lag int) bool {
	return void[0] || void[lag] || void[lag*columns] || void[lag*columns+lag]
}

func countDetails(c *cube.Cube, void []bool, lag int) (count int) {
	for row := range c.Rows - lag {
		for x := range c.Columns - lag {
			if !touchesVoid(void[row*c.Columns+x:], c.Columns, lag) {
				count++
			}
		}
	}
	return count
}
