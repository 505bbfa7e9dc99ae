package storage

import (
	"cmp"
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
)

// Flags are a product's own marks: a byte for each sample of its cube, or else a bit.
type Flags struct {
	// Pixels are nil if the product has none.
	Pixels   Pixels
	IsDefect func(flag byte) bool
	// bitOf is nil, or has the number of each band's bit among a pixel's bytes.
	bitOf []int
}

// PackedFlags have a set bit for each defect, and the bands of the cube have the bits of the given numbers.
// The highest bit of a byte comes first.
func PackedFlags(bytes Pixels, bitOf []int) Flags {
	return Flags{Pixels: bytes, IsDefect: func(flag byte) bool { return flag != 0 }, bitOf: bitOf}
}

// PackedBytes is how many bytes hold a bit for each of some bands.
func PackedBytes(bands int) int { return (bands + byteBits - 1) / byteBits }

// placeOf returns the band of the Pixels that holds the flags of a band of the cube, and their bits in it.
func (f Flags) placeOf(band int) (plane int, bits byte) {
	const firstBit = 1 << (byteBits - 1)
	if f.bitOf == nil {
		return band, math.MaxUint8
	}
	return f.bitOf[band] / byteBits, firstBit >> (f.bitOf[band] % byteBits)
}

// Close frees their files, if there are any.
func (f Flags) Close() {
	if f.Pixels != nil {
		f.Pixels.Close()
	}
}

// Defects tell which samples of a view the product flags as defective or saturated.
type Defects struct {
	flags *View
	// Each band's flags are some bits of one band of that view.
	planes   []int
	bits     []byte
	isDefect [math.MaxUint8 + 1]bool
}

// NewDefects follows the window and the bands that a view has now.
func NewDefects(flags Flags, of *View) *Defects {
	stored := Stored{Name: of.Name(), Pixels: flags.Pixels, Type: raw.Byte, NoData: make([]*float64, len(of.stored.NoData))}
	d := &Defects{flags: NewView(stored, of.window)}
	var inFile []int
	for _, band := range of.inFile {
		plane, bits := flags.placeOf(band)
		if !slices.Contains(inFile, plane) {
			inFile = append(inFile, plane)
		}
		d.planes = append(d.planes, slices.Index(inFile, plane))
		d.bits = append(d.bits, bits)
	}
	d.flags.KeepBands(inFile)
	for flag := range d.isDefect {
		d.isDefect[flag] = flags.IsDefect(byte(flag))
	}
	return d
}

// Memory is the fewest bytes that Prepare needs.
func (d *Defects) Memory() int64 {
	prepare, _ := d.flags.Memory()
	return prepare
}

// Prepare unpacks the flags. Their scratch file is mostly holes.
func (d *Defects) Prepare(ctx context.Context, folder string, r Resources) error {
	return d.flags.Prepare(ctx, folder, r)
}

// Close frees the scratch file.
func (d *Defects) Close() { d.flags.Close() }

// Each visits the defects in some bands of a window. It counts bands, rows and columns within those.
func (d *Defects) Each(w cube.Window, bands []int, visit func(band, row, column int)) error {
	b := TakeBlock()
	defer ReturnBlock(b)
	for i, band := range bands {
		isInBlock := i > 0 && d.planes[band] == d.planes[bands[i-1]]
		if !isInBlock {
			if err := d.flags.ReadBlock(b, w, d.planes[band:band+1]); err != nil {
				return err
			}
		}
		if raw.AllZero(b.Data) {
			continue
		}
		bits := d.bits[band]
		for at, flag := range b.Data {
			if d.isDefect[flag&bits] {
				visit(i, at/w.Width, at%w.Width)
			}
		}
	}
	return nil
}

// Count is the number of defects in some bands.
func (d *Defects) Count(ctx context.Context, bands []int) (count int64, err error) {
	whole := d.flags.Whole()
	height := max(1, pieceBytes/whole.Width)
	for top := 0; top < whole.Height; top += height {
		strip := cube.Window{Y: top, Width: whole.Width, Height: min(height, whole.Height-top)}
		err := d.Each(strip, bands, func(_, _, _ int) { count++ })
		if err != nil || ctx.Err() != nil {
			return 0, cmp.Or(err, ctx.Err())
		}
	}
	return count, nil
}
