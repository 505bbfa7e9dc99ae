package detectors

import (
	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// A pixel of a map-projected scene was taken from one of the lines near it, or blended from them, and which
// is not recorded. Its own spectrum tells: what is left after the correction is fitted with the offsets of its
// line and of the two beside it, by ridge regression under the scene's covariance.

const (
	// neighbours are the lines that a pixel may have a share of.
	neighbours = 3
	// shareVariance is that of a share before the pixel is seen.
	shareVariance = 0.1
	// A share beyond this means an impulse or an anomaly, and the pixel is left alone.
	largestShare = 1.5
)

// placing has a column for every line, and an empty one at either end. All is in the file's units.
type placing struct {
	offsets, filters linalg.Matrix
	means            []float32
	// solvers turn the filters' outputs into shares.
	solvers [][neighbours * neighbours]float32
}

// PlacePixels makes the correction of resampled lines fit each pixel. The basis is that of the scene once corrected,
// and the means and variances are those of its components.
func (c *Correction) PlacePixels(basis Basis, means, variances []float64, units []kernel.Band) {
	bands, count := c.offsets.Rows, c.offsets.Cols
	p := &placing{offsets: linalg.New(bands, count+2), filters: linalg.New(bands, count+2), means: make([]float32, bands)}
	kernel.Add(p.offsets.Block(0, 1, bands, count), c.offsets)
	components := linalg.New(bands, count+2)
	kernel.Mul(components, linalg.AsIs, basis.Analysis, p.offsets)
	for k, variance := range variances {
		row := components.Block(k, 0, 1, count+2)
		kernel.Combine(row, float32(1/max(variance, 1)), row, 0, row)
	}
	kernel.Mul(p.filters, linalg.Transposed, basis.Analysis, components)
	for line := range count {
		p.solvers = append(p.solvers, p.solver(line))
	}
	for b, band := range units {
		mean := 0.0
		for k, weight := range basis.Synthesis.Row(b) {
			mean += float64(weight) * means[k]
		}
		p.means[b] = float32(mean)/band.Gain + band.Centre
		for line := range count + 2 {
			p.offsets.Row(b)[line] /= band.Gain
			p.filters.Row(b)[line] *= band.Gain
		}
	}
	c.placing, c.offsets = p, linalg.Matrix{}
}

func (p *placing) solver(line int) (inverse [neighbours * neighbours]float32) {
	normal := mat.NewDense(neighbours, neighbours, nil)
	normal.Apply(func(i, j int, _ float64) (sum float64) {
		for b := range p.offsets.Rows {
			sum += float64(p.filters.Row(b)[line+i] * p.offsets.Row(b)[line+j])
		}
		if i == j {
			sum += 1 / shareVariance
		}
		return sum
	}, normal)
	root := linalg.Whitener(normal)
	copy(inverse[:], linalg.Rounded(linalg.Product(root.T(), root)).Data)
	return inverse
}

// apply leaves a pixel that has a missing or blank sample.
func (p *placing) apply(row linalg.Matrix, spots []spot) {
	shares := make([][neighbours]float32, row.Cols)
	for b, mean := range p.means {
		filters := p.filters.Row(b)
		for x, v := range row.Row(b) {
			for i, weight := range filters[spots[x].line:][:neighbours] {
				shares[x][i] += weight * (v - mean)
			}
		}
	}
	for x, outputs := range shares {
		shares[x] = solveShares(p.solvers[spots[x].line], outputs)
	}
	for b := range p.means {
		line, offsets := row.Row(b), p.offsets.Row(b)
		for x, share := range shares {
			if share != [neighbours]float32{} {
				near := offsets[spots[x].line:][:neighbours]
				line[x] -= share[0]*near[0] + share[1]*near[1] + share[2]*near[2]
			}
		}
	}
}

func solveShares(solver [neighbours * neighbours]float32, outputs [neighbours]float32) (shares [neighbours]float32) {
	for i := range shares {
		for j, output := range outputs {
			shares[i] += solver[i*neighbours+j] * output
		}
		if !(shares[i]*shares[i] < largestShare*largestShare) {
			return [neighbours]float32{}
		}
	}
	return shares
}
