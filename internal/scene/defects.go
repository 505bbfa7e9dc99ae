package scene

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene/impute"
)

// Defects are the samples that a product itself flags as defective or saturated.
type Defects interface {
	// EachDefect visits those in some bands of a window, and counts bands, rows and columns within them.
	EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error
}

// defectsLattice is the side of the lattice of pixels from which the bands' relations are learnt.
const defectsLattice = 80

// withDefectsFilled returns the scene with each defect estimated from the pixel's other bands, so that no method
// meets one as it measures or solves. The notes say which could not be.
func (s Scene) withDefectsFilled(ctx context.Context, threads int) (filled Scene, notes []string, err error) {
	if s.Defects == nil {
		return s, nil, nil
	}
	defer debug.FreeOSMemory() // the plan gives the same memory to the tiles
	blanked := s
	blanked.Reader = blankingReader{s}
	lattice, err := blanked.ReadLattice(ctx, defectsLattice, threads)
	if err != nil {
		return s, nil, err
	}
	places := mostlySoundBands(spectraOf(lattice, bandlist.Indices(lattice.Bands)), lattice.Bands)
	model := impute.Fit(spectraOf(lattice, places))
	if model == nil {
		return s, []string{"too few pixels are sound to fill the flagged samples from, so they were denoised like any others"}, nil
	}
	modelled := bandlist.Pick(s.Used, places)
	others := slices.DeleteFunc(slices.Clone(s.Used), func(band int) bool { return slices.Contains(modelled, band) })
	if len(others) > 0 {
		notes = append(notes, fmt.Sprintf("bands %s are mostly flagged or missing, so their flags were not used", bandlist.Format(numbered(others, 1))))
	}
	filled = s
	filled.Reader = fillingReader{from: s, model: model, places: places}
	return filled, notes, nil
}

// blankingReader shows defects as missing.
type blankingReader struct{ from Scene }

func (r blankingReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.from.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	return r.from.Defects.EachDefect(w, bands, func(band, row, column int) { into.Set(band, row, column, float32(math.NaN())) })
}

// mostlySoundBands have data in half of the spectra or more.
func mostlySoundBands(spectra [][]float64, count int) (bands []int) {
	for band := range count {
		sound := 0
		for _, spectrum := range spectra {
			if !math.IsNaN(spectrum[band]) {
				sound++
			}
		}
		if 2*sound >= len(spectra) {
			bands = append(bands, band)
		}
	}
	return bands
}

// spectraOf leaves out the pixels that have no data in those bands.
func spectraOf(c *cube.Cube, bands []int) (spectra [][]float64) {
	for row := range c.Rows {
		for column := range c.Columns {
			spectrum := make([]float64, len(bands))
			for i, band := range bands {
				spectrum[i] = float64(c.At(band, row, column))
			}
			if slices.ContainsFunc(spectrum, func(value float64) bool { return !math.IsNaN(value) }) {
				spectra = append(spectra, spectrum)
			}
		}
	}
	return spectra
}
