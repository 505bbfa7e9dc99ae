package smile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// track numbers the lines that the detectors draw through a scene.
type track struct {
	angle, sine, cosine float64
	// A line is `width` pixels wide, and the first lies at `start`.
	start, width float64
	count        int
	// curves are the polynomials across the track, by lines. Each has a mean of zero.
	curves linalg.Matrix
}

const (
	degree = 4
	// MostLines is fine enough for a quartic.
	MostLines = 1024
)

func (t track) across(row, column int) float64 { return float64(column)*t.cosine - float64(row)*t.sine }

func (t track) along(row, column int) float64 { return float64(column)*t.sine + float64(row)*t.cosine }

func (t track) line(row, column int) int {
	return max(0, min(t.count-1, int(math.Round((t.across(row, column)-t.start)/t.width))))
}

// trackAt spans the sample. Along the columns each is a line, and the curves are level beyond the sample.
func (s *sample) trackAt(angle float64, columns int) track {
	t := track{angle: angle, width: 1, count: columns}
	t.sine, t.cosine = math.Sincos(angle * math.Pi / 180)
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range s.pixels {
		low = min(low, t.across(p.row, p.column))
		high = max(high, t.across(p.row, p.column))
	}
	high += float64(columns)/Side + 1e-6 // to the lattice's next pixel
	if angle != 0 {
		t.start, t.width = low, max(1, (high-low)/MostLines)
		t.count = int((high-low)/t.width) + 1
	}
	t.curves = linalg.New(degree, t.count)
	for line := range t.count {
		u := max(-1, min(1, 2*(t.start+float64(line)*t.width-low)/(high-low)-1))
		before, legendre := 1.0, u
		for n := 1; n <= degree; n++ {
			t.curves.Row(n - 1)[line] = float32(legendre)
			before, legendre = legendre, (float64(2*n+1)*u*legendre-float64(n)*before)/float64(n+1)
		}
	}
	first, last := max(0, int((low-t.start)/t.width)), min(t.count, int((high-t.start)/t.width)+1)
	for n := range degree {
		mean := stat.Mean(t.curves.Row(n)[first:last])
		for line := range t.count {
			t.curves.Row(n)[line] -= mean
		}
	}
	return t
}

const (
	steepestSlant = 45 // degrees
	// Slanted lines must explain this many times what the columns do. Of a ramp, columns 8 degrees off explain that much less.
	leastLead = 1.02
)

// findAngle seeks the direction along which the pixels' own shifts are most alike.
func (s *sample) findAngle(threads int) float64 {
	const steps, finest = 15, 0.02
	shifts := s.pixelShifts(threads)
	best := 0.0
	for step := float64(steepestSlant) / steps; step > finest; step /= steps / 2 {
		explained := make([]float64, 2*steps+1)
		parallel.For(threads, len(explained), func(_, i int) { explained[i] = s.explainedAt(best+float64(i-steps)*step, shifts) })
		best += float64(floats.MaxIdx(explained)-steps) * step
	}
	if s.explainedAt(best, shifts) < leastLead*s.explainedAt(0, shifts) {
		return 0
	}
	return best
}

// explainedAt is the mean square of the shifts that a quartic explains, beside the ground.
// The two are fitted together, because the ground's components hold a part of the smile.
func (s *sample) explainedAt(angle float64, shifts pixelShifts) float64 {
	t := s.trackAt(angle, s.columns)
	terms := linalg.Dense(shifts.terms.Rows, shifts.terms.Cols, slices.Clone(shifts.terms.Data))
	for i, p := range s.pixels {
		line := t.line(p.row, p.column)
		for n := range degree {
			terms.Row(n)[i] = t.curves.Row(n)[line] * shifts.brightness[i]
		}
	}
	fitted := linalg.New(1, terms.Cols)
	linalg.Gemm(fitted, linalg.AsIs, linalg.Dense(1, terms.Rows, leastSquares(terms, shifts.values)), linalg.AsIs, terms, 0)
	return math.Pow(stat.RootMeanSquare(fitted.Data), 2)
}
