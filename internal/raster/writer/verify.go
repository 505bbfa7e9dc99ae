package writer

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

// GDAL does not report every failed write, so nothing that it wrote is published on its word.

// errNotWhole is for a file that GDAL closed without complaint.
var errNotWhole = errors.New("it does not read back as it was written")

// notWhole drops GDAL's type from the cause, so that the creation options are not blamed.
func notWhole(cause error) error {
	if cause == nil || errors.Is(cause, errNotWhole) {
		return cause
	}
	return fmt.Errorf("%w (%s)", errNotWhole, cause.Error())
}

// probeBytes are more than a file system keeps back from a write that it refuses.
const probeBytes = 64 << 10

// checkRoom asks the system itself whether the disk filled, which covers tags and overviews too.
// Call it before any scratch file is freed.
func checkRoom(folder string) error {
	probe, err := storage.ScratchFile(folder, 0)
	if err != nil {
		return err
	}
	noise := make([]byte, probeBytes) // zeros may take no room
	_, _ = rand.Read(noise)           // it never fails
	_, err = probe.Write(noise)
	return cmp.Or(err, probe.Close())
}

// checkSidecars finds those that were created, and then could not be filled.
func checkSidecars(data string) error {
	for _, sidecar := range SidecarsOf(data, data) {
		info, err := os.Stat(sidecar.Written)
		if err != nil {
			return err
		}
		if info.Size() == 0 {
			return errNotWhole
		}
	}
	return nil
}

var (
	losslessCompressions = []string{"", "NONE", "DEFLATE", "LZW", "ZSTD", "PACKBITS", "LZMA"}
	harmlessOption       = regexp.MustCompile(`^(COMPRESS|PREDICTOR|.*LEVEL|TILED|BLOCK.*|INTERLEAVE|BIGTIFF|NUM_THREADS|OVERVIEW.*|RESAMPLING|TFW|PROFILE)$`)
)

// keepsBits reports creation options under which each sample reads back as it was. Others may round, recolour or warp.
func keepsBits(asked map[string]string) bool {
	for key := range asked {
		if !harmlessOption.MatchString(key) {
			return false
		}
	}
	return slices.Contains(losslessCompressions, strings.ToUpper(asked["COMPRESS"]))
}

func openTIFF(name string) (*storage.Datasets, raw.Layout, error) {
	open := func() (*gdal.Dataset, error) { return gdal.Open(name, nil, formatGTiff) }
	d, err := open()
	if err != nil {
		return nil, raw.Layout{}, notWhole(err)
	}
	layout, err := storage.LayoutOf(d)
	if err != nil {
		_ = d.Close()
		return nil, raw.Layout{}, notWhole(err)
	}
	return storage.NewDatasets(d, layout.Type, open), layout, nil
}

// checkTIFFDecodes is for a closed TIFF whose samples cannot be foretold.
func checkTIFFDecodes(ctx context.Context, name string, threads int) error {
	if err := checkRoom(filepath.Dir(name)); err != nil {
		return err
	}
	written, layout, err := openTIFF(name)
	if err != nil {
		return err
	}
	defer written.Close()
	return checkSamples(ctx, written, nil, layout, threads)
}

// checkTIFFHolds compares a closed TIFF with the samples and the mask, which may be nil, that went into it.
func checkTIFFHolds(ctx context.Context, name string, wanted storage.Pixels, l raw.Layout, mask *storage.Bitmap, threads int) error {
	if err := checkRoom(filepath.Dir(name)); err != nil {
		return err
	}
	written, found, err := openTIFF(name)
	if err != nil {
		return err
	}
	defer written.Close()
	if found != (raw.Layout{Type: l.Type, Bands: l.Bands, Rows: l.Rows, Columns: l.Columns}) {
		return errNotWhole
	}
	if err := checkSamples(ctx, written, wanted, l, threads); err != nil {
		return err
	}
	return checkMask(name, mask)
}

// checkSamples decodes every sample of a file, and compares it with what is wanted, unless that is nil.
func checkSamples(ctx context.Context, written, wanted storage.Pixels, l raw.Layout, threads int) error {
	all := bandlist.Indices(l.Bands)
	whole := cube.Window{Width: l.Columns, Height: l.Rows}
	return written.Grain().EachPiece(ctx, whole, l.Bands, l.Type.Size(), threads, nil, func(p storage.Piece, found *raw.Block) error {
		found.Resize(p.Window, all[p.From:p.To], l.Type)
		if err := written.Read(found); err != nil || wanted == nil {
			return notWhole(err)
		}
		right := storage.TakeBlock()
		defer storage.ReturnBlock(right)
		right.Resize(p.Window, found.Bands, l.Type)
		if err := wanted.Read(right); err != nil {
			return err
		}
		if !bytes.Equal(found.Data, right.Data) {
			return errNotWhole
		}
		return nil
	})
}

// checkMask takes nil for a TIFF that should have none.
func checkMask(name string, wanted *storage.Bitmap) error {
	if wanted == nil {
		return nil
	}
	d, err := gdal.Open(name, nil, formatGTiff)
	if err != nil {
		return notWhole(err)
	}
	defer d.Close()
	_, rows, columns := d.Size()
	mask, _, isMasked := d.Band(0).Mask()
	if !isMasked {
		return errNotWhole
	}
	line := make([]byte, columns)
	for y := range rows {
		if err := mask.ReadRow(y, line); err != nil {
			return notWhole(err)
		}
		for x, opacity := range line {
			if (opacity != 0) != wanted.Valid(x, y) {
				return errNotWhole
			}
		}
	}
	return nil
}
