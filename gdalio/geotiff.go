package gdalio

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// tiffOptions are the user's over our defaults: tiled, and deflated at the quickest level, which
// every reader knows.
func (o *Output) tiffOptions(threads int) map[string]string {
	options := map[string]string{"COMPRESS": "DEFLATE", "BIGTIFF": "IF_SAFER", "NUM_THREADS": strconv.Itoa(threads)}
	compress := strings.ToUpper(cmp.Or(o.options["COMPRESS"], "DEFLATE"))
	if slices.Contains([]string{"DEFLATE", "LZW", "ZSTD"}, compress) && o.options["NBITS"] == "" {
		options["PREDICTOR"] = map[bool]string{false: "2", true: "3"}[o.sampleType.IsFloat()]
		if o.format == FormatCOG {
			options["PREDICTOR"] = "YES"
		}
	}
	if compress == "DEFLATE" {
		options[map[string]string{FormatCOG: "LEVEL", FormatGTiff: "ZLEVEL"}[o.format]] = "1"
	}
	if o.format == FormatCOG {
		// A COG keeps all bands in each block, so GDAL's 512 pixels would make blocks of hundreds of megabytes.
		options["BLOCKSIZE"] = "128"
	} else {
		maps.Copy(options, o.plainTIFF())
	}
	maps.Copy(options, o.options)
	return options
}

func (o *Output) plainTIFF() map[string]string {
	options := map[string]string{"INTERLEAVE": "BAND", "PHOTOMETRIC": "MINISBLACK"}
	if !slices.Contains([]string{"NO", "FALSE", "OFF", "0"}, strings.ToUpper(o.options["TILED"])) {
		largest := 256
		if strings.EqualFold(o.options["INTERLEAVE"], "PIXEL") {
			largest = 128
		}
		side := func(size int) string { return strconv.Itoa(min(largest, (size+15)&^15)) }
		options["TILED"], options["BLOCKXSIZE"], options["BLOCKYSIZE"] = "YES", side(o.source.columns), side(o.source.rows)
	}
	return options
}

func optionList(options map[string]string) (list []string) {
	for _, key := range slices.Sorted(maps.Keys(options)) {
		list = append(list, key+"="+options[key])
	}
	return list
}

// blockBytes is the size of what GDAL compresses at once.
func (o *Output) blockBytes() int64 {
	options := o.tiffOptions(1)
	number := func(key string, fallback int) int64 {
		value, _ := strconv.Atoi(cmp.Or(options[key], options["BLOCKSIZE"]))
		return int64(cmp.Or(value, fallback))
	}
	size := number("BLOCKXSIZE", o.source.columns) * number("BLOCKYSIZE", 8) * int64(o.sampleType.Size())
	if !strings.EqualFold(options["INTERLEAVE"], "BAND") {
		size *= int64(len(o.source.bands))
	}
	return size
}

// GDAL holds about this many blocks by itself, and this many more for each compressing thread.
const blocksHeld, blocksPerThread = 6, 3

// Memory is the fewest bytes that Finish needs.
func (o *Output) Memory() int64 {
	switch o.format {
	case FormatENVI:
		return 0
	case FormatCOG: // its copy holds whole runs of blocks
		return leastCache + 4*blocksHeld*o.blockBytes()
	}
	return leastCache + blocksHeld*o.blockBytes()
}

func (o *Output) writeTIFF(ctx context.Context, r Resources) error {
	// A third of what is spare goes to the cache, and a third to compressing threads.
	spare := max(0, r.Memory-o.Memory()) / 3
	threads := int(max(1, min(int64(r.Threads), spare/(blocksPerThread*o.blockBytes()))))
	gdal.LimitCache(leastCache + 2*o.blockBytes() + min(spare, 8*o.blockBytes()))
	defer gdal.ReleaseMemory()
	if o.format == FormatGTiff {
		return o.createTIFF(ctx, o.draft.Data(), o.tiffOptions(threads), r.Progress, nil)
	}
	// A COG can only be copied from another raster.
	name, options := filepath.Join(o.Folder(), "plain.tif"), o.plainTIFF()
	options["BIGTIFF"], options["BLOCKXSIZE"], options["BLOCKYSIZE"], options["TILED"] = "IF_NEEDED", "128", "128", "YES"
	// Left to itself the COG driver makes overviews band by band in blocks that hold all bands, ten times slower.
	overviews := func(d *gdal.Dataset) error {
		smallest, _ := strconv.Atoi(o.tiffOptions(1)["BLOCKSIZE"])
		if strings.EqualFold(o.options["OVERVIEWS"], "NONE") {
			return nil
		}
		resampling := cmp.Or(o.options["OVERVIEW_RESAMPLING"], o.options["RESAMPLING"], "AVERAGE")
		return d.BuildOverviews(resampling, max(smallest, 1), func(float64) bool { return ctx.Err() == nil })
	}
	if err := o.createTIFF(ctx, name, options, func(done float64) { r.Progress(done / 5) }, overviews); err != nil {
		return err
	}
	if err := o.file.Truncate(0); err != nil {
		return err
	}
	d, err := gdal.Open(name, nil, FormatGTiff)
	if err != nil {
		return err
	}
	defer d.Close()
	return d.CopyTo(FormatCOG, o.draft.Data(), optionList(o.tiffOptions(threads)), func(done float64) bool {
		r.Progress(0.2 + 0.8*done)
		return ctx.Err() == nil
	})
}

func (o *Output) createTIFF(ctx context.Context, name string, options map[string]string, progress func(float64), last func(*gdal.Dataset) error) error {
	// Otherwise closing an interrupted file would first fill in all its missing blocks.
	if o.options["SPARSE_OK"] == "" {
		options["SPARSE_OK"], options["@WRITE_EMPTY_TILES_SYNCHRONOUSLY"] = "YES", "YES"
	}
	d, err := gdal.Create(FormatGTiff, name, len(o.bands), o.source.rows, o.source.columns, o.sampleType, optionList(options))
	if err != nil {
		return err
	}
	if err = o.writeTags(d); err == nil {
		err = o.writeBlocks(ctx, d, strings.EqualFold(options["INTERLEAVE"], "PIXEL"), progress)
	}
	if err == nil && o.mask != nil {
		err = o.mask.write(d)
	}
	if err == nil && last != nil {
		err = last(d)
	}
	return cmp.Or(err, d.Close())
}

// writeBlocks writes in the file's own order, a run of blocks at a time.
func (o *Output) writeBlocks(ctx context.Context, d *gdal.Dataset, bandsTogether bool, progress func(float64)) error {
	width, height := d.Band(0).BlockSize()
	size, all := o.sampleType.Size(), indices(len(o.bands))
	var block []byte
	g := grain{width: width, height: height, allBands: bandsTogether}
	return g.eachPiece(ctx, o.source.whole(), len(all), size, 1, progress, func(p piece, b *raw.Block) error {
		b.Resize(p.Window, all[p.from:p.to], o.sampleType)
		if err := o.flat.read(b); err != nil {
			return err
		}
		across := (p.Width + width - 1) / width
		for n := range across * ((p.Height + height - 1) / height) {
			w := cube.Window{X: n % across * width, Y: n / across * height}
			w.Width, w.Height = min(width, p.Width-w.X), min(height, p.Height-w.Y)
			for i, band := range b.Bands {
				block = buffer.Zeroed(block, width*height*size)
				for row := range w.Height {
					copy(block[row*width*size:], b.Line(i, w.Y+row)[w.X*size:][:w.Width*size])
				}
				if err := d.Band(band).WriteBlock((p.X+w.X)/width, (p.Y+w.Y)/height, block); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
