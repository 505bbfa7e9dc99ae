package raw

import (
	"cmp"
	"io"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
)

// Layout places sample (band, row, column) at Offset + band*BandStep + row*RowStep + column*ColumnStep.
type Layout struct {
	Type                          Type
	Bands, Rows, Columns          int
	Offset                        int64
	BandStep, RowStep, ColumnStep int64
	Swapped                       bool // stored in the other byte order
}

// Packed lays out samples without gaps. Order names the axes from slowest to fastest:
// b, r and c for band, row and column.
func Packed(order string, t Type, bands, rows, columns int) Layout {
	l := Layout{Type: t, Bands: bands, Rows: rows, Columns: columns}
	step := int64(t.Size())
	for _, name := range slices.Backward([]byte(order)) {
		switch name {
		case 'b':
			l.BandStep, step = step, step*int64(bands)
		case 'r':
			l.RowStep, step = step, step*int64(rows)
		default:
			l.ColumnStep, step = step, step*int64(columns)
		}
	}
	return l
}

// Interleaved is Packed for ENVI's names bsq, bil and bip.
func Interleaved(interleave string, t Type, bands, rows, columns int) Layout {
	return Packed(map[string]string{"bsq": "brc", "bil": "rbc", "bip": "rcb"}[interleave], t, bands, rows, columns)
}

// End is the size of a file that holds every sample.
func (l Layout) End() int64 {
	return l.Offset + int64(l.Bands-1)*l.BandStep + int64(l.Rows-1)*l.RowStep + int64(l.Columns-1)*l.ColumnStep + int64(l.Type.Size())
}

// BandsApart reports that each band lies in one piece.
func (l Layout) BandsApart() bool { return l.BandStep >= max(l.RowStep, l.ColumnStep) }

// Block is a window of some bands, in memory: row by row, then band by band, like a cube.
type Block struct {
	cube.Window
	Bands []int
	Data  []byte

	scratch []byte
}

// Resize points the block at another window, and makes room for it.
func (b *Block) Resize(w cube.Window, bands []int, t Type) {
	b.Window, b.Bands = w, bands
	b.Data = buffer.Sized(b.Data, w.Width*w.Height*len(bands)*t.Size())
}

// Line returns one row of the block's i-th band.
func (b *Block) Line(i, row int) []byte {
	size := len(b.Data) / (b.Height * len(b.Bands))
	return b.Data[(row*len(b.Bands)+i)*size:][:size]
}

// axis pairs a run of positions in the file with the same run in a block.
type axis struct {
	count            int
	fileStep, inStep int64
}

// worthReading is the largest gap that costs less to read through than another system call does.
const worthReading = 6 << 10

// Read fills the block from a file.
func (l Layout) Read(file io.ReaderAt, b *Block) error {
	err := l.spans(b, worthReading, func(span []byte, at int64, move func(toBlock bool)) error {
		if n, err := file.ReadAt(span, at); n < len(span) {
			return err
		}
		move(true)
		return nil
	})
	if size := l.Type.Size(); l.Swapped {
		for sample := range slices.Chunk(b.Data, size) {
			slices.Reverse(sample)
		}
	}
	return err
}

// Write stores the block in a file that started as zeros; spans of zeros are left as holes.
// If bands are the fastest axis, the block should hold them all.
func (l Layout) Write(file io.WriterAt, b *Block) error {
	return l.spans(b, 0, func(span []byte, at int64, move func(toBlock bool)) error {
		if move(false); AllZero(span) {
			return nil
		}
		_, err := file.WriteAt(span, at)
		return err
	})
}

// Put stores the block in memory that has the layout, whatever that held.
func (l Layout) Put(memory []byte, b *Block) {
	_ = l.spans(b, 0, func(span []byte, at int64, move func(toBlock bool)) error { // nothing here can fail
		move(false)
		copy(memory[at:], span)
		return nil
	})
}

// Patches reports that Patch would join the block's lines.
func (l Layout) Patches(b *Block) bool {
	size := int64(l.Type.Size())
	gap := min(l.RowStep, l.BandStep) - int64(b.Width)*size
	return l.ColumnStep == size && gap > 0 && gap <= l.worthPatching(b)
}

// worthPatching is the largest gap that costs less to read and write back than another system call does.
func (l Layout) worthPatching(b *Block) int64 {
	const gapsPerLine = 3 // bounds the memory
	return int64(min(worthReading/2, gapsPerLine*b.Width*l.Type.Size()))
}

// ReaderWriterAt is a file to patch.
type ReaderWriterAt interface {
	io.ReaderAt
	io.WriterAt
}

// Patch is Write in far fewer system calls, for a block that is a little narrower than the file. It reads what lies
// between the lines and writes that back, so nothing else may write to those rows meanwhile.
func (l Layout) Patch(file ReaderWriterAt, b *Block) error {
	if AllZero(b.Data) {
		return nil
	}
	return l.spans(b, l.worthPatching(b), func(span []byte, at int64, move func(toBlock bool)) error {
		if b.isScratch(span) {
			if n, err := file.ReadAt(span, at); n < len(span) {
				return err
			}
		}
		move(false)
		_, err := file.WriteAt(span, at)
		return err
	})
}

func (b *Block) isScratch(span []byte) bool { return len(b.scratch) > 0 && &span[0] == &b.scratch[0] }

// AllZero reports whether every byte is zero.
func AllZero(data []byte) bool {
	return len(data) == 0 || (data[0] == 0 && Repeats(data, 1))
}

// spans visits the stretches of file that hold the block, joined across gaps up to `gap` bytes.
func (l Layout) spans(b *Block, gap int64, visit func(span []byte, at int64, move func(toBlock bool)) error) error {
	size := int64(l.Type.Size())
	line := int64(b.Width) * size
	for first := 0; first < len(b.Bands); {
		run := 1
		for first+run < len(b.Bands) && b.Bands[first+run] == b.Bands[first]+run {
			run++
		}
		axes := []axis{{b.Width, l.ColumnStep, size}, {b.Height, l.RowStep, line * int64(len(b.Bands))}, {run, l.BandStep, line}}
		slices.SortStableFunc(axes, func(p, q axis) int { return cmp.Compare(p.fileStep, q.fileStep) })
		joined, length := []axis{{count: 1}, {count: 1}, {count: 1}}, size
		for i := 0; i < 3 && (axes[i].count == 1 || axes[i].fileStep-length <= gap); i++ {
			length += int64(axes[i].count-1) * axes[i].fileStep
			joined[i], axes[i] = axes[i], axis{count: 1}
		}
		start := l.Offset + int64(b.Bands[first])*l.BandStep + int64(b.Y)*l.RowStep + int64(b.X)*l.ColumnStep
		for n := range axes[0].count * axes[1].count * axes[2].count {
			at, in := start, int64(first)*line
			for _, a := range axes {
				at, in, n = at+int64(n%a.count)*a.fileStep, in+int64(n%a.count)*a.inStep, n/a.count
			}
			span, move := b.stretch(in, length, joined, size)
			if err := visit(span, at, move); err != nil {
				return err
			}
		}
		first += run
	}
	return nil
}

// stretch returns memory for a span of the file, and the function that moves samples between it and
// the block. Where both have the same order, the span is the block itself.
func (b *Block) stretch(in, length int64, axes []axis, size int64) (span []byte, move func(toBlock bool)) {
	if !slices.ContainsFunc(axes, func(a axis) bool { return a.count > 1 && a.fileStep != a.inStep }) &&
		length == size*int64(axes[0].count*axes[1].count*axes[2].count) {
		return b.Data[in : in+length], func(bool) {}
	}
	b.scratch = buffer.Sized(b.scratch, int(length))
	return b.scratch, func(toBlock bool) {
		for k := range int64(axes[2].count) {
			for j := range int64(axes[1].count) {
				file, block := b.scratch[k*axes[2].fileStep+j*axes[1].fileStep:], b.Data[in+k*axes[2].inStep+j*axes[1].inStep:]
				if toBlock {
					copySamples(block, axes[0].inStep, file, axes[0].fileStep, axes[0].count, size)
				} else {
					copySamples(file, axes[0].fileStep, block, axes[0].inStep, axes[0].count, size)
				}
			}
		}
	}
}

func copySamples(to []byte, toStep int64, from []byte, fromStep int64, count int, size int64) {
	switch {
	case toStep == size && fromStep == size:
		copy(to[:int64(count)*size], from)
	case size == 2:
		for i := range int64(count) {
			*(*[2]byte)(to[i*toStep:]) = [2]byte(from[i*fromStep:])
		}
	case size == 4:
		for i := range int64(count) {
			*(*[4]byte)(to[i*toStep:]) = [4]byte(from[i*fromStep:])
		}
	default:
		for i := range int64(count) {
			copy(to[i*toStep:][:size], from[i*fromStep:])
		}
	}
}
