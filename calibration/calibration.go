// Package calibration holds what has been measured of an instrument, and keeps it in a file that NumPy opens.
//
// hsiclean.Measure and pipeline.Archive make one. The package builds without cgo.
package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// State says whether a detector works.
type State uint8

// The states.
const (
	Good State = iota
	// Dead detectors give one value.
	Dead
	// Unmeasured detectors were in no scene. Their gain is 1 and their offset 0.
	Unmeasured
)

// Calibration describes a push-broom's detectors, one for each band and column of its files:
//
//	sample = Gain * scene + Offset + noise
//
// Gains and offsets are relative to the band's other detectors. Errors are standard deviations.
type Calibration struct {
	// Scenes is how many it was measured on.
	Scenes int

	// These are indexed by band and column.

	Gain, Offset [][]float32
	// Centre is in nanometres, and NaN in a band in which it was not measured.
	Centre [][]float32
	State  [][]State

	// These are indexed by band.

	// Wavelength is in nanometres, and NaN for none.
	Wavelength []float64
	// Level is the typical signal. OffsetError holds there, and GainError times the distance from it adds to that.
	// GainError is NaN where the scenes were too few to measure gains.
	Level, GainError, OffsetError, CentreError []float64
	// The noise's variance is NoiseFloor + NoiseSlope * signal.
	NoiseFloor, NoiseSlope []float64
}

// New returns one in which no detector is measured.
func New(bands, columns int) *Calibration {
	c := &Calibration{
		Gain:   table[float32](bands, columns, 1),
		Offset: table[float32](bands, columns, 0),
		Centre: table(bands, columns, float32(math.NaN())),
		State:  table(bands, columns, Unmeasured),
	}
	for _, list := range c.lists() {
		*list.values = slices.Repeat([]float64{math.NaN()}, bands)
	}
	return c
}

func table[T any](bands, columns int, value T) [][]T {
	rows := make([][]T, bands)
	for band := range rows {
		rows[band] = slices.Repeat([]T{value}, columns)
	}
	return rows
}

// Size returns the number of bands, and of detectors in each.
func (c *Calibration) Size() (bands, columns int) {
	if len(c.Gain) == 0 {
		return 0, 0
	}
	return len(c.Gain), len(c.Gain[0])
}

// named is a field, with its name in the file.
type named[T any] struct {
	name   string
	values *T
}

func (c *Calibration) tables() []named[[][]float32] {
	return []named[[][]float32]{{"gain", &c.Gain}, {"offset", &c.Offset}, {"centre", &c.Centre}}
}

func (c *Calibration) lists() []named[[]float64] {
	return []named[[]float64]{
		{"wavelength", &c.Wavelength}, {"level", &c.Level},
		{"gain_error", &c.GainError}, {"offset_error", &c.OffsetError}, {"centre_error", &c.CentreError},
		{"noise_floor", &c.NoiseFloor}, {"noise_slope", &c.NoiseSlope},
	}
}

// Validate reports fields of unequal sizes, and values that cannot be applied.
func (c *Calibration) Validate() error {
	bands, columns := c.Size()
	if columns == 0 {
		return errors.New("it has no detectors")
	}
	fits := hasSize(c.State, bands, columns)
	for _, table := range c.tables() {
		fits = fits && hasSize(*table.values, bands, columns)
	}
	for _, list := range c.lists() {
		fits = fits && len(*list.values) == bands
	}
	if !fits {
		return fmt.Errorf("its arrays are not all for %d bands and %d columns", bands, columns)
	}
	for band := range bands {
		for x, gain := range c.Gain[band] {
			if math.IsInf(float64(c.Centre[band][x]), 0) {
				return fmt.Errorf("at [%d, %d] it has a centre that is infinite, where one that is unknown is NaN", band, x)
			}
			if gain <= 0 || !isFinite(gain) || !isFinite(c.Offset[band][x]) || c.State[band][x] > Unmeasured {
				return fmt.Errorf("at [%d, %d] it has the gain %g, the offset %g and the state %d, but a gain is above 0, an offset finite, and a state 0, 1 or 2",
					band, x, gain, c.Offset[band][x], c.State[band][x])
			}
		}
	}
	return nil
}

func isFinite(v float32) bool { return math.Abs(float64(v)) <= math.MaxFloat32 }

func hasSize[T any](rows [][]T, bands, columns int) bool {
	return len(rows) == bands && !slices.ContainsFunc(rows, func(row []T) bool { return len(row) != columns })
}
