package writer

import (
	"context"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

// Ortho moves an output from the sensor's geometry to a map grid, as it is finished.
type Ortho struct {
	Table     *storage.Lookup
	Placement gdal.Placement
	// Window is the part of the sensor's image that the source shows.
	Window cube.Window
}

// finalSize is that of the finished output.
func (w *Writer) finalSize() (bands, rows, columns int) {
	bands, rows, columns = w.source.Size()
	if w.ortho != nil {
		return bands, w.ortho.Table.Rows, w.ortho.Table.Columns
	}
	return bands, rows, columns
}

// orthoMemory is the fewest bytes that orthorectify needs.
func (w *Writer) orthoMemory() int64 {
	if w.ortho == nil {
		return 0
	}
	bands, _, _ := w.source.Size()
	return w.resampled().Memory(bands)
}

func (w *Writer) resampled() *storage.Resampled {
	return &storage.Resampled{From: w.flat(), Within: w.ortho.Window, Table: w.ortho.Table, Type: w.sampleType()}
}

// orthorectify replaces the flat file with one on the map grid.
func (w *Writer) orthorectify(ctx context.Context, r storage.Resources) error {
	from := w.resampled()
	from.Empty = missingSample(w.coding)
	bands, rows, columns := w.finalSize()
	layout := raw.Interleaved(w.interleave, from.Type, bands, rows, columns)
	file, err := w.createFlat(layout)
	if err != nil {
		return err
	}
	inSensorGeometry := w.file
	defer inSensorGeometry.Close()
	w.file = file
	w.layout = layout
	w.metadata.Swath = nil
	w.metadata.Placement = w.ortho.Placement

	all := bandlist.Indices(bands)
	whole := cube.Window{Width: columns, Height: rows}
	threads := max(1, min(r.Threads, int(r.Memory/from.Memory(bands))))
	grain := from.GrainFor(!layout.BandsApart())
	return grain.EachPiece(ctx, whole, bands, from.Type.Size(), threads, nil, func(p storage.Piece, b *raw.Block) error {
		b.Resize(p.Window, all[p.From:p.To], from.Type)
		if err := from.Read(b); err != nil {
			return err
		}
		return layout.Write(file, b)
	})
}
