package smile

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// The detectors' gains and offsets have a quartic part by chance, on which the halves of the track agree. Its size
// follows from how the lines scatter about the fit: each strip of lines pulls on the coefficients with its misfits, as
// in a cluster-robust error. Noise and ground pull differently in the two halves, so their product keeps what is fixed.

const (
	// A lattice has no more columns than this.
	mostStrips = Side
	// pullCount is the length of a band's pulls, which are by half, polynomial and strip.
	pullCount = 2 * degree * mostStrips
)

func (t track) strips() int { return min(t.count, mostStrips) }

// pullsOf takes the pixels in their order along the track. The pulls are root mean squares across it.
func pullsOf(terms linalg.Matrix, misfits []float32, pixels []pixel, t track) []float32 {
	scores := linalg.New(terms.Rows, 2*mostStrips)
	for i, p := range pixels {
		half, strip := 2*i/len(pixels), t.line(p.row, p.column)*t.strips()/t.count
		for k := range terms.Rows {
			scores.Row(k)[half*mostStrips+strip] += terms.Row(k)[i] * misfits[i]
		}
	}
	pulls := make([]float32, pullCount)
	var moves mat.Dense
	if moves.Solve(gramOf(terms), linalg.Widened(scores)) != nil {
		return pulls
	}
	for n := range degree {
		size := stat.RootMeanSquare(t.curves.Row(n))
		for at, move := range moves.RawRowView(n) {
			half, strip := at/mostStrips, at%mostStrips
			pulls[(half*degree+n)*mostStrips+strip] = float32(size * move)
		}
	}
	return pulls
}

// patternErrors are what a fixed pattern of the lines puts into each band's profile.
func (c curves) patternErrors(t track) []float64 {
	// The fit has taken some of the scatter, and each half has half of the pull.
	scale := 4 * float64(t.strips()) / float64(max(t.strips()-degree-1, 1))
	errors := make([]float64, c.pulls.Rows)
	for band := range errors {
		first, second := c.pulls.Row(band)[:pullCount/2], c.pulls.Row(band)[pullCount/2:]
		var shared float64
		for i, pull := range first {
			shared += float64(pull) * float64(second[i])
		}
		errors[band] = math.Sqrt(scale * max(shared, 0))
	}
	return errors
}
