package scene

import (
	"context"
	"fmt"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
)

// Selection says which part of its file a scene is.
type Selection struct {
	File   Size
	Window cube.Window
	// Bands has the index in the file of each of the scene's.
	Bands []int
}

// Whole is the selection of a scene that is all of its file.
func Whole(size Size) Selection {
	return Selection{File: size, Window: cube.Window{Width: size.Columns, Height: size.Rows}, Bands: bandlist.Indices(size.Bands)}
}

// Marks is a user's mask over the whole file, in which any value but zero marks a sample. It implements Defects.
type Marks struct {
	mask Reader
	size Size
	over Selection
	// rowsAreBands says that it is one image of the focal plane.
	rowsAreBands bool
}

// NewMarks takes a mask of pixels, of samples, or of detectors: one row, or one image of bands by columns.
func NewMarks(mask Reader, size Size, over Selection) (*Marks, error) {
	m, file := &Marks{mask: mask, size: size, over: over}, over.File
	m.rowsAreBands = size.Bands == 1 && size.Rows == file.Bands && size.Rows != file.Rows
	fits := (size.Bands == 1 || size.Bands == file.Bands) && (size.Rows == 1 || size.Rows == file.Rows)
	if size.Columns != file.Columns || !fits && !m.rowsAreBands {
		return nil, fmt.Errorf("it has %s, and the scene %s; give it the scene's columns, one row or all, and one band or all",
			text.Size(size.Columns, size.Rows, size.Bands), text.Size(file.Columns, file.Rows, file.Bands))
	}
	return m, nil
}

// NewPixelMarks takes only a mask of pixels.
func NewPixelMarks(mask Reader, size Size, over Selection) (*Marks, error) {
	if file := over.File; size != (Size{Bands: 1, Rows: file.Rows, Columns: file.Columns}) {
		return nil, fmt.Errorf("it has %s; give one band of the scene's size, %dx%d pixels", text.Size(size.Columns, size.Rows, size.Bands), file.Columns, file.Rows)
	}
	return &Marks{mask: mask, size: size, over: over}, nil
}

// EachDefect implements Defects.
func (m *Marks) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	var plane *cube.Cube
	for i, band := range bands {
		if plane == nil || m.size.Bands > 1 || m.rowsAreBands {
			var err error
			if plane, err = m.planeOf(m.over.Bands[band], w); err != nil {
				return err
			}
		}
		for at, mark := range plane.Data {
			switch {
			case mark == 0 || cube.Missing(mark):
			case plane.Rows == w.Height:
				visit(i, at/w.Width, at%w.Width)
			default:
				for row := range w.Height {
					visit(i, row, at)
				}
			}
		}
	}
	return nil
}

// planeOf has one row if that stands for all.
func (m *Marks) planeOf(band int, w cube.Window) (*cube.Cube, error) {
	w.X += m.over.Window.X
	w.Y += m.over.Window.Y
	switch {
	case m.rowsAreBands:
		w.Y, w.Height = band, 1
	case m.size.Rows == 1:
		w.Y, w.Height = 0, 1
	}
	plane := cube.New(1, w.Height, w.Width)
	return plane, m.mask.Read(context.Background(), w, []int{min(band, m.size.Bands-1)}, plane, 1)
}

// Count is the number of marked samples in some bands of the scene.
func (m *Marks) Count(bands []int) (count int64, err error) {
	const rows = 64
	for top := 0; top < m.over.Window.Height && err == nil; top += rows {
		strip := cube.Window{Y: top, Width: m.over.Window.Width, Height: min(rows, m.over.Window.Height-top)}
		err = m.EachDefect(strip, bands, func(_, _, _ int) { count++ })
	}
	return count, err
}
