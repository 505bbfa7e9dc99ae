package writer

import (
	"cmp"
	"context"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// tiffContent is all that goes into a GeoTIFF.
type tiffContent struct {
	file        *os.File // flat, as layout says
	layout      raw.Layout
	metadata    *metadata.Metadata
	geolocation map[string]string // or nil
	mask        *storage.Bitmap   // or nil
	log         *gdal.Log         // takes GDAL's warnings
}

// writeTIFF may leave scratch files beside `name`.
func writeTIFF(ctx context.Context, name string, plan tiffPlan, content tiffContent, r storage.Resources) error {
	threads, cache := plan.spend(r)
	gdal.LimitCache(cache)
	defer gdal.ReleaseMemory()
	if plan.isCOG {
		return writeCOG(ctx, name, plan, content, threads, r.Progress)
	}
	d, err := content.create(ctx, name, withSparseBlocks(plan.options(threads), plan.asked), r.Progress)
	if err != nil {
		return err
	}
	if err := content.close(d); err != nil {
		return err
	}
	if !keepsBits(plan.asked) {
		return checkTIFFDecodes(ctx, name, threads)
	}
	return checkTIFFHolds(ctx, name, content.flat(), content.layout, content.mask, threads)
}

func (c tiffContent) flat() *storage.Flat { return storage.NewFlat(c.layout, c.file) }

func (c tiffContent) close(d *gdal.Dataset) error {
	err := d.Close()
	c.log.Add(d.Warnings()...)
	return err
}

// stagingShare is the part of a COG's work that comes before the copy.
const stagingShare = 0.2

// writeCOG goes by way of a plain GeoTIFF, because a COG can only be copied from another raster.
func writeCOG(ctx context.Context, name string, plan tiffPlan, content tiffContent, threads int, progress func(float64)) error {
	stagingName := filepath.Join(filepath.Dir(name), "plain.tif")
	stagingOptions := withSparseBlocks(plan.stagingOptions(), plan.asked)
	staging, err := content.create(ctx, stagingName, stagingOptions, func(done float64) { progress(stagingShare * done) })
	if err != nil {
		return err
	}
	options := plan.options(threads)
	err = buildOverviews(ctx, staging, options, content.usualResampling())
	err = cmp.Or(err, content.close(staging))
	if err != nil {
		return err
	}
	if err := checkTIFFHolds(ctx, stagingName, content.flat(), content.layout, content.mask, threads); err != nil {
		return err
	}
	if err := content.file.Truncate(0); err != nil { // the copy needs its disk space
		return err
	}
	staging, err = gdal.Open(stagingName, nil, formatGTiff)
	if err != nil {
		return err
	}
	err = staging.CopyTo(formatCOG, name, optionList(options), func(done float64) bool {
		progress(stagingShare + (1-stagingShare)*done)
		return ctx.Err() == nil
	})
	if err := cmp.Or(err, content.close(staging)); err != nil {
		return err
	}
	if !keepsBits(plan.asked) {
		return checkTIFFDecodes(ctx, name, threads)
	}
	staged, _, err := openTIFF(stagingName)
	if err != nil {
		return err
	}
	defer staged.Close()
	return checkTIFFHolds(ctx, name, staged, content.layout, content.mask, threads)
}

// usualResampling does not average classes.
func (c tiffContent) usualResampling() string {
	if slices.ContainsFunc(c.metadata.Bands, metadata.Band.HasLegend) {
		return "NEAREST"
	}
	return "AVERAGE"
}

// buildOverviews does what the COG driver would do ten times slower: band by band, in blocks that hold all bands.
func buildOverviews(ctx context.Context, d *gdal.Dataset, cogOptions map[string]string, usualResampling string) error {
	if strings.EqualFold(cogOptions["OVERVIEWS"], "NONE") {
		return nil
	}
	smallest, _ := strconv.Atoi(cogOptions["BLOCKSIZE"])
	resampling := cmp.Or(cogOptions["OVERVIEW_RESAMPLING"], cogOptions["RESAMPLING"], usualResampling)
	return d.BuildOverviews(resampling, max(smallest, 1), func(float64) bool { return ctx.Err() == nil })
}

// withSparseBlocks spares an interrupted file from having all its missing blocks filled in as it is closed.
func withSparseBlocks(options, asked map[string]string) map[string]string {
	if asked["SPARSE_OK"] == "" {
		options["SPARSE_OK"] = "YES"
		options["@WRITE_EMPTY_TILES_SYNCHRONOUSLY"] = "YES"
	}
	return options
}

func optionList(options map[string]string) (list []string) {
	for _, key := range slices.Sorted(maps.Keys(options)) {
		list = append(list, key+"="+options[key])
	}
	return list
}

// create returns the filled GeoTIFF, for the caller to close.
func (c tiffContent) create(ctx context.Context, name string, options map[string]string, progress func(float64)) (*gdal.Dataset, error) {
	l := c.layout
	d, err := gdal.Create(formatGTiff, name, l.Bands, l.Rows, l.Columns, l.Type, optionList(options))
	if err != nil {
		return nil, err
	}
	bandsTogether := strings.EqualFold(options["INTERLEAVE"], "PIXEL")
	if err := c.fill(ctx, d, bandsTogether, progress); err != nil {
		_ = d.Close()
		return nil, err
	}
	return d, nil
}

func (c tiffContent) fill(ctx context.Context, d *gdal.Dataset, bandsTogether bool, progress func(float64)) error {
	d.SetTags(metadata.GeolocationDomain, c.geolocation)
	if err := c.metadata.WriteTags(d); err != nil {
		return err
	}
	if err := c.writeBlocks(ctx, d, bandsTogether, progress); err != nil {
		return err
	}
	if c.mask == nil {
		return nil
	}
	return writeMask(d, c.mask)
}

// writeBlocks writes in the file's own order, a run of blocks at a time.
func (c tiffContent) writeBlocks(ctx context.Context, d *gdal.Dataset, bandsTogether bool, progress func(float64)) error {
	width, height := d.Band(0).BlockSize()
	grain := storage.Grain{Width: width, Height: height, AllBands: bandsTogether}
	flat := c.flat()
	whole := cube.Window{Width: c.layout.Columns, Height: c.layout.Rows}
	all := bandlist.Indices(c.layout.Bands)
	size := c.layout.Type.Size()
	var block []byte
	return grain.EachPiece(ctx, whole, len(all), size, 1, progress, func(p storage.Piece, b *raw.Block) error {
		b.Resize(p.Window, all[p.From:p.To], c.layout.Type)
		if err := flat.Read(b); err != nil {
			return err
		}
		for _, w := range blocksIn(p.Width, p.Height, width, height) {
			for i, band := range b.Bands {
				block = buffer.Zeroed(block, width*height*size)
				for row := range w.Height {
					copy(block[row*width*size:], b.Line(i, w.Y+row)[w.X*size:][:w.Width*size])
				}
				if err := d.Band(band).WriteBlock((p.X+w.X)/width, (p.Y+w.Y)/height, c.layout.Type, block); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// writeMask gives a new GeoTIFF one mask for all bands.
func writeMask(d *gdal.Dataset, bitmap *storage.Bitmap) error {
	mask, err := d.CreateMask()
	if err != nil {
		return err
	}
	_, rows, columns := d.Size()
	width, height := mask.BlockSize()
	var block []byte
	for _, w := range blocksIn(columns, rows, width, height) {
		block = buffer.Zeroed(block, width*height)
		for y := range w.Height {
			for x := range w.Width {
				if bitmap.Valid(w.X+x, w.Y+y) {
					block[y*width+x] = math.MaxUint8
				}
			}
		}
		if err := mask.WriteBlock(w.X/width, w.Y/height, raw.Byte, block); err != nil {
			return err
		}
	}
	return nil
}

// blocksIn covers an area row by row. The blocks at its far edges are cut short.
func blocksIn(columns, rows, width, height int) (blocks []cube.Window) {
	for y := 0; y < rows; y += height {
		for x := 0; x < columns; x += width {
			blocks = append(blocks, cube.Window{X: x, Y: y, Width: min(width, columns-x), Height: min(height, rows-y)})
		}
	}
	return blocks
}
