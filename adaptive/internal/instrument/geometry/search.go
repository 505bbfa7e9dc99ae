package geometry

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/stat"
)

const (
	// All angles are tried on a few short strips, where a coarse step cannot miss.
	stripRows, mostStrips = 24, 4
	// Lines are found if they gather this many times the energy of a typical direction.
	significance = 1.6
	// Roads and field edges stay below this contrast.
	plainContrast = 8
	// A path that is free to bend gathers some energy from anything, so it needs more, and a lead over the straight one.
	wavySignificance, wavyLead = 10, 1.5
	// A nearly straight path needs only this lead, as does a split into phases.
	smallLead = 1.05
	// givenSlopeError is how far a given angle may be refined.
	givenSlopeError = 0.01
)

// Finding is a family of lines in a window of the scene.
type Finding struct {
	Lines sensor.Lines
	// Resampled means that the lines are plain, and clearly do not keep to whole pixels.
	Resampled bool
	// Contrast is their energy, as a multiple of a typical direction's.
	Contrast float64

	start course
	// strength is the stripes' variance, as a share of the evidence's.
	strength float64
}

// Find returns the significant lines of the evidence: at most one family nearer the columns, and one nearer the rows.
func Find(evidence *cube.Cube, threads int) (found []Finding) {
	if min(evidence.Rows, evidence.Columns) < 8 {
		return nil
	}
	views := []view{newView(evidence, false), newView(evidence, true)}
	guesses, typical := searchAngles(views, threads)
	straight := make([]Finding, len(views))
	for i, v := range views {
		straight[i] = v.find(guesses[i], 1.0/stripRows, typical, threads)
	}
	for i, v := range views {
		f, rival := straight[i], straight[i].Contrast
		// A free path can follow the other view's slanted lines too.
		if other := straight[1-i]; !other.Lines.IsAxis() {
			rival = max(rival, other.Contrast)
		}
		axis := course{turned: v.turned, offset: 0.5, phases: 1}
		wavy := v.track(axis, unknownStrength)
		contrast := v.energy(wavy) / typical
		if contrast > max(wavySignificance, wavyLead*rival) {
			f = Finding{Lines: wavy, Contrast: contrast, start: axis, strength: unknownStrength}
		}
		if f.Contrast > significance {
			found = append(found, f)
		}
	}
	return found
}

// Refine returns the lines of the evidence that lie close to a given angle.
func Refine(evidence *cube.Cube, degrees float64, threads int) Finding {
	given := courseAt(degrees)
	v := newView(evidence, given.turned)
	if math.Remainder(degrees, 90) == 0 || min(v.Rows, v.Columns) < 8 {
		return Finding{Lines: v.lines(given), start: given}
	}
	return v.find(given, givenSlopeError, 4*v.variance+1e-9, threads)
}

// searchAngles returns the best rough course in each view, and the energy of a typical one.
func searchAngles(views []view, threads int) (best []course, typical float64) {
	const perView = 2*stripRows + 1
	trials := make([]course, 0, len(views)*perView)
	for _, v := range views {
		for step := -stripRows; step <= stripRows; step++ {
			trials = append(trials, course{turned: v.turned, slope: float64(step) / stripRows, offset: 0.5, phases: 1})
		}
	}
	energies := make([]float64, len(trials))
	parallel.For(threads, len(trials), func(_, i int) {
		v := views[i/perView]
		strips := max(1, min(mostStrips, v.Rows/stripRows))
		for strip := range strips {
			from, to := parallel.Span(v.Rows, strips, strip)
			from = max(from, (from+to-stripRows)/2)
			part := v.strip(from, min(to, from+stripRows))
			energies[i] += part.energy(part.lines(trials[i])) / float64(strips)
		}
	})
	for i := range views {
		own := energies[i*perView:][:perView]
		best = append(best, trials[i*perView+slices.Index(own, slices.Max(own))])
	}
	return best, max(stat.Median(energies), 1e-9)
}

// find refines a guess, and then takes the simplest lines that gather about as much as any.
func (v view) find(guess course, reach, typical float64, threads int) Finding {
	best, energy := v.refine(guess, reach, threads)
	axis := course{turned: v.turned, phases: 1}
	if math.Abs(best.slope) < 2/float64(v.Rows) && smallLead*v.energy(v.lines(axis)) > energy {
		return Finding{Lines: v.lines(axis), Contrast: energy / typical, start: axis}
	}
	f := Finding{Lines: v.lines(best), Contrast: energy / typical, start: best}
	f.strength = max(f.Contrast-1, 0.1) / float64(v.Rows)
	split := best
	split.phases = sensor.MostPhases
	if splitEnergy := v.energy(v.lines(split)); splitEnergy > smallLead*energy {
		f.Resampled = f.Contrast > plainContrast
		if f.Resampled {
			split = v.centred(split, threads)
		}
		f.Lines, f.start, energy = v.lines(split), split, splitEnergy
	}
	// Strong lines need no more of a lead than a free path could gather from noise.
	tracked := v.track(f.start, f.strength)
	if v.energy(tracked) > min(smallLead*energy, energy+typical) {
		f.Lines = tracked
	}
	return f
}

// refine closes in on the slope within `reach` of the guess, and on where the line steps to the next column.
func (v view) refine(best course, reach float64, threads int) (_ course, energy float64) {
	energy = math.Inf(-1)
	// The slope turns about the middle row, where a change of it moves nothing.
	middle := float64(v.Rows) / 2
	try := func(steps int, slopeStep, offsetStep float64) {
		trials, energies := make([]course, 2*steps+1), make([]float64, 2*steps+1)
		parallel.For(threads, len(trials), func(_, i int) {
			trials[i] = best
			trials[i].slope += float64(i-steps) * slopeStep
			trials[i].offset += float64(i-steps) * (offsetStep - slopeStep*middle)
			energies[i] = v.energy(v.lines(trials[i]))
		})
		if top := slices.Max(energies); top >= energy {
			// Several courses may give the same lines. The middle one leaves most room on either side.
			first := slices.Index(energies, top)
			last := first
			for last+1 < len(energies) && energies[last+1] == top {
				last++
			}
			best, energy = trials[first], top
			best.slope = (best.slope + trials[last].slope) / 2
			best.offset = (best.offset + trials[last].offset) / 2
		}
	}
	step := 1 / float64(v.Rows)
	try(int(math.Ceil(reach/step)), step, 0)
	for offsetStep := 0.2; offsetStep > 0.01; offsetStep /= 3 {
		step /= 3
		try(2, 0, offsetStep)
		try(2, step, 0)
	}
	return best, energy
}

// centred moves a course to the centre of the energy's peak. That of resampled lines is broad and ragged, so its
// highest point would move with the least change in the evidence.
func (v view) centred(c course, threads int) course {
	const slopes, offsets = 9, 8
	step, middle := 0.5/float64(v.Rows), float64(v.Rows-1)/2
	var energies [slopes][offsets]float64
	parallel.For(threads, slopes*offsets, func(_, i int) {
		trial := course{turned: c.turned, slope: c.slope + float64(i/offsets-slopes/2)*step, phases: 1}
		trial.offset = (float64(i%offsets)+0.5)/offsets - trial.slope*middle
		energies[i/offsets][i%offsets] = v.energy(v.lines(trial))
	})
	// A parabola gives the slope. The energy repeats with each pixel of the offset, so its phase gives that.
	var rise, bend, riseNorm, bendNorm float64
	for i, row := range energies {
		x := float64(i - slopes/2)
		square := x*x - (slopes*slopes-1)/12.0
		rise += x * floats.Sum(row[:])
		bend += square * floats.Sum(row[:])
		riseNorm += x * x
		bendNorm += square * square
	}
	if !(bend < 0) {
		return c
	}
	peak := max(-slopes/2, min(slopes/2, -rise/riseNorm/(2*bend/bendNorm)))
	var phase complex128
	for i, row := range energies {
		nearness := max(0, 2-math.Abs(float64(i-slopes/2)-peak))
		for j, energy := range row {
			phase += cmplx.Rect(nearness*energy, 2*math.Pi*(float64(j)+0.5)/offsets)
		}
	}
	c.slope += peak * step
	c.offset = cmplx.Phase(phase)/(2*math.Pi) - c.slope*middle
	return c
}

// Extend follows the lines through a whole scene. Read gives the evidence of any window of it.
func (f Finding) Extend(rows, columns int, read func(cube.Window) (*cube.Cube, error)) (sensor.Lines, error) {
	const stripHeight = 32
	axis := sensor.Axis(f.Lines.Turned, rows, columns)
	length, width := axis.Size()
	if foundLength, foundWidth := f.Lines.Size(); foundLength == length && foundWidth == width {
		return f.Lines, nil
	}
	if f.Lines.IsAxis() {
		return axis, nil
	}
	t := newTracker(f.start, f.strength, length, width)
	for top := 0; top < length; top += stripHeight {
		evidence, err := read(axis.Orient(cube.Window{Y: top, Width: width, Height: min(stripHeight, length-top)}))
		if err != nil {
			return sensor.Lines{}, err
		}
		t.addAll(newView(evidence, axis.Turned))
	}
	return t.lines(), nil
}
