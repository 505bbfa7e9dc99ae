// Package detectors estimates a gain and an offset for every band of every line, from a whole scene:
//
//	observed = slit[line] · gain[band, line] · scene + offset[band, line, place along the line] + noise
//
// A line is a detector, or a frame. Sums gathers panels of the scene (part.go) in memory that follows the count of lines.
// In the strong components the scene is cancelled by taking the steps from line to line where it has no edge
// (steps.go); in the others a line's mean is enough. Stretches of a line share its fault but not its scene, so their
// disagreement is the error (profile.go). What the steps hold beyond that error is the faults' covariance between
// bands (spread.go), and the estimate is the Wiener filter for it (wiener.go). A term with no evidence is left out.
package detectors

import (
	"math"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// These are the least strengths that are worth removing. Chance alone gives a few sparse offsets.
const faintest, faintestSparse = 0.04, 0.1

// inNoiseUnits is the root mean square of some offsets in the bands, in deviations of the noise.
func (s *Sums) inNoiseUnits(offsets linalg.Matrix, l layout) float64 {
	variance := 0.0
	for band := range offsets.Rows {
		variance += math.Pow(l.rootMeanSquare(offsets.Block(band, 0, 1, offsets.Cols), 0)/s.basis.noise(band), 2)
	}
	return math.Sqrt(variance / float64(offsets.Rows))
}

// driftOctaves are the cosines along a line that share one covariance: each group ends before the next number.
var driftOctaves = []int{1, 3, 5, 8, 13}

// Solve returns the faults in the units of the panels, or nil if the lines show none. It uses the sums up.
func (s *Sums) Solve(threads int) *sensor.Family {
	if s.pixels == 0 {
		return nil
	}
	for k := range s.texture {
		s.texture[k] /= s.pixels
	}
	centres := s.takeMeans()
	layout := newLayout(s.parts, s.basis.strong())
	response := soundResponse(s.basis.bands(), s.count())
	var found sensor.Strengths
	left := make([]sensor.Variance, s.basis.bands())

	slit, slitError := s.solveSlit(layout)
	if slit != nil {
		s.removeSlit(slit, centres)
		addGains(response, func(_, line int) float32 { return slit[line] }, func(band, _ int) float32 { return s.basis.Dark[band] })
		found.Slit = layout.rootMeanSquare(linalg.Dense(1, len(slit), slit), 1)
	}

	steps, errors := s.staticSteps(layout, threads)
	ground := s.groundShares(steps, layout)
	dropGround(steps, ground)
	sparse := s.findSparse(centres, layout, threads)
	s.removeFromSteps(steps, sparse)
	readOut := s.findReadOut(steps, layout, left)
	s.removeFromSteps(steps, readOut)
	offsets := linalg.New(s.basis.bands(), s.count())
	if estimates := s.filter([]linalg.Matrix{steps}, errors, layout, left, threads); estimates != nil {
		found.Offsets = layout.rootMeanSquare(estimates[0], 0)
		kernel.Mul(offsets, linalg.AsIs, s.basis.Synthesis, estimates[0])
	}

	if strength := s.inNoiseUnits(sparse, layout); !s.LeaveSparse && strength > faintestSparse {
		found.Offsets = math.Hypot(found.Offsets, strength)
		kernel.Add(offsets, sparse)
	}

	levelSparse(offsets, layout, threads)

	gains, explained := s.solveGains(offsets, centres, left, layout, threads)
	if gains.Rows > 0 {
		if s.KeepAnomalies {
			leaveBroadGains(gains, layout)
		}
		s.removeGains(gains, centres)
		addGains(response, func(band, line int) float32 { return gains.Row(band)[line] }, func(band, line int) float32 { return centres.Row(band)[line] })
		found.Gains = layout.rootMeanSquare(gains, 1)
	}
	for band, dark := range s.basis.Dark {
		left[band] = left[band].Plus(sensor.Variance{Gain: float32(slitError), Pivot: dark})
	}
	if s.KeepAnomalies {
		leaveBroadOffsets(offsets, explained, layout)
	}
	if strength := s.inNoiseUnits(readOut, layout); strength > faintest {
		found.Offsets = math.Hypot(found.Offsets, strength)
		kernel.Add(offsets, readOut)
	}
	addOffsets(response, offsets)

	var drift []linalg.Matrix
	drift, found.Drift = s.solveDrift(errors, ground, layout, left, threads)
	if found == (sensor.Strengths{}) {
		return nil
	}
	return &sensor.Family{Lines: s.lines, Resampled: s.Resampled, Response: response, Drift: drift, Strengths: found, Errors: left}
}

// solveDrift fits cosines along the lines, slowest first, until a group of them shows nothing.
func (s *Sums) solveDrift(errors stepErrors, ground []float32, l layout, left []sensor.Variance, threads int) (drift []linalg.Matrix, strength float64) {
	if s.cyclic {
		return nil, 0
	}
	stretches := make([]stretch, s.segments)
	for i := range stretches {
		stretches[i] = s.stretch(i)
		s.parts[i] = segment{}
	}
	extract(stretches, cosine(0, s.segments), threads)
	offsets := linalg.New(s.basis.bands(), s.count())
	for group, first := range driftOctaves[:len(driftOctaves)-1] {
		var profiles []linalg.Matrix
		for mode := first; mode < driftOctaves[group+1] && 2*mode <= s.segments; mode++ {
			steps := extract(stretches, cosine(mode, s.segments), threads)
			dropGround(steps, ground)
			profiles = append(profiles, steps)
		}
		estimates := s.filter(profiles, errors, l, left, threads)
		if estimates == nil {
			break
		}
		for i, estimate := range estimates {
			strength = math.Hypot(strength, l.rootMeanSquare(estimate, 0))
			kernel.Mul(offsets, linalg.AsIs, s.basis.Synthesis, estimate)
			if s.KeepAnomalies {
				leaveBroadOffsets(offsets, linalg.Matrix{}, l)
			}
			drift = withMode(drift, offsets, cosine(first+i, s.segments))
		}
	}
	return drift, strength
}

// cosine has a mean square of 1.
func cosine(mode, segments int) []float32 {
	values := make([]float32, segments)
	for i := range values {
		values[i] = float32(math.Sqrt(float64(min(mode+1, 2))) * math.Cos(math.Pi*float64(mode)*(float64(i)+0.5)/float64(segments)))
	}
	return values
}

// takeMeans turns each segment's sums of the bands into means, and returns the means of the whole lines.
func (s *Sums) takeMeans() (centres linalg.Matrix) {
	bands := s.basis.bands()
	centres = linalg.New(bands+1, s.count())
	for _, part := range s.parts {
		kernel.Add(centres, part.values)
		divideByWeights(part.values)
	}
	divideByWeights(centres)
	return centres.Top(bands)
}

// tiny keeps a division by an empty sum of weights finite.
const tiny = 1e-12

// divideByWeights divides the other rows by the last.
func divideByWeights(sums linalg.Matrix) {
	weights := sums.Row(sums.Rows - 1)
	for row := range sums.Rows - 1 {
		values := sums.Row(row)[:len(weights)]
		for line, weight := range weights {
			values[line] /= weight + tiny
		}
	}
}
