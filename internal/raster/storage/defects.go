package storage

import (
	"cmp"
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
)

// Flags are a product's own marks: a byte for each sample of its cube.
type Flags struct {
	// Pixels are nil if the product has none.
	Pixels   Pixels
	IsDefect func(flag byte) bool
}

// Close frees their files, if there are any.
func (f Flags) Close() {
	if f.Pixels != nil {
		f.Pixels.Close()
	}
}

// Defects tell which samples of a view the product flags as defective or saturated.
type Defects struct {
	flags    *View
	isDefect [math.MaxUint8 + 1]bool
}

// NewDefects follows the window and the bands that a view has now.
func NewDefects(flags Flags, of *View) *Defects {
	stored := Stored{Name: of.Name(), Pixels: flags.Pixels, Type: raw.Byte, NoData: make([]*float64, len(of.stored.NoData))}
	d := &Defects{flags: NewView(stored, of.window)}
	d.flags.KeepBands(of.inFile)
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
	for i := range bands {
		if err := d.flags.ReadBlock(b, w, bands[i:i+1]); err != nil {
			return err
		}
		if raw.AllZero(b.Data) {
			continue
		}
		for at, flag := range b.Data {
			if d.isDefect[flag] {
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
