package report

import (
	"math"
	"slices"

	"hsiclean/cube"
)

// stripeLines numbers the lines of the crop that run along the stripes, or its columns where none were found.
type stripeLines struct {
	// of has each pixel's line.
	of    []int
	count int
	label string
}

func newStripeLines(degrees *float64, rows, columns int) stripeLines {
	l := stripeLines{label: "column of the crop"}
	sine, cosine := 0.0, 1.0
	if degrees != nil && *degrees != 0 {
		sine, cosine = math.Sincos(*degrees * math.Pi / 180)
		l.label = "line across the stripes"
	}
	for row := range rows {
		for column := range columns {
			across := float64(column) - float64(row)*sine/cosine
			if math.Abs(sine) > math.Abs(cosine) {
				across = float64(row) - float64(column)*cosine/sine
			}
			l.of = append(l.of, int(math.Round(across)))
		}
	}
	first := slices.Min(l.of)
	for i := range l.of {
		l.of[i] -= first
	}
	l.count = slices.Max(l.of) + 1
	return l
}

// means has NaN for a line with no valid pixel.
func (l stripeLines) means(c *cube.Cube, band int) series {
	sums := make([]float64, l.count)
	counts := make([]float64, l.count)
	for row := range c.Rows {
		for column, v := range c.Line(band, row) {
			if !cube.Missing(v) {
				line := l.of[row*c.Columns+column]
				sums[line] += float64(v)
				counts[line]++
			}
		}
	}
	means := make(series, l.count)
	for i := range means {
		means[i] = float32(sums[i] / counts[i])
	}
	return means
}
