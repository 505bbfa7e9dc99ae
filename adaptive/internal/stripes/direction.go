package stripes

import (
	"math"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Direction says which pixels share a detector. In the tile (transposed first, if turned), a line
// moves floor(slope*row + offset) columns to the right, with |slope| about 1 at most.
type Direction struct {
	// Turned means that the cube must be transposed, for the lines to run down its columns.
	Turned bool
	found  bool
	// unconfirmed means that only the maps show lines this way, and they may be the scene's.
	unconfirmed   bool
	slope, offset float64
	// phases splits the rows by how far the line is between two columns. Resampling blurs a stripe
	// differently in each.
	phases int
	// nudges, if set, moves some rows a column further, where the lines are not quite straight.
	nudges []int8
}

// MostPhases is the most phases that a Direction has.
const MostPhases = 3

func (d Direction) shift(row int) (columns, phase int) {
	at := d.slope*float64(row) + d.offset
	whole := math.Floor(at)
	if d.nudges != nil {
		columns = int(d.nudges[row])
	}
	return columns + int(whole), min(int((at-whole)*float64(d.phases)), d.phases-1)
}

// lines returns how many lines cross a tile, and the number of the one through its first pixel.
func (d Direction) lines(rows, columns int) (count, first int) {
	spare := min(len(d.nudges), 1)
	d.nudges = nil
	top, _ := d.shift(0)
	bottom, _ := d.shift(rows - 1)
	return columns + max(top, bottom) - min(top, bottom) + 2*spare, max(top, bottom) + spare
}

// Angle is in degrees from the columns of the cube as it was given, or nil if no stripes were found.
func (d Direction) Angle() *float64 {
	if !d.found || d.unconfirmed {
		return nil
	}
	degrees := math.Atan(d.slope) * 180 / math.Pi
	if d.Turned {
		degrees = math.Remainder(90-degrees, 180)
	}
	return &degrees
}

func directionAt(degrees float64) Direction {
	degrees = math.Remainder(degrees, 180)
	d := Direction{found: true, Turned: math.Abs(degrees) > 45, offset: 0.5, phases: 1}
	if d.Turned {
		degrees = math.Remainder(90-degrees, 180)
	}
	d.slope = math.Tan(degrees * math.Pi / 180)
	return d
}

// evidence is the clipped misfit of the bands that look most striped: image rows of EvidenceBands
// lines each, followed by a line that is 1 at valid pixels.
type evidence struct {
	rows, columns int
	data          []float32
	variance      float64 // summed over the bands
}

const (
	// EvidenceBands is how many bands the search for a direction looks at.
	EvidenceBands = 8
	evidenceLimit = 3
	// Stripes are found if their direction gathers this many times the energy of a typical one.
	significance = 1.6
)

func (e evidence) row(row int) linalg.Matrix {
	return linalg.Dense(EvidenceBands+1, e.columns, e.data[row*(EvidenceBands+1)*e.columns:])
}

func (e evidence) plane(band int) linalg.Matrix {
	return linalg.Dense(e.rows, (EvidenceBands+1)*e.columns, e.data).Block(0, band*e.columns, e.rows, e.columns)
}

// energy sums rows along the lines of d, and returns the squared contrast between nearby lines.
// It is about the same in any direction for noise, and peaks for stripes.
func (e evidence) energy(w *work.Scratch, d Direction, from, to int) float64 {
	d.offset += d.slope * float64(from)
	count, first := d.lines(to-from, e.columns)
	sums := w.General.Zeros(d.phases*(EvidenceBands+1), count)
	for row := from; row < to; row++ {
		shift, phase := d.shift(row - from)
		kernel.Add(sums.Block(phase*(EvidenceBands+1), first-shift, EvidenceBands+1, e.columns), e.row(row))
	}
	var energy, terms float32
	for phase := 0; phase < d.phases && count > 2; phase++ {
		part := sums.Block(phase*(EvidenceBands+1), 0, EvidenceBands+1, count)
		for i, n := range part.Row(EvidenceBands) {
			if part.Row(EvidenceBands)[i] = 0; n > 0.5 {
				part.Row(EvidenceBands)[i] = 1 / float32(math.Sqrt(float64(n)))
				terms++
			}
		}
		scale := part.Row(EvidenceBands)
		for band := range EvidenceBands {
			var before, earlier float32
			for i, sum := range part.Row(band) {
				v := sum * scale[i]
				energy += (v-before)*(v-before) + (v-earlier)*(v-earlier)
				before, earlier = v, before
			}
		}
	}
	// Slanted directions have more lines, and each brings noise.
	return float64(energy) - 4*e.variance*float64(terms-float32(e.columns))
}

// Search is what FindDirection reads.
type Search struct {
	Observed, Cleaned *cube.Cube
	Mask              mask.Mask
	Bands             bands.Table
	Model             subspace.Model
	// Given is the user's angle, and SceneAngle the one to try where a tile shows none. Either may be nil.
	Given, SceneAngle *float64
}

// FindDirection searches all angles on short strips, where a coarse step cannot miss, and then
// refines the best on the whole tile.
func FindDirection(team work.Team, in Search, buffer *work.Buffer) Direction {
	given := in.Given
	if given != nil && math.Remainder(*given, 90) == 0 {
		return directionAt(*given)
	}
	if min(in.Observed.Rows, in.Observed.Columns) < 8 {
		return Direction{phases: 1}
	}
	views := in.gatherEvidence(team, in.misfitEvidence(team), buffer)
	if given == nil {
		if best, significant := search(team, views); significant {
			return best
		}
		given = in.SceneAngle
	}
	if given != nil {
		best, _ := refine(team, views, directionAt(*given), 0.01)
		return best
	}
	if best, significant := search(team, in.gatherEvidence(team, in.mapEvidence, buffer)); significant {
		best.unconfirmed = true
		return best
	}
	return Direction{phases: 1}
}

func search(team work.Team, views map[bool]evidence) (best Direction, significant bool) {
	guess, typical := searchAngles(team, views)
	best, energy := refine(team, views, guess, 1.0/stripRows)
	return best, energy > significance*typical
}

const stripRows, mostStrips = 24, 4

// searchAngles returns the best rough direction, and the energy of a typical one.
func searchAngles(team work.Team, views map[bool]evidence) (best Direction, typical float64) {
	var trials []Direction
	for _, turned := range []bool{false, true} {
		for step := -stripRows; step <= stripRows; step++ {
			trials = append(trials, Direction{found: true, Turned: turned, slope: float64(step) / stripRows, offset: 0.5, phases: 1})
		}
	}
	energies := make([]float64, len(trials))
	team.Each(len(trials), func(w *work.Scratch, i int) {
		e := views[trials[i].Turned]
		strips := max(1, min(mostStrips, e.rows/stripRows))
		for strip := range strips {
			from, to := parallel.Span(e.rows, strips, strip)
			from = max(from, (from+to-stripRows)/2)
			energies[i] += e.energy(w, trials[i], from, min(to, from+stripRows)) / float64(strips*e.columns)
		}
	})
	return trials[slices.Index(energies, slices.Max(energies))], stat.Median(energies)
}

// refine closes in on the slope within `reach` of the guess, and on where the line steps to the
// next column. It returns the energy per column.
func refine(team work.Team, views map[bool]evidence, best Direction, reach float64) (Direction, float64) {
	e := views[best.Turned]
	middle, energy := float64(e.rows)/2, math.Inf(-1)
	try := func(trials ...Direction) {
		energies := make([]float64, len(trials))
		team.Each(len(trials), func(w *work.Scratch, i int) { energies[i] = e.energy(w, trials[i], 0, e.rows) })
		if top := slices.Max(energies); top > energy {
			best, energy = trials[slices.Index(energies, top)], top
		}
	}
	// The slope turns about the middle row, where a change of it moves nothing.
	around := func(steps int, slopeStep, offsetStep float64) (trials []Direction) {
		for i := -steps; i <= steps; i++ {
			d := best
			d.slope, d.offset = d.slope+float64(i)*slopeStep, d.offset+float64(i)*(offsetStep-slopeStep*middle)
			trials = append(trials, d)
		}
		return trials
	}
	step := 1 / float64(e.rows)
	try(around(int(math.Ceil(reach/step)), step, 0)...)
	for offsetStep := 0.2; offsetStep > 0.01; offsetStep /= 3 {
		step /= 3
		try(around(2, 0, offsetStep)...)
		try(around(2, step, 0)...)
	}
	w := &team[0]
	straight := Direction{found: true, Turned: best.Turned, phases: 1}
	if math.Abs(best.slope) < 2/float64(e.rows) && e.energy(w, straight, 0, e.rows) > 0.95*energy {
		return straight, energy / float64(e.columns)
	}
	split := best
	if split.phases = MostPhases; e.energy(w, split, 0, e.rows) > 1.05*energy {
		best = split
	} else {
		best.nudges = e.nudges(w, best)
	}
	return best, energy / float64(e.columns)
}

// nudges matches each row against the mean of the lines, one column to either side too.
func (e evidence) nudges(w *work.Scratch, d Direction) []int8 {
	d.nudges = make([]int8, e.rows)
	count, first := d.lines(e.rows, e.columns)
	means := w.General.Zeros(EvidenceBands+1, count)
	under := func(row, nudge int) linalg.Matrix {
		shift, _ := d.shift(row)
		return means.Block(0, first-shift-nudge, EvidenceBands+1, e.columns)
	}
	for row := range e.rows {
		kernel.Add(under(row, 0), e.row(row))
	}
	for band := range EvidenceBands {
		for line, n := range means.Row(EvidenceBands) {
			means.Row(band)[line] /= n + 4 // a short line mostly echoes its own rows
		}
	}
	for row := range e.rows {
		var matches [3]float32
		for i := range matches {
			var products, squares [EvidenceBands]float32
			expected := under(row, i-1).Top(EvidenceBands)
			kernel.Dots(products[:], expected, e.row(row))
			kernel.Dots(squares[:], expected, expected)
			for band := range products {
				matches[i] += products[band] - squares[band]/2
			}
		}
		// These are log likelihoods, and a row needs a clear case to leave the straight line.
		matches[1] += 5
		d.nudges[row] = int8(slices.Index(matches[:], slices.Max(matches[:])) - 1)
	}
	return d.nudges
}
