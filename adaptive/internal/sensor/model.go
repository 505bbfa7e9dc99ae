// Package sensor is the model of an instrument, as plain data:
//
//	observed = gain[band, line] · (scene + drift[band, line, place]) + offset[band, line] + pick-up + noise
//
// Each family's Response and the Noise are a calibration, which outlives the scene. The rest belongs to one acquisition:
// where the lines lie, their drift, and the pick-up. All is in the file's units.
//
// Package instrument estimates a Model. This one only holds it and undoes it, and imports no estimator.
package sensor

import (
	"gonum.org/v1/gonum/mat"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Model does not change once it is measured, so tiles may share it.
type Model struct {
	// Lines are those along which single detectors may fail. LinesSeen is false if the columns are only assumed.
	Lines     Lines
	LinesSeen bool
	// WholeLines means that no fault starts or ends along one. None was seen, and with so few bands a shore would pass for one.
	WholeLines bool
	Families   []Family
	PickUps    []*PickUp
	Noise
	// Uninformative lists the bands that hold nothing but noise.
	Uninformative []int
	// ShortOfRoom means that a family of lines was not tried, because it did not fit in memory.
	ShortOfRoom bool
}

// Noise is the shape of the random noise. Each tile measures its size.
type Noise struct {
	// Counts means that the samples are counts of few photons. Then the model has no other term.
	Counts bool
	// Dark is then the value that no photon gives.
	Dark float32
	// Correlation is that between bands, or nil.
	Correlation *mat.Dense
	// Growths has one for each band, or is nil. Rise is their usual share of the variance over one deviation of the signal.
	Growths []kernel.Growth
	Rise    float64
}

// NeighbourCorrelation is the mean between neighbouring bands.
func (n Noise) NeighbourCorrelation() (mean float64) {
	if n.Correlation == nil {
		return 0
	}
	bands, _ := n.Correlation.Dims()
	for b := 1; b < bands; b++ {
		mean += n.Correlation.At(b, b-1) / float64(bands-1)
	}
	return mean
}

// Undo takes the gains, offsets, drift and pick-up out of a tile that lies at w.
func (m *Model) Undo(team work.Team, tile *cube.Cube, w cube.Window) {
	team.Each(tile.Rows, func(s *work.Scratch, row int) {
		samples := work.Row(tile, row)
		for _, pickUp := range m.PickUps {
			pickUp.Remove(samples, w.Y+row, w.X)
		}
		for i := range m.Families {
			m.Families[i].Undo(samples, w.Y+row, w.X, &s.General)
		}
	})
}

// Stabilise makes a tile's noise the same at every level of the signal.
func (n Noise) Stabilise(team work.Team, tile *cube.Cube) {
	if n.Growths != nil {
		team.Each(tile.Rows, func(_ *work.Scratch, row int) { kernel.Stabilise(work.Row(tile, row), n.Growths) })
	}
}

// Stabilised is what Stabilise makes of one value.
func (n Noise) Stabilised(band int, v float32) float32 {
	value := linalg.Dense(1, 1, []float32{v})
	if n.Growths != nil {
		kernel.Stabilise(value, n.Growths[band:])
	}
	return value.Data[0]
}

// Destabilise undoes Stabilise, after that share of the noise was removed.
func (n Noise) Destabilise(team work.Team, tile *cube.Cube, removed float64) {
	if n.Growths != nil {
		team.Each(tile.Rows, func(_ *work.Scratch, row int) { kernel.Destabilise(work.Row(tile, row), n.Growths, float32(removed)) })
	}
}
