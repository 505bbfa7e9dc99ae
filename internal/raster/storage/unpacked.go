package storage

import (
	"os"

	"hsiclean/cube"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
)

// unpacked is a copy of some samples in a scratch file, laid out so that each piece of the original is written
// in one call and not line by line: as swaths side by side, each as wide as a piece and interleaved like it.
type unpacked struct {
	file   *os.File
	swaths []swath
}

type swath struct {
	left   int
	layout raw.Layout
}

// narrowestSwath is in pixels. In narrower ones a window would be read in too many parts.
const narrowestSwath = 128

// newUnpacked makes room for a raster that arrives in pieces of the given grain.
func newUnpacked(folder string, g Grain, t raw.Type, bands, rows, columns int) (*unpacked, error) {
	interleave := "bsq"
	if g.AllBands {
		interleave = "bil"
	}
	width, _, _ := g.pieceSize(cube.Window{Width: columns, Height: rows}, bands, t.Size())
	width *= (narrowestSwath + width - 1) / width
	u := new(unpacked)
	var end int64
	for start := -(g.x % g.Width); start < columns; start += width {
		left := max(start, 0)
		layout := raw.Interleaved(interleave, t, bands, rows, min(start+width, columns)-left)
		layout.Offset = end
		end = layout.End()
		u.swaths = append(u.swaths, swath{left, layout})
	}
	var err error
	u.file, err = ScratchFile(folder, end)
	return u, err
}

// Grain implements Pixels.
func (u *unpacked) Grain() Grain {
	return Grain{Width: 1, Height: 1, AllBands: !u.swaths[0].layout.BandsApart()}
}

// Close implements Pixels.
func (u *unpacked) Close() { _ = u.file.Close() } // nothing that lasts was written

// Read implements Pixels.
func (u *unpacked) Read(b *raw.Block) error {
	return u.eachPart(b, func(layout raw.Layout, part *raw.Block, copyLines func(toWhole bool)) error {
		err := layout.Read(u.file, part)
		copyLines(true)
		return files.WithoutPath(err)
	})
}

func (u *unpacked) write(b *raw.Block) error {
	return u.eachPart(b, func(layout raw.Layout, part *raw.Block, copyLines func(toWhole bool)) error {
		copyLines(false)
		return layout.Write(u.file, part)
	})
}

// eachPart visits the part of a block in each swath, with the function that copies between the two.
func (u *unpacked) eachPart(b *raw.Block, visit func(layout raw.Layout, part *raw.Block, copyLines func(toWhole bool)) error) error {
	for _, s := range u.swaths {
		from, to := max(b.X, s.left), min(b.X+b.Width, s.left+s.layout.Columns)
		if from >= to {
			continue
		}
		if to-from == b.Width {
			b.X -= s.left
			err := visit(s.layout, b, func(bool) {})
			b.X += s.left
			return err
		}
		part := TakeBlock()
		part.Resize(cube.Window{X: from - s.left, Y: b.Y, Width: to - from, Height: b.Height}, b.Bands, s.layout.Type)
		size := s.layout.Type.Size()
		err := visit(s.layout, part, func(toWhole bool) {
			for line := range b.Height * len(b.Bands) {
				own := part.Data[line*part.Width*size:][:part.Width*size]
				inWhole := b.Data[(line*b.Width+from-b.X)*size:]
				if toWhole {
					copy(inWhole, own)
				} else {
					copy(own, inWhole)
				}
			}
		})
		ReturnBlock(part)
		if err != nil {
			return err
		}
	}
	return nil
}
