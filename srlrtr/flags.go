package srlrtr

import (
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/stat"
)

// flagSparse marks the samples at which S is not zero, which are those with |Y - X| above λs/2λn. That does not follow
// the noise, so a sample must also lie beyond its band's Gaussian noise.
func (s *Solver) flagSparse(o Options) {
	const sampledRows, leastScore = 16, 4
	c := s.observed
	parallel.For(s.threads(), c.Bands, func(_, band int) {
		var sizes []float32
		for row := 0; row < c.Rows; row += max(1, c.Rows/sampledRows) {
			for x, clean := range s.row(s.clean, row).Row(band) {
				if misfit := c.At(band, row, x) - clean; !cube.Missing(misfit) {
					sizes = append(sizes, max(misfit, -misfit))
				}
			}
		}
		limit := leastScore * stat.MADToSigma * stat.Median(sizes)
		if o.LambdaN > 0 {
			limit = max(limit, float32(o.LambdaS/(2*o.LambdaN)))
		}
		for row := range c.Rows {
			observed, flags := c.Line(band, row), s.Flags.Line(band, row)
			for x, clean := range s.row(s.clean, row).Row(band) {
				if misfit := observed[x] - clean; misfit > limit || misfit < -limit {
					flags[x] |= cube.Impulse
				}
			}
		}
	})
}
