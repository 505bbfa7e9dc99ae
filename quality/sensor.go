package quality

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"hsiclean/cube"
)

// Sensor is a made-up imaging spectrometer. It adds Gaussian noise of 0.02 of each clean band's range, and its faults:
//
//	gains              every detector's response is off by 4%
//	slit               a column is off by 4%, in all bands alike
//	offsets            every detector's dark level is off by 0.025
//	shared-offsets     the same, but changing slowly from band to band
//	drift              the dark levels wander along the strip
//	banding            every frame has its own dark level
//	slanted            offsets, on lines at 15 degrees
//	wavy               offsets, on lines that sway as an aircraft rolls
//	pick-up            periodic interference
//	photon-noise       the noise's variance grows with the signal
//	band-correlation   neighbouring bands share noise
//	pixel-correlation  neighbouring pixels do
//	clipping           samples are cut off near both ends of the range
//	smile              the bands' centres shift across the track, by 0.3 of their spacing
//	read-out-blocks    each quarter of the columns has its own dark level
//	column-period      every fourth column is off by 0.01, in all bands alike
//	dead-stretches     a detector gives the band's lowest value for 5 to 40 rows, in a run of bands
//	lost-packets       so do 10 to 60 columns of a row
//	etalon             fringes of 5% run along the spectrum, and bend across the track
//
// The name "white" adds no fault.
type Sensor struct {
	Faults []string
	Seed   uint64
}

var sensorFaults = []string{
	"white", "gains", "slit", "offsets", "shared-offsets", "drift", "banding", "slanted", "wavy", "pick-up",
	"photon-noise", "band-correlation", "pixel-correlation", "clipping",
	"smile", "read-out-blocks", "column-period", "dead-stretches", "lost-packets", "etalon",
}

const (
	sensorNoise, sensorOffset, sensorGain = 0.02, 0.025, 0.04
	// The slow faults are drawn anew after this many bands, or rows.
	sharedBands, driftRows = 12, 120
	clippedShare           = 0.03
)

// Validate reports a fault that it does not know.
func (s Sensor) Validate() error {
	for _, fault := range s.Faults {
		if !slices.Contains(sensorFaults, fault) {
			return fmt.Errorf("there is no sensor fault %q; use %s", fault, strings.Join(sensorFaults, ", "))
		}
	}
	return nil
}

// Add degrades c in place. Missing samples stay missing, and constant bands unchanged.
func (s Sensor) Add(c *cube.Cube) error { return s.AddToBands(c, 0) }

// AddToBands degrades some whole bands of a scene, starting at index `first`.
// The result is the same however the scene is split, if each part has Margin bands to spare at each cut.
func (s Sensor) AddToBands(c *cube.Cube, first int) error {
	if err := s.Validate(); err != nil {
		return err
	}
	if s.has("smile") {
		addSmile(c)
	}
	for i := range c.Bands {
		low, high := bandRange(c, i)
		if high <= low {
			continue
		}
		band := first + i
		gain := s.gains(band, c.Columns)
		offset := s.offsets(band, c.Rows, c.Columns)
		for row := range c.Rows {
			noise := s.noise(band, row, c.Columns)
			line := c.Line(i, row)
			for column, v := range line {
				if cube.Missing(v) {
					continue
				}
				signal := (float64(v) - low) / (high - low)
				seen := signal*gain[column] + offset(row, column) + s.deviation(signal)*noise[column]
				line[column] = float32(low + (high-low)*s.clip(seen))
			}
		}
		lose(c, i, s.lostAreas(band, c.Rows, c.Columns), float32(low))
	}
	return nil
}

// Margin is how many bands on each side of a band decide its result.
func (s Sensor) Margin() int {
	if s.has("smile") {
		return 1
	}
	return 0
}

func (s Sensor) has(fault string) bool { return slices.Contains(s.Faults, fault) }

// random depends on the seed, the fault and two numbers alone.
func (s Sensor) random(fault string, major, minor int) *rand.Rand {
	stream := uint64(slices.Index(sensorFaults, fault))<<56 | uint64(major)<<32 | uint64(minor)
	return rand.New(rand.NewPCG(s.Seed, stream))
}

// draw returns unit normal values.
func (s Sensor) draw(fault string, major, minor, count int) []float64 {
	random := s.random(fault, major, minor)
	values := make([]float64, count)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func (s Sensor) gains(band, columns int) []float64 {
	gains := slices.Repeat([]float64{1}, columns)
	vary := func(fault string, band int) {
		for column, v := range s.draw(fault, band, 0, columns) {
			gains[column] *= 1 + sensorGain*v
		}
	}
	if s.has("gains") {
		vary("gains", band)
	}
	if s.has("slit") {
		vary("slit", 0)
	}
	for column := 0; column < columns && s.has("etalon"); column++ {
		gains[column] *= fringe(band, column, columns)
	}
	return gains
}

// pattern is a fault's value in each pixel of a band. A random one has a root mean square of 1.
type pattern func(row, column int) float64

func (s Sensor) offsets(band, rows, columns int) pattern {
	var patterns []pattern
	for _, fault := range sensorFaults {
		if !s.has(fault) {
			continue
		}
		if p := s.pattern(fault, band, rows, columns); p != nil {
			patterns = append(patterns, p)
		}
	}
	return func(row, column int) (sum float64) {
		for _, p := range patterns {
			sum += sensorOffset * p(row, column)
		}
		return sum
	}
}

// pattern is nil for a fault that is not added to the signal.
func (s Sensor) pattern(fault string, band, rows, columns int) pattern {
	const slant, sway, swayRows = 15 * math.Pi / 180, 5, 90
	detectors := func(shift func(row float64) float64) pattern {
		levels := s.draw(fault, band, 0, rows+columns+2*sway)
		return func(row, column int) float64 { return levels[column+int(math.Round(shift(float64(row))))] }
	}
	switch fault {
	case "offsets":
		return detectors(func(float64) float64 { return 0 })
	case "slanted":
		return detectors(func(row float64) float64 { return (float64(rows) - row) * math.Tan(slant) })
	case "wavy":
		return detectors(func(row float64) float64 { return sway * (1 + math.Sin(2*math.Pi*row/swayRows)) })
	case "shared-offsets":
		before := s.draw(fault, band/sharedBands, 0, columns)
		after := s.draw(fault, band/sharedBands+1, 0, columns)
		return func(_, column int) float64 { return between(before[column], after[column], band, sharedBands) }
	case "drift":
		var knots [][]float64
		for knot := range rows/driftRows + 2 {
			knots = append(knots, s.draw(fault, band, knot, columns))
		}
		return func(row, column int) float64 {
			return between(knots[row/driftRows][column], knots[row/driftRows+1][column], row, driftRows)
		}
	case "banding":
		levels := s.draw(fault, 0, 0, rows)
		return func(row, _ int) float64 { return levels[row] }
	case "read-out-blocks":
		const blocks = 4
		levels := s.draw(fault, band, 0, blocks)
		return func(_, column int) float64 { return levels[column*blocks/columns] }
	case "column-period":
		levels := [...]float64{0, 0.01 / sensorOffset, 0, 0}
		return func(_, column int) float64 { return levels[column%len(levels)] }
	case "pick-up":
		const perRow, perColumn, perBand = 0.7, 1.3, 2.4 // radians
		return func(row, column int) float64 {
			return math.Sqrt2 * math.Cos(perRow*float64(row)+perColumn*float64(column)+perBand*float64(band))
		}
	}
	return nil
}

// between turns from one draw to the next within a period, and keeps their variance.
func between(before, after float64, at, period int) float64 {
	sine, cosine := math.Sincos(math.Pi / 2 * float64(at%period) / float64(period))
	return cosine*before + sine*after
}

// noise is one row's, with a variance of 1. A correlation comes from adding neighbouring draws.
func (s Sensor) noise(band, row, columns int) []float64 {
	bands, side := 1, 1
	if s.has("band-correlation") {
		bands = 2
	}
	if s.has("pixel-correlation") {
		side = 2
	}
	scale := 1 / math.Sqrt(float64(bands*side*side))
	noise := make([]float64, columns)
	for i := range bands * side {
		white := s.draw("white", band+i/side, row+i%side, columns+side)
		for column := range noise {
			for _, v := range white[column:][:side] {
				noise[column] += scale * v
			}
		}
	}
	return noise
}

// deviation is the noise's, at a signal between 0 and 1.
func (s Sensor) deviation(signal float64) float64 {
	const dark, gain = 0.1, 2
	if s.has("photon-noise") {
		return sensorNoise * math.Sqrt(dark+gain*signal)
	}
	return sensorNoise
}

func (s Sensor) clip(seen float64) float64 {
	if s.has("clipping") {
		return max(clippedShare, min(1-clippedShare, seen))
	}
	return seen
}
