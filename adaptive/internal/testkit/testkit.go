// Package testkit makes the small inputs of the stages' tests.
package testkit

import (
	"math"
	"math/rand/v2"
	"testing"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
)

// NaN is a missing sample.
var NaN = math.NaN()

// Team has two threads, so that the race detector sees the stages share their work.
func Team() work.Team { return work.Team{}.Resized(2) }

// Gaussian returns a source of unit noise that is the same in every run.
func Gaussian() func() float64 { return rand.New(rand.NewPCG(1, 2)).NormFloat64 }

// Cube returns a cube with the given samples.
func Cube(bands, rows, columns int, sample func(band, row, column int) float64) *cube.Cube {
	c := cube.New(bands, rows, columns)
	for i := range c.Data {
		c.Data[i] = float32(sample(i/columns%bands, i/columns/bands, i%columns))
	}
	return c
}

// Maps returns maps with the given values.
func Maps(count, rows, columns int, value func(k, row, column int) float64) maps.Maps {
	m := maps.New(rows, columns, count, new(work.Buffer))
	for pixel := range rows * columns {
		row, column := pixel/columns, pixel%columns
		for k := range count {
			m.Pixel(row, column)[k] = float32(value(k, row, column))
		}
	}
	return m
}

// MapError is the root mean square difference of maps from the wanted values.
func MapError(m maps.Maps, want func(k, row, column int) float64) float64 {
	var squares float64
	for pixel := range m.Rows * m.Columns {
		row, column := pixel/m.Columns, pixel%m.Columns
		for k, v := range m.Pixel(row, column)[:m.Count] {
			d := float64(v) - want(k, row, column)
			squares += d * d
		}
	}
	return math.Sqrt(squares / float64(m.Rows*m.Columns*m.Count))
}

// Near fails the test unless got is within the tolerance of want.
func Near[T float32 | float64](t *testing.T, name string, got T, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Errorf("%s is %g; want %g within %g", name, got, want, tolerance)
	}
}
