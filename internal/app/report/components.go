package report

import (
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/app/picture"
	"hsiclean/internal/numeric/linalg"
)

// component is one principal component of the input, and the output on the same axis.
type component struct {
	Number        int
	Before, After template.URL
}

// shownComponents count from 1. With fewer bands than the last of them, they are moved up in proportion.
var shownComponents = []int{4, 7, 10, 14, 18, 24, 32, 40}

// The covariance needs some bands, and its eigenproblem grows with their cube.
const fewestCovarianceBands, mostCovarianceBands = 4, 1200

// weakComponents is nil if the crop has too few pixels to give a covariance.
func weakComponents(before, after *cube.Cube) (shown []component) {
	if before.Bands < fewestCovarianceBands || before.Bands > mostCovarianceBands || before.Rows*before.Columns < 2*before.Bands {
		return nil
	}
	last := slices.Max(shownComponents)
	count := min(last, before.Bands)
	means := bandMeans(before)
	axes := noiseScaledAxes(covarianceOf(before, means), count)
	first := project(before, means, axes)
	second := project(after, means, axes)
	for _, wanted := range shownComponents {
		number := (wanted*count + last - 1) / last
		if shown == nil || shown[len(shown)-1].Number < number {
			stretch := picture.StretchOf(first, number-1)
			shown = append(shown, component{number, grey(first, number-1, stretch), grey(second, number-1, stretch)})
		}
	}
	return shown
}

func bandMeans(c *cube.Cube) []float64 {
	means := make([]float64, c.Bands)
	for band := range means {
		count := 0.0
		for row := range c.Rows {
			for _, v := range c.Line(band, row) {
				if !cube.Missing(v) {
					means[band] += float64(v)
					count++
				}
			}
		}
		means[band] /= max(count, 1)
	}
	return means
}

// centredRow has 0 for a missing sample.
func centredRow(c *cube.Cube, row int, means []float64) *mat.Dense {
	centred := mat.NewDense(c.Bands, c.Columns, nil)
	for band, mean := range means {
		for column, v := range c.Line(band, row) {
			centred.Set(band, column, finite(float64(v)-mean))
		}
	}
	return centred
}

func covarianceOf(c *cube.Cube, means []float64) *mat.Dense {
	covariance := mat.NewDense(c.Bands, c.Bands, nil)
	for row := range c.Rows {
		centred := centredRow(c, row, means)
		covariance.Add(covariance, linalg.Product(centred, centred.T()))
	}
	covariance.Scale(1/float64(c.Rows*c.Columns), covariance)
	return covariance
}

// noiseScaledAxes are the principal axes once the bands have equal noise. A band's noise is what the others cannot predict of it.
func noiseScaledAxes(covariance *mat.Dense, count int) *mat.Dense {
	whitener := linalg.Whitener(covariance)
	perNoise := func(band int) float64 { return mat.Norm(whitener.ColView(band), 2) }
	scaled := linalg.ScaleRows(linalg.ScaleRows(covariance, perNoise).T(), perNoise)
	_, axes := linalg.Principal(scaled, count)
	return mat.DenseCopyOf(linalg.ScaleRows(axes.T(), perNoise).T())
}

// project leaves a pixel missing if all its samples are.
func project(c *cube.Cube, means []float64, axes *mat.Dense) *cube.Cube {
	count, _ := axes.Dims()
	components := cube.New(count, c.Rows, c.Columns)
	for row := range c.Rows {
		scores := linalg.Product(axes, centredRow(c, row, means))
		for k := range count {
			for column, score := range scores.RawRowView(k) {
				if score == 0 && cube.Missing(c.At(0, row, column)) {
					score = math.NaN()
				}
				components.Set(k, row, column, float32(score))
			}
		}
	}
	return components
}
