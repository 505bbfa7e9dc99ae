// Package instrument is the model of a sensor, measured once for a whole scene in bounded memory:
//
//	observed = gain[band, line] · scene + offset[band, line] + pick-up + noise
//
// There may be several families of lines (package geometry), each with its own gains and offsets (detectors).
// Pick-up is periodic (pickup), and the noise may be correlated between bands and grow with the signal (noise).
// Each term is kept only where the scene gives evidence for it. Undo takes them out of a tile, which leaves noise
// of one size in each band, with a known correlation.
package instrument

import (
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/instrument/detectors"
	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/instrument/pickup"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Model is what Measure found. Nothing changes it afterwards, so tiles may share it.
type Model struct {
	// Lines are those along which single detectors may fail. LinesSeen is false if the columns are only assumed.
	Lines     geometry.Lines
	LinesSeen bool
	// Families have the faults of all their lines.
	Families []Family
	Waves    []Wave
	// Mixing is the noise's correlation between bands, and BandCorrelation its mean between neighbours.
	Mixing          subspace.Mixing
	BandCorrelation float64
	// Growth is the usual rise of the noise's variance, as a share, over one deviation of the signal; or 0.
	Growth float64
	// Counts means that the samples are counts of few photons. Then no other term is sought.
	Counts bool
	// Uninformative lists the bands that hold nothing but noise.
	Uninformative []int
	// ShortOfRoom means that a family of lines was not tried, because it did not fit in the Scene's Room.
	ShortOfRoom bool

	growths []kernel.Growth // in the file's units, or nil
}

// Family is a set of parallel lines with faults.
type Family struct {
	Lines geometry.Lines
	detectors.Strengths
	settings   detectors.Settings
	correction *detectors.Correction
}

// Wave is a pick-up. Its Strength is a root mean square, in deviations of the noise.
type Wave struct {
	*pickup.Field
	Strength float64
}

// Undo takes the gains, offsets and pick-up out of a tile that lies at w.
func (m *Model) Undo(team work.Team, tile *cube.Cube, w cube.Window) {
	team.Each(tile.Rows, func(s *work.Scratch, row int) {
		samples := work.Row(tile, row)
		for _, wave := range m.Waves {
			wave.Remove(samples, w.Y+row, w.X, s.General.Matrix(samples.Rows, samples.Cols))
		}
		for _, family := range m.Families {
			family.correction.Apply(samples, w.Y+row, w.X)
		}
	})
}

// Stabilise makes a tile's noise the same at every level of the signal, and keeps its bounds in step.
func (m *Model) Stabilise(team work.Team, tile *cube.Cube, table bands.Table) {
	if m.growths == nil {
		return
	}
	team.Each(tile.Rows, func(_ *work.Scratch, row int) { kernel.Stabilise(work.Row(tile, row), m.growths) })
	for band := range m.growths {
		for side := range table.Facts[band].Bounds {
			bound := &table.Facts[band].Bounds[side]
			value := linalg.Dense(1, 1, []float32{bound.Value})
			kernel.Stabilise(value, m.growths[band:])
			bound.Value = value.Data[0]
		}
	}
}

// Restore undoes Stabilise, after that share of the noise was removed.
func (m *Model) Restore(team work.Team, tile *cube.Cube, removed float64) {
	if m.growths == nil {
		return
	}
	team.Each(tile.Rows, func(_ *work.Scratch, row int) { kernel.Destabilise(work.Row(tile, row), m.growths, float32(removed)) })
}
