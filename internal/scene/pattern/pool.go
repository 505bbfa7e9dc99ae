// Package pattern finds each detector's gain and offset from many scenes, in memory that does not grow with their number.
//
// One scene cannot tell a stripe from ground that looks like one. An archive can, because only the detectors repeat.
// Each scene gives the steps between neighbouring columns at calm pixels, their slope with the level, and the columns'
// means. What differs between scenes is the error of each, as a covariance of the bands. A Wiener filter then weighs
// them against each other, for each width of pattern. Samples are in units of each band's noise throughout.
package pattern

import (
	"gonum.org/v1/gonum/mat"
)

// Pool holds what the scenes so far have shown. Its matrices are bands by columns.
type Pool struct {
	noise   []float64
	columns int
	scenes  int
	// The means of both are the same. Their errors differ, because a scene's halves share much of its ground.
	byScene, byHalf *evidence
	// ground is the sum of the scenes' covariances within columns, each of unit trace.
	ground *mat.Dense
	// stuck counts the rows in which a detector gave one value, of those in which it could be judged.
	stuck, judged *mat.Dense
}

// NewPool takes each band's noise, which need not be exact.
func NewPool(noise []float64, columns int) *Pool {
	bands := len(noise)
	return &Pool{
		noise: noise, columns: columns,
		byScene: newEvidence(bands, columns), byHalf: newEvidence(bands, columns),
		ground: mat.NewDense(bands, bands, nil),
		stuck:  mat.NewDense(bands, columns, nil), judged: mat.NewDense(bands, columns, nil),
	}
}

// Add takes the two halves of a scene, along the track.
func (p *Pool) Add(first, second *Look) {
	p.byHalf.add(first)
	p.byHalf.add(second)
	first.join(second)
	p.byScene.add(first)
	if trace := mat.Trace(first.within); trace > 0 {
		addScaled(p.ground, 1/trace, first.within)
		p.scenes++
	}
	p.stuck.Add(p.stuck, first.stuck)
	p.judged.Add(p.judged, first.judged)
}

func addScaled(sum *mat.Dense, factor float64, m mat.Matrix) {
	var scaled mat.Dense
	scaled.Scale(factor, m)
	sum.Add(sum, &scaled)
}

// Memory is the most bytes that a Pool, two Looks and Solve take, besides the panels.
func Memory(bands, columns int) int64 {
	const sampleBytes, tables, covariances = 8, 64, 32
	return sampleBytes * int64(bands) * int64(tables*columns+covariances*bands+sampledPixels)
}
