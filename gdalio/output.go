package gdalio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"sync/atomic"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/format/raw"
)

// Output is a raster in the making. Nothing appears under its name before Commit.
//
// Windows go to a flat file, in any order and from any goroutine. For ENVI that file is the output.
// A GeoTIFF is compressed from it in one ordered pass, so its bytes depend on nothing but its content.
type Output struct {
	metadata
	target
	source     *Source
	draft      *publish.Draft
	overwrite  bool
	difference bool

	flat   flatPixels
	file   *os.File
	coding raw.Coding
	// mask is the source's, where the format can hold it.
	mask *bitmap
}

// Create claims a name for a raster like s. It fails early on anything that would stop Commit.
// The source may be prepared after this, with Folder for its scratch file, and must be before Start.
func Create(name string, s *Source, o CreateOptions) (*Output, error) {
	t, err := o.resolve(name)
	if err != nil {
		return nil, err
	}
	if t.format == FormatENVI {
		if _, err := s.placementToKeys(); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	out := &Output{target: t, source: s, overwrite: o.Overwrite}
	if t.sampleType == "" {
		if out.sampleType = s.sampleType; s.sampleType == raw.Int8 { // ENVI and older GDALs lack it
			out.sampleType = raw.Int16
		}
	}
	if out.draft, err = publish.Begin(t.data, t.header); err != nil {
		return nil, err
	}
	out.draft.Durable = o.Sync
	if err := t.check(s.Files(), o.Overwrite); err != nil {
		out.Close()
		return nil, err
	}
	return out, nil
}

// CreateDifference is Create for a Float32 raster of differences from s. It has no offsets,
// its nodata is NaN, and Copy stores zeros.
func CreateDifference(name string, s *Source, o CreateOptions) (*Output, error) {
	o.Type = string(raw.Float32)
	out, err := Create(name, s, o)
	if err == nil {
		out.difference = true
	}
	return out, err
}

// Folder may hold scratch files until Close. It is on the output's disk.
func (o *Output) Folder() string { return o.draft.Folder() }

// Start readies the output for Write. Version and settings are recorded in its metadata.
func (o *Output) Start(ctx context.Context, version, settings string) error {
	s := o.source
	if !s.prepared {
		return errors.New("gdalio: Start needs a prepared source")
	}
	o.metadata = s.clone()
	o.record(version, settings)
	if err := o.chooseNoData(ctx); err != nil {
		return err
	}
	interleave, err := "bsq", error(nil)
	if o.format == FormatENVI {
		interleave = cmp.Or(o.options["INTERLEAVE"], s.interleave, "bsq")
		o.options["INTERLEAVE"] = interleave
	}
	layout := raw.Interleaved(interleave, o.sampleType, len(o.bands), s.rows, s.columns)
	if o.format != FormatENVI {
		o.file, err = scratchFile(o.Folder(), layout.End())
	} else if o.file, err = os.Create(o.draft.Data()); err == nil {
		err = reserve(o.file, max(layout.End(), 2)) // GDAL opens no file of one byte
	}
	if err != nil {
		return fault.Writing(o.data, err)
	}
	o.flat = flatPixels{layout: layout, file: o.file}
	return nil
}

// record keeps the settings of earlier runs, so that converting a denoised file does not hide how it was made.
func (o *Output) record(version, settings string) {
	history := o.spelled("hsiclean history")
	if earlier := o.keys[o.spelled("hsiclean settings")]; earlier != "" {
		if o.keys[history] != "" {
			earlier = o.keys[history] + " | " + earlier
		}
		o.keys[history] = earlier
	}
	o.keys[o.spelled("hsiclean version")], o.keys[o.spelled("hsiclean settings")] = version, settings
}

// chooseNoData picks the one value that ENVI and GeoTIFF allow for all bands.
func (o *Output) chooseNoData(ctx context.Context) (err error) {
	s := o.source
	o.coding = raw.Coding{Type: o.sampleType}
	if s.maskKind == sharedMask && o.format != FormatENVI {
		o.mask = cmp.Or(s.masks...)
	}
	needed := s.maskKind != noMask && o.mask == nil
	if i := slices.IndexFunc(s.bands, func(b Band) bool { return b.NoData != nil }); i >= 0 {
		o.coding.NoData, o.coding.HasNoData = o.sampleType.Stored(*s.bands[i].NoData)
		needed = true
	} else if s.sampleType.IsFloat() && !o.sampleType.IsFloat() && !needed {
		if needed, err = s.hasNaN(ctx); err != nil {
			return err
		}
	}
	if o.difference {
		o.coding.NoData, o.coding.HasNoData = math.NaN(), true
		delete(o.keys, o.spelled(fillKey))
	} else if needed && !o.coding.HasNoData {
		o.coding.NoData, o.coding.HasNoData = o.sampleType.SpareValue(), true
		s.note("missing samples are written as the nodata value %g", o.coding.NoData)
	}
	for i := range o.bands {
		if o.bands[i].NoData = nil; o.coding.HasNoData {
			o.bands[i].NoData = &o.coding.NoData
		}
		if o.difference {
			o.bands[i].Offset = 0
		}
	}
	return nil
}

func (s *Source) hasNaN(ctx context.Context) (bool, error) {
	var found atomic.Bool
	err := s.eachLine(ctx, s.whole(), 1, func(int) bool { return !found.Load() }, func(_ int, line []float64) {
		if slices.ContainsFunc(line, math.IsNaN) {
			found.Store(true)
		}
	})
	return found.Load(), err
}

// Write stores some bands of the window w, which is the top left corner of `from`.
// Where a pixel's bands lie together in the file, writes to one window must not run at the same time.
func (o *Output) Write(ctx context.Context, w cube.Window, bands []int, from *cube.Cube, threads int) error {
	if from.Bands != len(bands) || from.Rows < w.Height || from.Columns < w.Width {
		return errors.New("gdalio: Write needs a cube that covers its window and bands")
	}
	return o.store(ctx, w, bands, o.flat.grain(), Resources{Threads: threads}, func(p piece, b *raw.Block) error {
		for row := range p.Height {
			for i, band := range bands[p.from:p.to] {
				raw.Encode(lineOf(b, band, row), from.Line(p.from+i, p.Y-w.Y+row)[p.X-w.X:][:p.Width], o.coding)
			}
		}
		return nil
	})
}

// Copy stores whole bands as the source has them.
func (o *Output) Copy(ctx context.Context, bands []int, r Resources) error {
	g := o.source.pixels.grain()
	g.allBands = g.allBands || (o.file != nil && o.flat.grain().allBands)
	return o.store(ctx, o.source.whole(), bands, g, r, func(p piece, b *raw.Block) error { return o.copyBands(b, bands[p.from:p.to]) })
}

func lineOf(b *raw.Block, band, row int) []byte {
	if band < len(b.Bands) && b.Bands[band] == band {
		return b.Line(band, row)
	}
	return b.Line(slices.Index(b.Bands, band), row)
}

// store has each piece filled, and writes it. In an interleaved file it keeps the bands between.
func (o *Output) store(ctx context.Context, w cube.Window, bands []int, g grain, r Resources, fill func(p piece, b *raw.Block) error) error {
	if o.file == nil || !o.source.contains(w, bands) {
		return errors.New("gdalio: writing needs a started output, and a window and bands inside it")
	}
	r = r.withDefaults()
	all, interleaved := indices(len(o.bands)), o.flat.grain().allBands
	size := o.sampleType.Size()
	if interleaved {
		size *= max(1, len(all)/max(len(bands), 1))
	}
	return g.eachPiece(ctx, w, len(bands), size, r.Threads, r.Progress, func(p piece, b *raw.Block) error {
		if b.Resize(p.Window, bands[p.from:p.to], o.sampleType); interleaved {
			b.Resize(p.Window, all, o.sampleType)
		}
		if len(b.Bands) > p.to-p.from {
			if err := o.flat.read(b); err != nil {
				return fault.Writing(o.data, err)
			}
		}
		if err := fill(p, b); err != nil {
			return err
		}
		if err := o.flat.layout.Write(o.file, b); err != nil {
			return fault.Writing(o.data, err)
		}
		return nil
	})
}

// copyBands fills some bands of a block from the source: byte for byte where it can, and else
// through float64.
func (o *Output) copyBands(to *raw.Block, bands []int) error {
	s, from := o.source, takeBlock()
	defer blocks.Put(from)
	if err := s.readBlock(from, to.Window, bands); err != nil {
		return err
	}
	line := make([]float64, to.Width)
	for i, band := range bands {
		c, coding := s.coding(band), o.coding
		masksAgree := s.maskKind == noMask || s.maskKind == fillMask || o.mask != nil
		exact := !o.difference && c.Type == coding.Type && masksAgree && (!c.HasNoData || c.NoData == coding.NoData || math.IsNaN(c.NoData))
		for row := range to.Height {
			out := lineOf(to, band, row)
			if exact {
				copy(out, from.Line(i, row))
				continue
			}
			if s.maskKind == fillMask && !o.difference { // fill is zero already, and a real zero stays one
				raw.Decode(line, from.Line(i, row), c)
				coding.HasNoData = false
			} else {
				decodeLine(s, line, from, i, row)
			}
			for x := 0; x < len(line) && o.difference; x++ {
				line[x] *= 0
			}
			raw.Encode(out, line, coding)
		}
	}
	return nil
}

// Written reads back what has been written, until Finish. It needs no Close.
func (o *Output) Written() *Source {
	s := newSource(o.format, o.flat.layout, &o.flat)
	s.name, s.metadata, s.prepared = o.data, o.metadata, true
	s.pixels = selection{pixels: &o.flat, bands: indices(len(o.bands))}
	if o.mask != nil || o.source.maskKind == fillMask {
		s.maskKind, s.masks = o.source.maskKind, o.source.masks
	}
	return s
}

// Finish completes the file under its temporary name, once every window is written.
func (o *Output) Finish(ctx context.Context, r Resources) error {
	var err error
	if o.format == FormatENVI {
		err = o.writeHeader()
	} else {
		err = o.writeTIFF(ctx, r.withDefaults())
	}
	err, o.file = cmp.Or(err, o.file.Close()), nil
	if err != nil && ctx.Err() == nil {
		return fault.Writing(o.data, err)
	}
	return ctx.Err()
}

func (o *Output) writeHeader() error {
	header, err := o.metadata.header()
	if err != nil {
		return err
	}
	header.SetStorage(o.flat.layout, o.options["INTERLEAVE"])
	return os.WriteFile(o.draft.Header(), header.Bytes(), 0o666)
}

// Commit gives the finished output its name.
func (o *Output) Commit() error {
	if o.file != nil {
		return errors.New("gdalio: Commit needs a finished output")
	}
	if err := o.check(o.source.Files(), o.overwrite); err != nil {
		return err
	}
	return o.draft.Commit(o.stale()...)
}

// Close removes the temporary files. Before Commit, that abandons the output.
func (o *Output) Close() {
	if o.file != nil {
		_ = o.file.Close() // abandoned
	}
	o.draft.Close()
}
