package method

import (
	"hsiclean/adaptive"
	"hsiclean/internal/scene"
)

// Instrument is the model of some of a scene's bands.
type Instrument struct {
	Bands []int
	Model *adaptive.Instrument
}

// Instruments are those that were measured, and none for a method that has no model. They hold no working memory.
func Instruments(m *scene.Measurement) (all []Instrument) {
	m.EachSolver(func(bands []int, solver scene.Solver) {
		if own, hasModel := solver.(*adaptiveSolver); hasModel {
			all = append(all, Instrument{bands, own.instrument})
		}
	})
	return all
}
