package cube

import (
	"fmt"

	"hsiclean/internal/base/buffer"
)

// Flag says what is known of one sample, besides its value. Flags combine as bits.
type Flag uint8

// Rasters of flags hold these numbers.
const (
	// Impulse is a sample that lay far from what the other bands predict, and was replaced.
	Impulse Flag = 1 << iota
	// Dead is a sample of a line that gave one value, and was replaced.
	Dead
	// Defect is a sample that the product, the user or a calibration marks as bad.
	Defect
	// Clipped is a sample at its band's floor or saturation. The truth may lie beyond it.
	Clipped
	// Fallback is a sample that was left as it was, wholly or in part, because the method could not be trusted there.
	Fallback
	// Passed is a sample that no method worked on.
	Passed
)

// NoSample stands where the sample is missing. It is no combination of the others.
const NoSample Flag = 255

// FlagMeanings names the flags in the order of their bits, as CF's flag_meanings does.
const FlagMeanings = "impulse dead_detector known_defect clipped fallback passed_through"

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

// CheckShape fails unless the flags are nil, or have the shape of c.
func (f *Flags) CheckShape(c *Cube) error {
	if f != nil && (f.Bands != c.Bands || f.Rows != c.Rows || f.Columns != c.Columns) {
		return fmt.Errorf("the flags are not for %d bands of %dx%d pixels; Reset them to the cube", c.Bands, c.Rows, c.Columns)
	}
	return nil
}
