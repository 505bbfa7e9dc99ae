package pattern

import (
	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
)

// PanelRows suits Look.Add. In a longer panel the ground's spectra change, and a shorter one has noisy steps.
const PanelRows = 125

const (
	sampledPixels = 4000
	// The ground's edges show in this many of its components.
	components = 2
)

// Look is the sums over some rows of one scene.
type Look struct {
	noise []float64
	// steps has, for each band, the step from each column to the next. The last is empty.
	steps [][]moments
	// sums has each column's, over the pixels that are counted: those with all bands.
	sums   *mat.Dense
	counts []float64
	// within is the covariance within columns, summed over rows.
	within        *mat.Dense
	rows          float64
	stuck, judged *mat.Dense
}

// moments are weighted sums of a step, and of the level at which it was seen.
type moments struct{ weight, level, step, levelSquared, product float64 }

func (m *moments) add(other moments) {
	m.weight += other.weight
	m.level += other.level
	m.step += other.step
	m.levelSquared += other.levelSquared
	m.product += other.product
}

// centred returns the sums of the level's square and of its product with the step, about their means.
func (m moments) centred() (squares, products float64) {
	if m.weight == 0 {
		return 0, 0
	}
	return m.levelSquared - m.level*m.level/m.weight, m.product - m.level*m.step/m.weight
}

func newMoments(bands, columns int) [][]moments {
	all := make([][]moments, bands)
	for band := range all {
		all[band] = make([]moments, columns)
	}
	return all
}

// NewLook returns an empty one.
func (p *Pool) NewLook() *Look {
	bands := len(p.noise)
	table := func() *mat.Dense { return mat.NewDense(bands, p.columns, nil) }
	return &Look{
		noise: p.noise, steps: newMoments(bands, p.columns), sums: table(), counts: make([]float64, p.columns),
		within: mat.NewDense(bands, bands, nil), stuck: table(), judged: table(),
	}
}

func (l *Look) join(other *Look) {
	for band, steps := range other.steps {
		for x, step := range steps {
			l.steps[band][x].add(step)
		}
	}
	for x, count := range other.counts {
		l.counts[x] += count
	}
	l.rows += other.rows
	l.sums.Add(l.sums, other.sums)
	l.within.Add(l.within, other.within)
	l.stuck.Add(l.stuck, other.stuck)
	l.judged.Add(l.judged, other.judged)
}

// Add takes some rows with all bands and columns, and spoils them.
func (l *Look) Add(panel *cube.Cube, threads int) {
	means := linalg.New(panel.Bands, panel.Columns)
	parallel.For(threads, panel.Bands, func(_, band int) {
		for row := range panel.Rows {
			for x := range panel.Columns {
				panel.Line(band, row)[x] /= float32(l.noise[band])
			}
		}
		bridgeStuck(panel, band, l.stuck.RawRowView(band), l.judged.RawRowView(band))
		columnMeans(panel, band, means.Row(band))
	})
	within := covarianceWithin(panel, means)
	addScaled(l.within, float64(panel.Rows), within)
	l.rows += float64(panel.Rows)
	_, directions := linalg.Principal(within, min(components, panel.Bands))
	weights := calmness(project(panel, means, linalg.Rounded(directions)))
	parallel.For(threads, panel.Bands, func(_, band int) { l.addSteps(panel, band, weights) })
	l.addColumns(panel)
}

func columnMeans(panel *cube.Cube, band int, means []float32) {
	for x := range means {
		var sum, count float64
		for row := range panel.Rows {
			if v := panel.At(band, row, x); !cube.Missing(v) {
				sum += float64(v)
				count++
			}
		}
		means[x] = float32(sum / max(count, 1))
	}
}

// departure is a sample less its column's mean, and 0 for a missing one.
func departure(v, mean float32) float32 {
	if cube.Missing(v) {
		return 0
	}
	return v - mean
}

func covarianceWithin(panel *cube.Cube, means linalg.Matrix) *mat.Dense {
	pixels := panel.Rows * panel.Columns
	sample := linalg.New(panel.Bands, min(pixels, sampledPixels))
	for band := range sample.Rows {
		for i := range sample.Cols {
			at := i * pixels / sample.Cols
			x := at / panel.Rows // down the columns, so that all have their share
			sample.Row(band)[i] = departure(panel.At(band, at%panel.Rows, x), means.Row(band)[x])
		}
	}
	covariance := linalg.Widened(sample)
	covariance = linalg.Product(covariance, covariance.T())
	covariance.Scale(1/float64(sample.Cols), covariance)
	return covariance
}

// project has a band for each direction. A missing sample counts as its column's mean.
func project(panel *cube.Cube, means, directions linalg.Matrix) *cube.Cube {
	maps := cube.New(directions.Rows, panel.Rows, panel.Columns)
	for row := range panel.Rows {
		for k := range maps.Bands {
			line := maps.Line(k, row)
			for band, share := range directions.Row(k) {
				for x, v := range panel.Line(band, row) {
					line[x] += share * departure(v, means.Row(band)[x])
				}
			}
		}
	}
	return maps
}

// calmness weighs each step by the inverse of the ground's part in it. Half of that is judged along the track,
// where stripes do not show, and half by the step's distance from the mean one.
func calmness(maps *cube.Cube) linalg.Matrix {
	const rounds = 2
	weights := linalg.New(maps.Rows, maps.Columns)
	noise := 2 * float64(maps.Bands)
	rough := make([]float64, maps.Rows)
	for x := range maps.Columns - 1 {
		var mean [components]float64
		for row := range rough {
			rough[row] = roughness(maps, row, x)
		}
		for round := range rounds + 1 {
			var sums [components]float64
			var total float64
			for row := range maps.Rows {
				var steps [components]float64
				misfit := 0.0
				for k := range maps.Bands {
					steps[k] = float64(maps.At(k, row, x+1) - maps.At(k, row, x))
					misfit += (steps[k] - mean[k]) * (steps[k] - mean[k])
				}
				if round == 0 {
					misfit = rough[row]
				}
				weight := 1 / (rough[row]/2 + misfit/2 + noise)
				weights.Row(row)[x] = float32(weight)
				total += weight
				for k, step := range steps {
					sums[k] += weight * step
				}
			}
			for k, sum := range sums {
				mean[k] = sum / total
			}
		}
	}
	return weights
}

// roughness is the mean square of the steps along the track, above and below two neighbouring pixels.
func roughness(maps *cube.Cube, row, x int) (sum float64) {
	for k := range maps.Bands {
		for _, other := range [...]int{max(row-1, 0), min(row+1, maps.Rows-1)} {
			for _, column := range [...]int{x, x + 1} {
				step := float64(maps.At(k, other, column) - maps.At(k, row, column))
				sum += step * step / 4
			}
		}
	}
	return sum
}

func (l *Look) addSteps(panel *cube.Cube, band int, weights linalg.Matrix) {
	for row := range panel.Rows {
		line := panel.Line(band, row)
		for x, left := range line[:len(line)-1] {
			if right := line[x+1]; !cube.Missing(left + right) {
				w, level, step := float64(weights.Row(row)[x]), float64(left+right)/2, float64(right-left)
				l.steps[band][x].add(moments{w, w * level, w * step, w * level * level, w * level * step})
			}
		}
	}
}

// addColumns takes the same pixels in all bands, so that the ground in the means stays a mixture of its spectra.
func (l *Look) addColumns(panel *cube.Cube) {
	for row := range panel.Rows {
		for x := range panel.Columns {
			isWhole := true
			for band := range panel.Bands {
				isWhole = isWhole && !cube.Missing(panel.At(band, row, x))
			}
			if !isWhole {
				continue
			}
			l.counts[x]++
			for band := range panel.Bands {
				l.sums.RawRowView(band)[x] += float64(panel.At(band, row, x))
			}
		}
	}
}
