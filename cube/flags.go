package cube

import "hsiclean/internal/base/buffer"

// Flag says what is known of one sample, besides its value. Flags combine as bits.
type Flag uint8

const (
	// Defect is a sample that the product itself marks as bad.
	Defect Flag = 1 << iota
	// Dead is a sample of a line that gave one value.
	Dead
	// Stuck is a value that recurs whatever the scene, as salt-and-pepper noise does.
	Stuck
	// Flat is a value that recurs where the scene is dark, bright or uniform.
	Flat
	// AtLowerBound is a recurring value that no sample of the band lies below.
	AtLowerBound
	// AtUpperBound is one that none lies above.
	AtUpperBound
	// Fallback is a sample that was left as it was, wholly or in part, because the method could not be trusted there.
	Fallback
)

// Flags holds a Flag for each sample of a Cube, in the same order.
type Flags struct {
	Bands, Rows, Columns int
	Data                 []Flag
}

// Reset clears the flags and gives them the shape of c. It reuses their memory.
func (f *Flags) Reset(c *Cube) {
	memory := buffer.Zeroed(buffer.Bytes(f.Data[:cap(f.Data)]), c.Bands*c.Rows*c.Columns)
	*f = Flags{c.Bands, c.Rows, c.Columns, buffer.View[Flag](memory[:cap(memory)])[:len(memory)]}
}

// Line returns one row of one band. It shares the flags' memory.
func (f *Flags) Line(band, row int) []Flag {
	start := (row*f.Bands + band) * f.Columns
	return f.Data[start : start+f.Columns]
}
