package storage

import (
	"slices"

	"github.com/dustin/go-humanize"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
)

// Chunked reads a cube of an HDF5 or netCDF file, whatever the order of its axes.
type Chunked struct {
	File     *hdf.File
	Variable *gdal.Variable
	Axes     hdf.Axes
	// TurnRows and TurnColumns show an axis from its last index to its first.
	TurnRows, TurnColumns bool

	// fills are samples as they are stored, one after another. All are read as the first.
	fills []byte
}

const (
	// boxBytes is about how much is read at once. It makes the spans that are written to each band long.
	boxBytes = 8 * humanize.MiByte
	// A read holds the box as it is stored and as a block; the library holds a chunk packed and unpacked.
	copiesOfBox   = 2
	copiesOfChunk = 2
	// The netCDF library gives each variable a cache, which grows to the larger size if a chunk needs it.
	usualChunkCache   = 16 * humanize.MiByte
	largestChunkCache = 64 * humanize.MiByte
)

// Layout gives the size and type.
func (p *Chunked) Layout() raw.Layout {
	dims := p.Variable.Dims
	return raw.Layout{Type: p.Variable.Type, Bands: int(dims[p.Axes.Band]), Rows: int(dims[p.Axes.Row]), Columns: int(dims[p.Axes.Column])}
}

// chunk returns the length of a chunk along a dimension. Without chunks, one index of the slowest axis stands in.
func (p *Chunked) chunk(dim int) int {
	v := p.Variable
	switch {
	case v.Chunk[dim] > 0:
		return int(min(v.Chunk[dim], v.Dims[dim]))
	case dim == min(p.Axes.Band, p.Axes.Row, p.Axes.Column):
		return 1
	}
	return int(v.Dims[dim])
}

// Grain is a box of whole chunks, grown across and then down.
func (p *Chunked) Grain() Grain {
	l := p.Layout()
	depth := p.chunk(p.Axes.Band)
	g := Grain{Width: p.chunk(p.Axes.Column), Height: p.chunk(p.Axes.Row), AllBands: depth > 1}
	room := boxBytes / (depth * l.Type.Size())
	g.Width = min(l.Columns, g.Width*max(1, room/(g.Width*g.Height)))
	g.Height = min(l.Rows, g.Height*max(1, room/(g.Width*g.Height)))
	if p.TurnRows {
		g.y = g.Height - l.Rows%g.Height
	}
	if p.TurnColumns {
		g.x = g.Width - l.Columns%g.Width
	}
	return g
}

// packs are the bands that share chunks.
func (p *Chunked) packs(bands []int) (packs []pack) {
	depth := p.chunk(p.Axes.Band)
	if depth == 1 {
		return onePack(p.Grain(), len(bands))
	}
	for _, places := range placesBy(bands, func(band int) int { return band / depth }) {
		packs = append(packs, pack{grain: p.Grain(), places: places})
	}
	return packs
}

func (p *Chunked) readingBytes() (perThread, shared int64) {
	g := p.Grain()
	depth := int64(p.chunk(p.Axes.Band) * p.Variable.Type.Size())
	perThread = copiesOfBox * max(pieceBytes, depth*int64(g.Width)*int64(g.Height))
	chunk := depth * int64(p.chunk(p.Axes.Row)) * int64(p.chunk(p.Axes.Column))
	if chunk > usualChunkCache {
		return perThread, copiesOfChunk*chunk + largestChunkCache
	}
	return perThread, copiesOfChunk*chunk + usualChunkCache
}

// Read implements Pixels. It reads every band between the lowest and the highest that are asked for.
func (p *Chunked) Read(b *raw.Block) error {
	l := p.Layout()
	lowest := slices.Min(b.Bands)
	first := make([]int64, len(p.Variable.Dims))
	count := slices.Repeat([]int64{1}, len(first))
	first[p.Axes.Band] = int64(lowest)
	first[p.Axes.Row] = int64(storedStart(b.Y, b.Height, l.Rows, p.TurnRows))
	first[p.Axes.Column] = int64(storedStart(b.X, b.Width, l.Columns, p.TurnColumns))
	count[p.Axes.Band] = int64(slices.Max(b.Bands) - lowest + 1)
	count[p.Axes.Row] = int64(b.Height)
	count[p.Axes.Column] = int64(b.Width)
	steps, samples := stepsOf(count)

	box := TakeBlock()
	defer ReturnBlock(box)
	box.Data = buffer.Sized(box.Data, samples*l.Type.Size())
	if err := p.File.ReadBox(p.Variable, first, count, l.Type, box.Data); err != nil {
		return err
	}
	at := walk{lowestBand: lowest, bandStep: steps[p.Axes.Band], rowStep: steps[p.Axes.Row], columnStep: steps[p.Axes.Column]}
	if p.TurnRows {
		at.start += (b.Height - 1) * at.rowStep
		at.rowStep = -at.rowStep
	}
	if p.TurnColumns {
		at.start += (b.Width - 1) * at.columnStep
		at.columnStep = -at.columnStep
	}
	gatherBySize[l.Type.Size()](b, box.Data, at)
	if p.fills != nil {
		mergeBySize[l.Type.Size()](b.Data, p.fills)
	}
	return nil
}

// Close implements Pixels. A later read opens the file again.
func (p *Chunked) Close() { p.File.Close() }

func storedStart(start, length, whole int, isTurned bool) int {
	if isTurned {
		return whole - start - length
	}
	return start
}

// stepsOf returns the distance between neighbours along each axis of a packed box, and its size, in samples.
func stepsOf(count []int64) (steps []int, samples int) {
	steps = make([]int, len(count))
	samples = 1
	for dim, length := range slices.Backward(count) {
		steps[dim] = samples
		samples *= int(length)
	}
	return steps, samples
}

// walk finds the samples of a block in a box.
type walk struct{ start, lowestBand, bandStep, rowStep, columnStep int }

var gatherBySize = map[int]func(to *raw.Block, box []byte, at walk){1: gather[uint8], 2: gather[uint16], 4: gather[uint32], 8: gather[uint64]}

// columnsTogether keeps the spectra that are being taken apart in the processor's cache.
const columnsTogether = 64

func gather[T any](to *raw.Block, box []byte, at walk) {
	from := buffer.View[T](box)
	into := buffer.View[T](to.Data)
	run := columnsTogether
	if at.columnStep == 1 {
		run = to.Width
	}
	for row := range to.Height {
		for left := 0; left < to.Width; left += run {
			for i, band := range to.Bands {
				line := into[(row*len(to.Bands)+i)*to.Width+left:][:min(run, to.Width-left)]
				next := at.start + (band-at.lowestBand)*at.bandStep + row*at.rowStep + left*at.columnStep
				if at.columnStep == 1 {
					copy(line, from[next:])
					continue
				}
				for x := range line {
					line[x] = from[next]
					next += at.columnStep
				}
			}
		}
	}
}
