// Package storage moves samples between files and memory. It knows no product and no metadata.
//
// Pixels are the samples of a whole file: Flat, Datasets, BandFiles or Chunked, or several joined.
// A View is a window and some bands of them, decoded to floats with NaN for what is missing.
package storage

import (
	"fmt"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
)

// Pixels reads samples in the file's own type. Reads may run at the same time.
type Pixels interface {
	Read(b *raw.Block) error
	Grain() Grain
	Close()
}

// selection is a window and some bands of other pixels.
type selection struct {
	Pixels
	window cube.Window
	bands  []int
}

func (s selection) Read(b *raw.Block) error {
	window := b.Window
	bands := b.Bands
	b.X += s.window.X
	b.Y += s.window.Y
	b.Bands = bandlist.Pick(s.bands, bands)
	err := s.Pixels.Read(b)
	b.Window = window
	b.Bands = bands
	return err
}

func (s selection) Grain() Grain {
	g := s.Pixels.Grain()
	g.x += s.window.X
	g.y += s.window.Y
	return g
}

func damaged(err error) error {
	return fmt.Errorf("its samples cannot be read: %w; the file may be damaged, so copy or download it again", err)
}

// ShortData is the error for data of `size` bytes that should have `need`.
func ShortData(size, need int64) error {
	return fmt.Errorf("the data is shorter than its header says: %d bytes of %d; copy it again, or correct the header", size, need)
}

// warningsOf is empty for what does not read through GDAL.
func warningsOf(reader any) []string {
	speaker, speaks := reader.(interface{ Warnings() []string })
	if !speaks {
		return nil
	}
	return speaker.Warnings()
}
