package storage

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// LayoutOf returns a dataset's size, and a type that holds every band.
func LayoutOf(d *gdal.Dataset) (raw.Layout, error) {
	if d.Driver() == "ENVI" {
		return raw.Layout{}, errors.New("it is not a raster, though an ENVI header has its name; name the data file")
	}
	bands, rows, columns := d.Size()
	if err := raw.CheckSize(int64(bands), int64(rows), int64(columns)); err != nil {
		return raw.Layout{}, err
	}
	common := d.Band(0).Type()
	for band := range bands {
		t := d.Band(band).Type()
		switch {
		case t == "Float16":
			common = raw.Float32
		case t.Size() == 0:
			return raw.Layout{}, fmt.Errorf("it holds complex data (%s); convert it to real values first", t)
		case t != common:
			common = raw.Float64
		}
	}
	return raw.Layout{Type: common, Bands: bands, Rows: rows, Columns: columns}, nil
}

// Datasets reads through GDAL, and gives each goroutine a handle of its own.
type Datasets struct {
	reopen     func() (*gdal.Dataset, error)
	sampleType raw.Type
	grain      Grain

	mutex sync.Mutex
	idle  []*gdal.Dataset
	log   gdal.Log
}

// bandwiseDrivers store each band apart without saying so.
var bandwiseDrivers = []string{"netCDF", "HFA"}

// NewDatasets takes over one handle, and calls reopen for more.
func NewDatasets(d *gdal.Dataset, sampleType raw.Type, reopen func() (*gdal.Dataset, error)) *Datasets {
	var g Grain
	g.Width, g.Height = d.Band(0).BlockSize()
	// A VRT may stand for a file whose bands are compressed together.
	g.AllBands = d.Tags("IMAGE_STRUCTURE")["INTERLEAVE"] != "BAND" && !slices.Contains(bandwiseDrivers, d.Driver())
	return &Datasets{reopen: reopen, sampleType: sampleType, grain: g, idle: []*gdal.Dataset{d}}
}

// Grain implements Pixels.
func (p *Datasets) Grain() Grain { return p.grain }

// Read implements Pixels.
func (p *Datasets) Read(b *raw.Block) error {
	d, err := p.take()
	if err != nil {
		return err
	}
	defer p.giveBack(d)
	return d.Read(b, p.sampleType)
}

// Close frees the handles and their buffers. A later read opens another.
func (p *Datasets) Close() {
	for _, d := range p.idle {
		if err := d.Close(); err != nil { // nothing was written, so nothing is lost
			p.log.Add(err.Error())
		}
		p.log.Add(d.Warnings()...)
	}
	p.idle = nil
}

// Warnings are those of the handles that have been closed.
func (p *Datasets) Warnings() []string { return p.log.Messages() }

func (p *Datasets) take() (*gdal.Dataset, error) {
	p.mutex.Lock()
	last := len(p.idle) - 1
	if last < 0 {
		p.mutex.Unlock()
		return p.reopen()
	}
	d := p.idle[last]
	p.idle = p.idle[:last]
	p.mutex.Unlock()
	return d, nil
}

func (p *Datasets) giveBack(d *gdal.Dataset) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, d)
}
