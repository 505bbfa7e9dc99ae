package smile

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

type pixel struct{ row, column int }

// sample holds the pixels of a lattice that have every band of the runs.
type sample struct {
	runs    runs
	columns int // of the scene
	pixels  []pixel
	// spectra are bands by pixels, with zeros in the bands that are in no run.
	spectra  linalg.Matrix
	smoother linalg.Matrix
	// slopes is the high-passed change of the mean spectrum, as a share, for a shift of 1 nm.
	slopes []float32
}

const (
	fewestPixels, fewestColumns, fewestBands = 400, 16, 12
	// A band that is so dark that more of it is zero or less has no gain to measure.
	mostDark = 0.05
)

func newSample(lattice *cube.Cube, rows, columns int, wavelengths []float64, units []Unit) *sample {
	s := &sample{runs: newRuns(wavelengths, brightBands(lattice, units)), columns: columns}
	var held []int
	for band := range lattice.Bands {
		if s.runs.holds(band) {
			held = append(held, band)
		}
	}
	var places []pixel
	for y := range lattice.Rows {
		for x := range lattice.Columns {
			if !slices.ContainsFunc(held, func(band int) bool { return cube.Missing(lattice.At(band, y, x)) }) {
				places = append(places, pixel{y, x})
				s.pixels = append(s.pixels, pixel{y * rows / lattice.Rows, x * columns / lattice.Columns})
			}
		}
	}
	if len(held) < fewestBands || len(places) < fewestPixels || columns < fewestColumns {
		return nil
	}
	s.spectra = linalg.New(lattice.Bands, len(places))
	for _, band := range held {
		for i, p := range places {
			s.spectra.Row(band)[i] = units[band].physical(lattice.At(band, p.row, p.column))
		}
	}
	s.smoother = s.runs.smoother()
	s.slopes = s.meanSlopes()
	return s
}

// brightBands also have data in about as many pixels as any.
func brightBands(lattice *cube.Cube, units []Unit) []bool {
	bright := make([]float64, lattice.Bands)
	var most float64
	for band := range bright {
		var valid float64
		for row := range lattice.Rows {
			for _, v := range lattice.Line(band, row) {
				if !cube.Missing(v) {
					valid++
				}
				if units[band].physical(v) > 0 {
					bright[band]++
				}
			}
		}
		most = max(most, valid)
	}
	isBright := make([]bool, len(bright))
	for band, count := range bright {
		isBright[band] = count > (1-mostDark)*most
	}
	return isBright
}

// meanSlopes are those that resampling itself would undo.
func (s *sample) meanSlopes() []float32 {
	const shift = 0.05 // nm
	bands := s.spectra.Rows
	means := make([]float32, bands)
	for band := range means {
		means[band] = stat.Mean(s.spectra.Row(band))
	}
	shifted := newTaps(s.runs, linalg.Dense(bands, 1, slices.Repeat([]float32{shift}, bands)))
	slopes := linalg.New(bands, 1)
	for band, mean := range means {
		if s.runs.holds(band) {
			slopes.Data[band] = (1 - shifted.at(means, band, 0)/mean) / shift
		}
	}
	high, _ := s.split(slopes)
	return high.Data
}

// split parts spectra into their sharp and their smooth parts.
func (s *sample) split(spectra linalg.Matrix) (high, low linalg.Matrix) {
	high, low = linalg.New(spectra.Rows, spectra.Cols), linalg.New(spectra.Rows, spectra.Cols)
	linalg.Gemm(low, linalg.AsIs, s.smoother, linalg.AsIs, spectra, 0)
	kernel.Combine(high, 1, spectra, -1, low)
	return high, low
}

// relative divides each band by its mean.
func relative(spectra linalg.Matrix) linalg.Matrix {
	ratios := linalg.New(spectra.Rows, spectra.Cols)
	for band := range spectra.Rows {
		mean := max(stat.Mean(spectra.Row(band)), math.SmallestNonzeroFloat32)
		for i, v := range spectra.Row(band) {
			ratios.Row(band)[i] = v / mean
		}
	}
	return ratios
}

func (s *sample) resampled(t taps, lines track) linalg.Matrix {
	out := linalg.New(s.spectra.Rows, s.spectra.Cols)
	spectrum := make([]float32, out.Rows)
	for i, p := range s.pixels {
		for band := range spectrum {
			spectrum[band] = s.spectra.Row(band)[i]
		}
		for band := range spectrum {
			out.Row(band)[i] = t.at(spectrum, band, lines.line(p.row, p.column))
		}
	}
	return out
}
