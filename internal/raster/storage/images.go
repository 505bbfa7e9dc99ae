package storage

import (
	"errors"
	"fmt"
	"io"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
)

// StreamImages reads images of one band each, as the layout gives their number, size and type, one after another.
// Only one is open at a time.
func StreamImages(l raw.Layout, open func(index int) (Pixels, error)) Stream {
	return func() (io.Reader, error) { return &imageReader{layout: l, open: open}, nil }
}

type imageReader struct {
	layout     raw.Layout
	open       func(index int) (Pixels, error)
	image      Pixels // nil between images
	index, row int
	strip      raw.Block
	pending    []byte
	warnings   []string
}

func (r *imageReader) Read(into []byte) (int, error) {
	if len(r.pending) == 0 {
		if err := r.readStrip(); err != nil {
			return 0, err
		}
	}
	n := copy(into, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

func (r *imageReader) readStrip() (err error) {
	l := r.layout
	if r.index == l.Bands {
		return io.EOF
	}
	if r.image == nil {
		if r.image, err = r.open(r.index); err != nil {
			return err
		}
	}
	if flat, isFlat := r.image.(*Flat); isFlat && flat.stream != nil {
		return errors.New("its band files are packed ENVI, which must be unpacked first")
	}
	height := min(r.image.Grain().Height, slabsTogether/(l.Columns*l.Type.Size()))
	height = max(height, pieceBytes/(l.Columns*l.Type.Size()), 1)
	r.strip.Resize(cube.Window{Y: r.row, Width: l.Columns, Height: min(height, l.Rows-r.row)}, []int{0}, l.Type)
	if err := r.image.Read(&r.strip); err != nil {
		return fmt.Errorf("image %d: %w", r.index+1, err)
	}
	r.pending = r.strip.Data
	r.row += r.strip.Height
	if r.row == l.Rows {
		r.index, r.row = r.index+1, 0
		return r.Close()
	}
	return nil
}

func (r *imageReader) Close() error {
	if r.image != nil {
		r.image.Close()
		r.warnings = append(r.warnings, warningsOf(r.image)...)
		r.image = nil
	}
	return nil
}

func (r *imageReader) Warnings() []string { return r.warnings }
