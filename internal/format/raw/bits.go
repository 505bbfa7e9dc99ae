package raw

import "math"

const (
	bitsInByte = 8
	// A Float32 may be packed as a half float, which holds every integer up to halfExact.
	halfBits    = 16
	halfHighest = 65504
	halfExact   = 2048
)

// Packs reports whether a TIFF can keep samples of the type in so few bits.
func (t Type) Packs(bits int) bool {
	isUnsigned := t == Byte || t == UInt16 || t == UInt32
	return t == Float32 && bits == halfBits || isUnsigned && bits > 0 && bits < bitsInByte*t.Size()
}

// Limits are the lowest and the highest sample.
func (c Coding) Limits() (low, high float64) {
	switch {
	case c.Bits == 0:
		t := types[c.Type]
		return t.low, t.high
	case c.Type.IsFloat():
		return -halfHighest, halfHighest
	}
	return 0, math.Ldexp(1, c.Bits) - 1
}

// Clamps reports a finite value outside the coding's range.
func (c Coding) Clamps(v float64) bool {
	low, high := c.Limits()
	rounded := math.Round(v)
	return !math.IsInf(v, 0) && (rounded < low || rounded > high)
}

// Packed is the coding in fewer bits. A nodata value that they cannot hold gives way to a spare one.
func (c Coding) Packed(bits int) (packed Coding, changedNoData bool) {
	c.Bits = bits
	_, spare := c.Limits()
	fits := c.NoData <= spare
	if c.Type.IsFloat() {
		spare = math.NaN()
		fits = math.IsNaN(c.NoData) || math.Abs(c.NoData) <= halfExact && c.NoData == math.Trunc(c.NoData)
	}
	if !c.HasNoData || fits {
		return c, false
	}
	c.NoData = spare
	return c, true
}

// Highest is the largest sample.
func (c Coding) Highest() float64 {
	_, high := c.Limits()
	return high
}
