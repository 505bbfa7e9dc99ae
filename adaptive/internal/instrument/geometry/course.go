// Package geometry finds which pixels share a detector, or a frame.
//
// A straight direction is found where sums along it have most contrast between neighbouring lines (a Radon
// transform). A path that bends, or that is too long for one angle to describe, is followed row by row,
// matching each row to those before it (the Viterbi algorithm).
package geometry

import (
	"math"

	"hsiclean/adaptive/internal/sensor"
)

// course is a straight direction: a line passes through slope*row + offset, with |slope| about 1 at most.
type course struct {
	turned        bool
	slope, offset float64
	phases        int
}

func courseAt(degrees float64) course {
	degrees = math.Remainder(degrees, 180)
	c := course{turned: math.Abs(degrees) > 45, offset: 0.5, phases: 1}
	if c.turned {
		degrees = math.Remainder(90-degrees, 180)
	}
	c.slope = math.Tan(degrees * math.Pi / 180)
	return c
}

// lines takes the scene's size as it lies.
func (c course) lines(rows, columns int) sensor.Lines {
	if c.turned {
		rows, columns = columns, rows
	}
	positions := make([]float64, rows)
	for row := range positions {
		positions[row] = c.slope*float64(row) + c.offset
	}
	l := sensor.Along(positions, c.turned, c.phases, columns)
	l.Slope = c.slope
	return l
}

// Straight returns the lines at an angle, as Lines.Angle gives it.
func Straight(degrees float64, rows, columns int) sensor.Lines {
	return courseAt(degrees).lines(rows, columns)
}
