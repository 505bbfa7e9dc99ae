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
	if before.Bands < fewestCovarianceBands || before.Bands > mostCovarianceBands {
		return nil
	}
	means := bandMeans(before)
	covariance, pixels := covarianceOf(before, means)
	if pixels < 2*before.Bands {
		return nil
	}
	last := slices.Max(shownComponents)
	count := min(last, before.Bands)
	axes := noiseScaledAxes(covariance, count)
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

// centredRow has zeros for the pixels that have a missing sample, and marks those. A guess at it would show as grain.
func centredRow(c *cube.Cube, row int, means []float64) (centred *mat.Dense, incomplete []bool) {
	incomplete = make([]bool, c.Columns)
	for i, v := range c.Row(row) {
		if cube.Missing(v) {
			incomplete[i%c.Columns] = true
		}
	}
	centred = mat.NewDense(c.Bands, c.Columns, nil)
	for band, mean := range means {
		for column, v := range c.Line(band, row) {
			if !incomplete[column] {
				centred.Set(band, column, finite(float64(v)-mean))
			}
		}
	}
	return centred, incomplete
}

// covarianceOf counts the pixels that it rests on.
func covarianceOf(c *cube.Cube, means []float64) (covariance *mat.Dense, pixels int) {
	covariance = mat.NewDense(c.Bands, c.Bands, nil)
	for row := range c.Rows {
		centred, incomplete := centredRow(c, row, means)
		covariance.Add(covariance, linalg.Product(centred, centred.T()))
		for _, isIncomplete := range incomplete {
			if !isIncomplete {
				pixels++
			}
		}
	}
	covariance.Scale(1/float64(max(pixels, 1)), covariance)
	return covariance, pixels
}

// noiseScaledAxes are the principal axes once the bands have equal noise. A band's noise is what the others cannot predict of it.
func noiseScaledAxes(covariance *mat.Dense, count int) *mat.Dense {
	whitener := linalg.Whitener(covariance)
	perNoise := func(band int) float64 { return mat.Norm(whitener.ColView(band), 2) }
	scaled := linalg.ScaleRows(linalg.ScaleRows(covariance, perNoise).T(), perNoise)
	_, axes := linalg.Principal(scaled, count)
	return mat.DenseCopyOf(linalg.ScaleRows(axes.T(), perNoise).T())
}

// project leaves a pixel missing if any of its samples is.
func project(c *cube.Cube, means []float64, axes *mat.Dense) *cube.Cube {
	count, _ := axes.Dims()
	components := cube.New(count, c.Rows, c.Columns)
	for row := range c.Rows {
		centred, incomplete := centredRow(c, row, means)
		scores := linalg.Product(axes, centred)
		for k := range count {
			for column, score := range scores.RawRowView(k) {
				if incomplete[column] {
					score = math.NaN()
				}
				components.Set(k, row, column, float32(score))
			}
		}
	}
	return components
}
