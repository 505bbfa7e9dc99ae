package raw

import (
	"math"

	"hsiclean/internal/numeric/kernel"
)

var kernelTypes = map[Type]kernel.SampleType{Int16: kernel.Int16, UInt16: kernel.UInt16, Float32: kernel.Float32}

// samples views one band of a block from a row on, if the kernels know its coding.
func (b *Block) samples(i, row int, c Coding) (s kernel.Samples, isKnown bool) {
	s.Type, isKnown = kernelTypes[c.Type]
	s.Stride = len(b.Data) / b.Height
	s.Data = b.Data[row*s.Stride+i*s.Stride/len(b.Bands):]
	s.NoData, s.Missing = float32(math.NaN()), NoData[float32]()
	if !c.HasNoData {
		return s, isKnown
	}
	s.NoData = float32(c.NoData)
	_, isStorable := c.Type.Stored(c.NoData)
	return s, isKnown && isStorable
}

// DecodeBand is Decode for every row of the block's i-th band.
func (b *Block) DecodeBand(i int, to kernel.Matrix, c Coding) {
	for row := 0; row < to.Rows; row++ {
		if from, isKnown := b.samples(i, row, c); isKnown {
			row += kernel.Widen(to.Block(row, 0, to.Rows-row, to.Cols), from)
		}
		if row < to.Rows {
			Decode(to.Row(row), b.Line(i, row), c)
		}
	}
}

// EncodeBand is Encode for every row of the block's i-th band, except that a withheld sample leaves rubbish.
func (b *Block) EncodeBand(i int, from kernel.Matrix, c Coding) (tally Tally) {
	low, high := c.Limits()
	for row := 0; row < from.Rows; row++ {
		if to, isKnown := b.samples(i, row, c); isKnown {
			row += kernel.Narrow(to, from.Block(row, 0, from.Rows-row, from.Cols), float32(low), float32(high))
		}
		if row < from.Rows {
			tally.Add(Encode(b.Line(i, row), from.Row(row), c))
		}
	}
	return tally
}
