package sensor

import (
	"math"
	"slices"

	"hsiclean/cube"
)

// Lines is a family of parallel lines that run down the rows of a scene, or of its transpose if Turned.
// Every row and column here is of that orientation.
type Lines struct {
	Turned bool
	// Slope is how many columns the lines move to the right in a row, on average.
	Slope float64
	// Wavy means that they stray from that straight course by over a pixel.
	Wavy bool
	// Phases splits the rows by how far the lines lie between two columns: resampling blurs a stripe
	// differently in each.
	Phases int

	// firsts holds the number of the line through the first column of each row.
	firsts []int32
	phases []uint8
	// leans says how far each row's pixels lie from the middle of their lines, towards the next.
	leans   []float32
	columns int
	count   int
}

// MostPhases bounds Lines.Phases.
const MostPhases = 3

// Axis returns the columns of a scene, or its rows if turned. Its size is given as it lies.
func Axis(turned bool, rows, columns int) Lines {
	if turned {
		rows, columns = columns, rows
	}
	return Along(make([]float64, rows), turned, 1, columns)
}

// Along returns lines that pass through the given position in each row.
func Along(positions []float64, turned bool, phases, columns int) Lines {
	rows := len(positions)
	l := Lines{Turned: turned, Phases: phases, firsts: make([]int32, rows), phases: make([]uint8, rows), leans: make([]float32, rows), columns: columns}
	rightmost := math.Floor(slices.Max(positions))
	for row, at := range positions {
		whole := math.Floor(at)
		l.firsts[row] = int32(rightmost - whole)
		l.leans[row] = float32(0.5 - (at - whole))
		l.phases[row] = uint8(min(int((at-whole)*float64(phases)), phases-1))
	}
	l.count = columns + int(slices.Max(l.firsts))
	return l
}

// Size is that of the scene, in the lines' orientation.
func (l Lines) Size() (rows, columns int) { return len(l.firsts), l.columns }

// Count is how many lines cross the scene, in each phase.
func (l Lines) Count() int { return l.count }

// At returns the line through a row's first column, and the row's phase. Each further column has the next line.
func (l Lines) At(row int) (line, phase int) { return int(l.firsts[row]), int(l.phases[row]) }

// Lengths counts each line's pixels.
func (l Lines) Lengths() []int {
	lengths := make([]int, l.count+1)
	for _, first := range l.firsts {
		lengths[first]++
		lengths[int(first)+l.columns]--
	}
	for line := range l.count {
		lengths[line+1] += lengths[line]
	}
	return lengths[:l.count]
}

// Equal reports the same lines.
func (l Lines) Equal(other Lines) bool {
	return l.Turned == other.Turned && slices.Equal(l.firsts, other.firsts)
}

// IsAxis reports lines that are the scene's columns or rows.
func (l Lines) IsAxis() bool { return l.count == l.columns }

// Orient turns a window of the scene into the lines' orientation.
func (l Lines) Orient(w cube.Window) cube.Window {
	if l.Turned {
		return cube.Window{X: w.Y, Y: w.X, Width: w.Height, Height: w.Width}
	}
	return w
}

// Within returns the lines of a part of the scene, numbered anew.
func (l Lines) Within(w cube.Window) Lines {
	w = l.Orient(w)
	l.firsts = slices.Clone(l.firsts[w.Y:][:w.Height])
	l.phases, l.leans = l.phases[w.Y:][:w.Height], l.leans[w.Y:][:w.Height]
	least := slices.Min(l.firsts)
	for row := range l.firsts {
		l.firsts[row] -= least
	}
	l.columns = w.Width
	l.count = w.Width + int(slices.Max(l.firsts))
	return l
}

// Angle is in degrees from the scene's columns: 90 is along its rows, and a positive angle runs down and to the right.
func (l Lines) Angle() float64 {
	degrees := math.Atan(l.Slope) * 180 / math.Pi
	if l.Turned {
		return math.Remainder(90-degrees, 180)
	}
	return degrees
}
