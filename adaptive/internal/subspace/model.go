package subspace

import (
	"slices"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Model is the low-rank model: row = Synthesis * (Analysis * cleaned row, with a row of ones).
// Nothing changes one once it is made. The zero value has no spectra, and predicts a row by itself.
type Model struct {
	Rank    int
	Vectors []float64 // whitened and orthonormal, rank x bands
	Powers  []float64 // the variance of each map, noise included
	Scale   []float64 // standard units in one whitened unit
	// Leverage is how much of a band's own noise the model repeats.
	Leverage            []float64
	Analysis, Synthesis linalg.Matrix
}

// wienerGain is the share of a map's power that is signal.
func wienerGain(power float64) float64 { return max(0, 1-1/max(power, 1)) }

// unitGain is for maps that are to be denoised in space.
func unitGain(float64) float64 { return 1 }

func newModel(m Moments, vectors, powers []float64, gainAt func(power float64) float64) Model {
	bands, rank := len(m.Scale), len(powers)
	model := Model{
		Rank:      rank,
		Vectors:   vectors,
		Powers:    powers,
		Scale:     m.Scale,
		Leverage:  make([]float64, bands),
		Analysis:  linalg.New(rank, bands),
		Synthesis: linalg.New(bands, rank+1),
	}
	offset := slices.Clone(m.Mean)
	filters, spectra := times(m.Mixing.whitening, vectors), times(m.Mixing.colouring, vectors)
	for k, power := range powers {
		var meanMap float64
		for b, v := range filters[k*bands:][:bands] {
			model.Analysis.Row(k)[b] = float32(v / m.Scale[b])
			meanMap += v * m.Mean[b] / m.Scale[b]
		}
		gain := gainAt(power)
		for b, v := range spectra[k*bands:][:bands] {
			model.Synthesis.Row(b)[k] = float32(gain * v * m.Scale[b])
			model.Leverage[b] += gain * v * v
			offset[b] -= gain * v * m.Scale[b] * meanMap
		}
	}
	for b, v := range offset {
		model.Synthesis.Row(b)[rank] = float32(v)
	}
	return model
}

// Predict models cleaned pixels, which are bands by columns, from their own samples. It uses s.Maps, and returns s.Model.
func (m Model) Predict(s *work.Scratch, pixels linalg.Matrix) linalg.Matrix {
	if m.Rank == 0 {
		return pixels
	}
	return m.synthesise(s, m.Analyse(s, pixels))
}

// FromMaps models a row from maps. It uses s.Maps, and returns s.Model.
func (m Model) FromMaps(s *work.Scratch, from maps.Maps, row int) linalg.Matrix {
	return m.FromPixels(s, from.Row(row))
}

// FromPixels is FromMaps for a matrix of pixels by maps.
func (m Model) FromPixels(s *work.Scratch, pixels linalg.Matrix) linalg.Matrix {
	planar := m.planarMaps(s, pixels.Rows)
	kernel.Transpose(planar.Top(m.Rank), pixels.Block(0, 0, pixels.Rows, m.Rank))
	return m.synthesise(s, planar)
}

// Residual is a cleaned row less FromMaps, in the same memory.
func (m Model) Residual(s *work.Scratch, cleaned *cube.Cube, from maps.Maps, row int) linalg.Matrix {
	residual := m.FromMaps(s, from, row)
	kernel.Combine(residual, 1, work.Row(cleaned, row), -1, residual)
	return residual
}

// Analyse returns what Synthesis multiplies to model the pixels, which are bands by columns, in s.Maps.
func (m Model) Analyse(s *work.Scratch, pixels linalg.Matrix) linalg.Matrix {
	planar := m.planarMaps(s, pixels.Cols)
	kernel.Mul(planar.Top(m.Rank), linalg.AsIs, m.Analysis, pixels)
	return planar
}

// planarMaps returns room for one row of each map, followed by a row of ones.
func (m Model) planarMaps(s *work.Scratch, columns int) linalg.Matrix {
	planar := s.Maps.Matrix(m.Rank+1, columns)
	ones := planar.Row(m.Rank)
	for i := range ones {
		ones[i] = 1
	}
	return planar
}

func (m Model) synthesise(s *work.Scratch, planar linalg.Matrix) linalg.Matrix {
	pixels := s.Model.Matrix(m.Synthesis.Rows, planar.Cols)
	kernel.Mul(pixels, linalg.AsIs, m.Synthesis, planar)
	return pixels
}
