package scene

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene/impute"
)

// fillingReader fills the defects in reads of all the used bands. Reads of fewer serve for statistics,
// and show them as missing.
type fillingReader struct {
	from  Scene
	model *impute.Model
	// places are those of the model's bands among the used ones.
	places []int
}

func (r fillingReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.from.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	if !slices.Equal(bands, r.from.Used) {
		return r.blank(w, bands, into)
	}
	flagged := newFlagSet(w.Width*w.Height, len(r.places))
	err := r.from.Defects.EachDefect(w, bandlist.Pick(bands, r.places), func(band, row, column int) { flagged.add(row*w.Width+column, band) })
	if err != nil {
		return err
	}
	parallel.For(parallel.Threads(threads), w.Height, func(_, row int) { r.fillRow(into, row, flagged) })
	return nil
}

func (r fillingReader) blank(w cube.Window, bands []int, c *cube.Cube) error {
	modelled := bandlist.Pick(r.from.Used, r.places)
	return r.from.Defects.EachDefect(w, bands, func(band, row, column int) {
		if slices.Contains(modelled, bands[band]) {
			c.Set(band, row, column, float32(math.NaN()))
		}
	})
}

func (r fillingReader) fillRow(c *cube.Cube, row int, flagged flagSet) {
	filler := r.model.NewFiller()
	spectrum := make([]float64, len(r.places))
	for column := range c.Columns {
		pixel := row*c.Columns + column
		if !flagged.any(pixel) {
			continue
		}
		unknown := 0
		for i, band := range r.places {
			spectrum[i] = float64(c.At(band, row, column))
			if flagged.has(pixel, i) || math.IsNaN(spectrum[i]) {
				spectrum[i] = math.NaN()
				unknown++
			}
		}
		if 2*unknown > len(spectrum) { // too little is left to fill from
			continue
		}
		filler.Fill(spectrum)
		for i, band := range r.places {
			if flagged.has(pixel, i) && !cube.Missing(c.At(band, row, column)) {
				c.Set(band, row, column, float32(spectrum[i]))
			}
		}
	}
}

const wordBits = 64

// flagSet has a bit for each band of each pixel.
type flagSet struct {
	words    []uint64
	perPixel int
}

func newFlagSet(pixels, bands int) flagSet {
	perPixel := (bands + wordBits - 1) / wordBits
	return flagSet{words: make([]uint64, pixels*perPixel), perPixel: perPixel}
}

func (s flagSet) of(pixel int) []uint64 { return s.words[pixel*s.perPixel:][:s.perPixel] }

func (s flagSet) add(pixel, band int) { s.of(pixel)[band/wordBits] |= 1 << (band % wordBits) }

func (s flagSet) has(pixel, band int) bool {
	return s.of(pixel)[band/wordBits]&(1<<(band%wordBits)) != 0
}

func (s flagSet) any(pixel int) bool { return slices.Max(s.of(pixel)) != 0 }
