package geometry

import (
	"math"
	"slices"

	gonumstat "gonum.org/v1/gonum/stat"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// A path's departure from its straight course is counted in these parts of a pixel.
	parts = 8
	// From one row to the next it may move this many pixels.
	reach  = 3
	states = 2*reach*parts + 1
	// moveCost is the log odds against a move of one part.
	moveCost = 2
	// A row's say in the template fades over this many rows, as the detectors drift.
	templateRows = 256
	// unknownStrength is assumed of stripes whose path has yet to be found.
	unknownStrength = 0.25
)

// tracker follows lines down a scene, one row at a time.
type tracker struct {
	course
	strength float32
	columns  int

	// sums holds the steps of each channel along each line so far, and then their count.
	sums linalg.Matrix
	// origin is the line through position 0, and stray bounds the departure, in parts.
	origin, stray int
	// scores are the log likelihoods of the best paths to the departures around the last row's centre.
	scores  [states]float32
	centres []int
	// came holds, for each row and state, the state of the row before.
	came [][states]uint8
}

func newTracker(c course, strength float64, rows, columns int) *tracker {
	stray := rows/4 + 32
	margin := int(math.Abs(c.slope)*float64(rows)+math.Abs(c.offset)) + stray + reach + 2
	return &tracker{
		course: c, strength: float32(strength), columns: columns,
		sums: linalg.New(Channels+1, columns+2*margin), origin: margin, stray: stray * parts,
	}
}

func (v view) track(start course, strength float64) sensor.Lines {
	t := newTracker(start, strength, v.Rows, v.Columns)
	t.addAll(v)
	return t.lines()
}

func (t *tracker) position(row, departure int) float64 {
	return t.slope*float64(row) + t.offset + float64(departure)/parts
}

func (t *tracker) shift(row, departure int) int { return int(math.Floor(t.position(row, departure))) }

func (t *tracker) addAll(v view) {
	// Steps across the lines hold the stripes, and little of the scene.
	steps := linalg.New(Channels+1, v.Columns-1)
	scale := float32(math.Sqrt(Channels / (2*v.variance + 1e-9)))
	for row := range v.Rows {
		valid, both := v.Line(Channels, row), steps.Row(Channels)
		for x := range both {
			both[x] = valid[x] * valid[x+1]
		}
		for channel := range Channels {
			line, out := v.Line(channel, row), steps.Row(channel)
			for x := range out {
				out[x] = (line[x+1] - line[x]) * both[x] * scale
			}
		}
		t.add(steps)
	}
}

func (t *tracker) add(steps linalg.Matrix) {
	row := len(t.centres)
	centre := t.advance()
	lowest, highest := t.shift(row, centre-states/2), t.shift(row, centre+states/2)
	matches := t.match(steps, lowest, highest)
	for state := range t.scores {
		t.scores[state] += matches[t.shift(row, centre+state-states/2)-lowest]
	}
	under := t.sums.Block(0, t.origin-t.shift(row, centre+t.best()-states/2), Channels+1, steps.Cols)
	kernel.Combine(under, 1-1.0/templateRows, under, 1, steps)
}

// best prefers the middle state among equals.
func (t *tracker) best() int {
	best := states / 2
	for state, score := range t.scores {
		if score > t.scores[best] {
			best = state
		}
	}
	return best
}

// advance centres the states on the best so far, and gives each its likeliest predecessor.
func (t *tracker) advance() (centre int) {
	var came [states]uint8
	if len(t.centres) > 0 {
		last, best := t.centres[len(t.centres)-1], t.best()
		centre = max(-t.stray, min(t.stray, last+best-states/2))
		before := t.scores
		for state := range t.scores {
			t.scores[state] = float32(math.Inf(-1))
			for earlier, score := range before {
				move := centre + state - last - earlier
				score -= before[best] + moveCost*float32(max(move, -move))
				if score > t.scores[state] {
					t.scores[state], came[state] = score, uint8(earlier)
				}
			}
		}
	}
	t.centres = append(t.centres, centre)
	t.came = append(t.came, came)
	return centre
}

// match returns the log likelihood of a row at each shift from lowest to highest.
func (t *tracker) match(steps linalg.Matrix, lowest, highest int) []float32 {
	span := highest - lowest
	sums := t.sums.Block(0, t.origin-highest, Channels+1, steps.Cols+span)
	expected, squares := linalg.New(Channels, sums.Cols), linalg.New(1, sums.Cols)
	for channel := range Channels {
		for i, count := range sums.Row(Channels) {
			mean := sums.Row(channel)[i] / (count + 1/t.strength)
			expected.Row(channel)[i] = mean
			squares.Data[i] += mean * mean
		}
	}
	matches := make([]float32, span+1)
	for i := range matches {
		var products [Channels]float32
		var square [1]float32
		kernel.Dots(products[:], expected.Block(0, span-i, Channels, steps.Cols), steps.Top(Channels))
		kernel.Dots(square[:], squares.Block(0, span-i, 1, steps.Cols), steps.Block(Channels, 0, 1, steps.Cols))
		matches[i] = -square[0] / 2
		for _, product := range products {
			matches[i] += product
		}
	}
	return matches
}

// lines traces the likeliest path back from the last row.
func (t *tracker) lines() sensor.Lines {
	rows, positions := make([]float64, len(t.centres)), make([]float64, len(t.centres))
	state := t.best()
	for row, centre := range slices.Backward(t.centres) {
		rows[row] = float64(row)
		positions[row] = t.position(row, centre+state-states/2)
		state = int(t.came[row][state])
	}
	l := sensor.Along(positions, t.turned, t.phases, t.columns)
	offset, slope := gonumstat.LinearRegression(rows, positions, nil, false)
	for row, at := range positions {
		l.Wavy = l.Wavy || math.Abs(at-offset-slope*float64(row)) > 1
	}
	l.Slope = t.slope
	if l.Wavy || t.slope == 0 {
		l.Slope = slope
	}
	return l
}
