package writer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

const (
	cubeVariable = "cube"
	conventions  = "CF-1.8"
	// netCDFMemory covers the library's caches of chunks, as the file is written and as it is read back.
	netCDFMemory = 48 * humanize.MiByte
	highestLevel = 9
)

// resolveNetCDF checks the options.
func (t *Target) resolveNetCDF() error {
	for key, value := range t.options {
		t.options[key] = strings.ToUpper(value)
		level, _ := strconv.Atoi(value)
		isCompression := key == "COMPRESS" && (t.options[key] == "NONE" || t.options[key] == "DEFLATE")
		isLevel := key == "ZLEVEL" && level >= 1 && level <= highestLevel
		if !isCompression && !isLevel {
			return fault.Usage("netCDF has no creation option %s=%s; it takes COMPRESS=DEFLATE or NONE, and ZLEVEL=1 to 9", key, value)
		}
	}
	if err := gdal.CheckDriver(formatNetCDF); err != nil {
		return fmt.Errorf("cannot write %s: %w", t.Data, err)
	}
	return nil
}

// writeNetCDF compresses the flat file into a CF netCDF-4 file, and reads that back.
func writeNetCDF(ctx context.Context, name string, flat *storage.Flat, l raw.Layout, coding raw.Coding, m *metadata.Metadata, asked map[string]string, progress func(float64)) error {
	err := hdf.Alone(func() error {
		f := gdal.CreateArrays(formatNetCDF, name, []string{"FORMAT=NC4", "CONVENTIONS=" + conventions})
		describeCube(f, l, coding, m, asked)
		return cmp.Or(writeChunks(ctx, f, flat, l, progress), f.Close())
	})
	// The netCDF library calls a full disk an HDF error.
	if err := cmp.Or(checkRoom(filepath.Dir(name)), err); err != nil {
		return err
	}
	return checkNetCDFHolds(ctx, name, flat, l)
}

func describeCube(f *gdal.NewArrays, l raw.Layout, coding raw.Coding, m *metadata.Metadata, asked map[string]string) {
	f.Describe("", fileAttributes(m, l.Rows, l.Columns))
	bandAxis, coordinates := addBandAxis(f, m.Bands)
	f.AddDimension(rowAxis, l.Rows)
	f.AddDimension(columnAxis, l.Columns)
	chunk := fmt.Sprintf("BLOCKSIZE=1,%d,%d", min(tileSide, l.Rows), min(tileSide, l.Columns))
	packing := []string{"COMPRESS=" + cmp.Or(asked["COMPRESS"], "DEFLATE"), "ZLEVEL=" + cmp.Or(asked["ZLEVEL"], quickestLevel)}
	f.AddArray(cubeVariable, []string{bandAxis, rowAxis, columnAxis}, l.Type, append(packing, chunk))
	if coding.HasNoData {
		f.SetFill(cubeVariable, missingSample(coding))
	}
	coordinates = append(coordinates, addPlacement(f, m, l.Rows, l.Columns)...)
	coordinates = append(coordinates, addScaling(f, m.Bands, bandAxis)...)
	describeLayer(f, m)
	if len(coordinates) > 0 {
		f.Describe(cubeVariable, texts("coordinates", strings.Join(coordinates, " ")))
	}
}

// describeLayer gives the variable of an uncertainty or of flags the attributes that CF has for them.
func describeLayer(f *gdal.NewArrays, m *metadata.Metadata) {
	meanings := m.Keys[metadata.FlagMeanings]
	f.Describe(cubeVariable, texts("long_name", m.Layer()))
	if m.Layer() == "" || meanings == "" {
		return
	}
	var masks []byte
	for bit := range strings.Fields(meanings) {
		masks = append(masks, 1<<bit)
	}
	f.Describe(cubeVariable, texts(metadata.FlagMeanings, meanings))
	f.SetBytes(cubeVariable, metadata.FlagMasks, masks)
}

// missingSample is the nodata value as it is stored.
func missingSample(coding raw.Coding) []byte {
	sample := make([]byte, coding.Type.Size())
	raw.Encode(sample, []float64{raw.NoData[float64]()}, coding)
	return sample
}

var nanFill = missingSample(raw.Coding{Type: raw.Float64, NoData: math.NaN(), HasNoData: true})

// writeChunks writes whole chunks, so that none is compressed twice.
func writeChunks(ctx context.Context, f *gdal.NewArrays, flat *storage.Flat, l raw.Layout, progress func(float64)) error {
	chunks := blocksIn(l.Columns, l.Rows, tileSide, tileSide)
	var b raw.Block
	for band := range l.Bands {
		progress(float64(band) / float64(l.Bands))
		for _, w := range chunks {
			b.Resize(w, []int{band}, l.Type)
			if err := cmp.Or(ctx.Err(), f.Err(), flat.Read(&b)); err != nil {
				return err
			}
			f.WriteBox(cubeVariable, []int{band, w.Y, w.X}, []int{1, w.Height, w.Width}, l.Type, b.Data)
		}
	}
	return nil
}

func checkNetCDFHolds(ctx context.Context, name string, wanted storage.Pixels, l raw.Layout) error {
	file, err := hdf.Open(name, nil)
	if err != nil {
		return notWhole(err)
	}
	defer file.Close()
	v := file.At("/" + cubeVariable)
	if v == nil {
		return errNotWhole
	}
	written := &storage.Chunked{File: file, Variable: v, Axes: hdf.Axes{Band: 0, Row: 1, Column: 2}}
	return checkSamples(ctx, written, wanted, l, 1)
}
