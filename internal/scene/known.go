package scene

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
)

// Known is what the user knows of a scene and its instrument. The zero value is nothing.
type Known struct {
	// Response is undone as far as it fits the scene.
	Response *Response
	// Broken samples are repaired: from the pixel's other bands, or else from the pixels around it.
	Broken []Defects
	// Spared pixels are left as they are, and kept out of every estimate. Its bands mean nothing.
	Spared Defects
	// Desmile, if not nil, asks for that.
	Desmile *Spectra
}

// IsNothing reports the zero value.
func (k Known) IsNothing() bool {
	return k.Response == nil && k.Broken == nil && k.Spared == nil && k.Desmile == nil
}

// Fit says how well what is known suits a scene.
type Fit struct {
	// Calibration is false if there is one, and it does not fit most bands.
	Calibration bool
	Warnings    []string
}

// WithKnown returns the scene as a method should see it, apart from its smile and the filling of its defects.
func (s Scene) WithKnown(ctx context.Context, threads int) (Scene, Fit, error) {
	fit := Fit{Calibration: true}
	known := s.Known
	if known.Spared != nil {
		s.Reader = sparingReader{s.Reader, known.Spared}
	}
	if known.Response != nil {
		fitted, warnings, err := s.fitResponse(ctx, known.Response, threads)
		if err != nil {
			return s, fit, err
		}
		fit = Fit{Calibration: fitted.fitsMostBands(s.Used), Warnings: warnings}
		s.Reader = fitted
		if fitted.dead != nil {
			known.Broken = append(slices.Clip(known.Broken), fitted.dead)
		}
	}
	if known.Broken != nil {
		s.Reader = inpaintingReader{from: s, broken: defectLists(known.Broken)}
		if s.Defects != nil {
			known.Broken = append(slices.Clip(known.Broken), s.Defects)
		}
		s.Defects = defectLists(known.Broken)
	}
	return s, fit, nil
}

// defectLists may visit a sample more than once.
type defectLists []Defects

func (lists defectLists) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	for _, list := range lists {
		if err := list.EachDefect(w, bands, visit); err != nil {
			return err
		}
	}
	return nil
}

// DeadDetectors has, for each band, its dead columns in rising order.
type DeadDetectors [][]int

// EachDefect implements Defects.
func (dead DeadDetectors) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	for i, band := range bands {
		for _, column := range dead[band] {
			for row := 0; row < w.Height && column >= w.X && column < w.X+w.Width; row++ {
				visit(i, row, column-w.X)
			}
		}
	}
	return nil
}

// sparingReader shows some pixels as withheld: missing to a method, and kept in the output.
type sparingReader struct {
	Reader
	spared Defects
}

func (r sparingReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.Reader.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	return r.spared.EachDefect(w, bands[:1], func(_, row, column int) {
		for band := range bands {
			into.Set(band, row, column, raw.Withheld())
		}
	})
}
