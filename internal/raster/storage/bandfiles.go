package storage

import (
	"errors"
	"fmt"
	"path/filepath"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// BandFiles reads a product that has one GeoTIFF a band. The first file speaks for all.
type BandFiles struct {
	Layout    raw.Layout
	Placement gdal.Placement
	names     []string
	log       gdal.Log
}

// OpenBandFiles looks at the first file only. The others are checked against it as they are read.
func OpenBandFiles(names []string) (*BandFiles, error) {
	first, layout, err := openBandFile(names[0])
	if err != nil {
		return nil, err
	}
	defer first.Close()
	layout.Bands = len(names)
	p := &BandFiles{Layout: layout, Placement: first.Placement(), names: names}
	p.log.Add(first.Warnings()...)
	return p, nil
}

// Warnings are what GDAL has said of the files without failing.
func (p *BandFiles) Warnings() []string { return p.log.Messages() }

func openBandFile(name string) (*gdal.Dataset, raw.Layout, error) {
	d, err := gdal.Open(name, nil, "GTiff")
	if err != nil {
		return nil, raw.Layout{}, inBandFile(name, err)
	}
	layout, err := LayoutOf(d)
	if err != nil {
		_ = d.Close()
		return nil, raw.Layout{}, inBandFile(name, err)
	}
	return d, layout, nil
}

func inBandFile(name string, err error) error {
	return fmt.Errorf("band file %s: %w", filepath.Base(name), err)
}

// Grain is a whole band, because a file in a zip can only be read from its start.
func (p *BandFiles) Grain() Grain { return Grain{Width: p.Layout.Columns, Height: p.Layout.Rows} }

// Read implements Pixels.
func (p *BandFiles) Read(b *raw.Block) error {
	one := raw.Block{Window: b.Window, Bands: []int{0}}
	if len(b.Bands) == 1 {
		one.Data = b.Data
		return p.readBand(b.Bands[0], &one)
	}
	one.Resize(b.Window, one.Bands, p.Layout.Type)
	for i, band := range b.Bands {
		if err := p.readBand(band, &one); err != nil {
			return err
		}
		for row := range b.Height {
			copy(b.Line(i, row), one.Line(0, row))
		}
	}
	return nil
}

func (p *BandFiles) readBand(band int, into *raw.Block) error {
	d, layout, err := openBandFile(p.names[band])
	if err != nil {
		return err
	}
	layout.Bands = p.Layout.Bands
	if layout != p.Layout {
		_ = d.Close()
		return inBandFile(p.names[band], errors.New("its size or type differs from the first band's"))
	}
	err = d.Read(into, p.Layout.Type)
	err = errors.Join(err, d.Close())
	p.log.Add(d.Warnings()...)
	if err != nil {
		return fmt.Errorf("band %d: %w", band+1, err)
	}
	return nil
}

// Close implements Pixels. No file stays open between reads.
func (p *BandFiles) Close() {}
