// Package smile measures how the centres of the bands shift across the track, and brings them to their means.
//
// Each spectrum is divided by the mean one and high-passed. What is left is regressed on the pixel's own smooth
// components, which stand for the ground, and on a quartic across the track. The quartic's part along the slope of the
// mean spectrum is the shift, and the spectra are resampled by it. The atmosphere's lines are narrower than the bands,
// so that leaves a gain which is smooth across the track and sharp along the spectrum. It is fitted again, and divided out.
// Each term counts as far as the two halves of the track agree on it, and a shift as far as it exceeds what stripes would give.
package smile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Known is what is known beforehand of the bands of a sample.
type Known struct {
	// Wavelengths are in nanometres, and NaN for a band that has none.
	Wavelengths []float64
	// Shifts, if not nil, has each band's centre in each column, less its mean.
	Shifts [][]float32
	// Units, if not nil, has each band's. Spectra are resampled as physical values, since neighbours may differ in scale.
	Units []Unit
	// Angle, if not nil, is that of the detectors' lines, in degrees from the columns.
	Angle *float64
}

// Unit gives the physical value sample*Scale + Offset.
type Unit struct{ Scale, Offset float32 }

func (u Unit) physical(sample float32) float32 { return sample*u.Scale + u.Offset }

func (u Unit) stored(value float32) float32 { return (value - u.Offset) / u.Scale }

// Model is one scene's smile. Its matrices are bands by lines.
type Model struct {
	track track
	runs  runs
	units []Unit
	// Shifts are in nanometres, and Errors has each band's.
	Shifts linalg.Matrix
	Errors []float64
	// PatternErrors are the part of those that the detectors' stripes cause. More scenes do not lessen it.
	PatternErrors []float64
	// Evidence says how much each band tells of the shift.
	Evidence []float64
	// UsesKnown is false if the shifts were measured: none were known, or the scene contradicts them.
	UsesKnown bool
	// level is the smile's effect on the mean spectrum, and rest what resampling leaves of it.
	level, rest linalg.Matrix
	taps        taps
}

const (
	// Side bounds the lattice of pixels that Measure needs.
	Side = 144
	// The slope that resampling sees is too shallow at first, so the shift is found in rounds.
	rounds = 2
)

// Measure takes a lattice that is spread evenly over a scene of the given size. It returns nil if that is too
// small, or has too few bright bands side by side.
func Measure(lattice *cube.Cube, rows, columns int, known Known, threads int) *Model {
	units := known.Units
	if units == nil {
		units = slices.Repeat([]Unit{{Scale: 1}}, lattice.Bands)
	}
	s := newSample(lattice, rows, columns, known.Wavelengths, units)
	if s == nil {
		return nil
	}
	m := &Model{runs: s.runs, units: units}
	angle := known.Angle
	if angle != nil && *angle != 0 {
		known.Shifts = nil // they are by column
	}
	if known.Shifts != nil {
		angle = new(0.0)
	}
	if angle == nil {
		angle = new(s.findAngle(threads))
	}
	m.track = s.trackAt(*angle, columns)
	m.Shifts = linalg.New(lattice.Bands, m.track.count)
	m.taps = newTaps(m.runs, m.Shifts)

	first := s.regress(s.spectra, m.track, threads)
	m.level = first.gains(m.track)
	measured := first.shifts(s)
	m.Errors, m.PatternErrors, m.Evidence = measured.errors(m.track), measured.patternErrors(m.track), first.evidence(s)
	m.setShifts(measured.profiles(m.track, m.Errors))
	if known.Shifts != nil && !m.contradicts(known.Shifts) {
		m.UsesKnown = true
		m.setShifts(linalg.Dense(lattice.Bands, columns, slices.Concat(known.Shifts...)))
	}
	for round := 1; round < rounds && !m.UsesKnown; round++ {
		measured.add(s.regress(s.resampled(m.taps, m.track), m.track, threads).shifts(s))
		m.setShifts(measured.profiles(m.track, measured.errors(m.track)))
	}
	m.rest = s.regress(s.resampled(m.taps, m.track), m.track, threads).gains(m.track)
	anchor(m.rest, m.Shifts)
	return m
}

// IsClear reports a measured smile that lies too far above its error to be the ground's.
func IsClear(size, standardError float64) bool {
	const leastRatio = 5
	return size > leastRatio*standardError
}

// IsClear reports a smile that is known, or clearly measured.
func (m *Model) IsClear() bool { return m.UsesKnown || IsClear(m.Size(), m.SizeError()) }

func (m *Model) setShifts(shifts linalg.Matrix) {
	m.Shifts = shifts
	m.taps = newTaps(m.runs, shifts)
}

// contradicts reports shifts of which the scene clearly shows under a third, as it does once it has been resampled.
func (m *Model) contradicts(known [][]float32) bool {
	const leastShare = 1.0 / 3
	var products, squares, doubt float64
	for band, shifts := range known {
		mean := stat.Mean(shifts)
		for line, shift := range shifts {
			centred := float64(shift - mean)
			products += m.Evidence[band] * centred * float64(m.Shifts.Row(band)[line])
			squares += m.Evidence[band] * centred * centred
			doubt += m.Evidence[band] * m.Errors[band] * m.Errors[band]
		}
	}
	return products/squares+2*math.Sqrt(doubt/squares) < leastShare
}

// anchor makes the gains 1 in the lines that have no shift, because those need no correction.
func anchor(gains, shifts linalg.Matrix) {
	const nearZero = 0.15 // of the shifts' spread
	for band := range gains.Rows {
		spread := nearZero * stat.RootMeanSquare(shifts.Row(band))
		var sum, weights float64
		for line, shift := range shifts.Row(band) {
			weight := math.Exp(-math.Pow(float64(shift)/spread, 2) / 2)
			sum += weight * float64(gains.Row(band)[line])
			weights += weight
		}
		for line := range gains.Row(band) {
			if weights > 1 {
				gains.Row(band)[line] /= float32(sum / weights)
			}
		}
	}
}

// Angle is that of the lines, in degrees from the columns.
func (m *Model) Angle() float64 { return m.track.angle }

// Size is the range of the shifts across the track, in nanometres, where the bands show it best.
func (m *Model) Size() float64 {
	var sum, weights float64
	for band, weight := range m.Evidence {
		sum += weight * float64(slices.Max(m.Shifts.Row(band))-slices.Min(m.Shifts.Row(band)))
		weights += weight
	}
	return sum / max(weights, math.SmallestNonzeroFloat64)
}

// SizeError is the standard error of Size.
func (m *Model) SizeError() float64 { return m.asRange(m.Errors) }

// SizePatternError is the part of SizeError that more scenes do not lessen.
func (m *Model) SizePatternError() float64 { return m.asRange(m.PatternErrors) }

func (m *Model) asRange(errors []float64) float64 {
	const rangeOverDeviation = 3.4 // of a parabola, and about that of a ramp
	return rangeOverDeviation * floats.Dot(m.Evidence, errors) / max(floats.Sum(m.Evidence), math.SmallestNonzeroFloat64)
}

// Flatten divides one band of a row, which starts at the given pixel, by the smile's effect on the mean spectrum.
// A denoiser would take a part of that for stripes. Samples that are pinned stay as they are.
func (m *Model) Flatten(samples []float32, band, row, column int, isPinned func(float32) bool) {
	level, unit := m.level.Row(band), m.units[band]
	for x, v := range samples {
		if m.runs.holds(band) && !cube.Missing(v) && !isPinned(v) {
			samples[x] = unit.stored(unit.physical(v) / level[m.track.line(row, column+x)])
		}
	}
}

// Correct finishes what Flatten began, in all bands of a row. Beside a missing or pinned sample it does no more.
func (m *Model) Correct(samples linalg.Matrix, row, column int, isPinned func(band int, v float32) bool) {
	spectrum := make([]float32, samples.Rows)
	for x := range samples.Cols {
		line := m.track.line(row, column+x)
		for band := range spectrum {
			v := samples.Row(band)[x]
			spectrum[band] = m.units[band].physical(v) * m.level.Row(band)[line]
			if isPinned(band, v) {
				spectrum[band] = float32(math.NaN())
			}
		}
		for band, own := range spectrum {
			if v := m.taps.at(spectrum, band, line); m.runs.holds(band) && !cube.Missing(v+own) {
				samples.Row(band)[x] = m.units[band].stored(v / m.rest.Row(band)[line])
			}
		}
	}
}
