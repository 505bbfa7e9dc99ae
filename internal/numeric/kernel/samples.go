package kernel

import (
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
)

// These kernels convert the usual samples of the usual types. They stop at a row that has any other, and
// return how many rows they finished, so that the caller can give that one its full attention.

// SampleType is how a file stores a sample.
type SampleType int32

// The values are those of `samples.type` in kernels.h.
const (
	Int16 SampleType = iota
	UInt16
	Float32
)

// Samples are rows in a file's own type. Row i starts at Data[i*Stride].
type Samples struct {
	Data   []byte
	Stride int
	Type   SampleType
	// NoData is NaN if there is none. As a float it is Missing, a NaN with bits of its own.
	NoData, Missing float32
}

func (s Samples) at(row, column int) float32 {
	line := s.Data[row*s.Stride:]
	switch s.Type {
	case Int16:
		return float32(buffer.View[int16](line)[column])
	case UInt16:
		return float32(buffer.View[uint16](line)[column])
	}
	return buffer.View[float32](line)[column]
}

func (s Samples) set(row, column int, v float32) {
	line := s.Data[row*s.Stride:]
	if s.Type == Float32 {
		buffer.View[float32](line)[column] = v
	} else {
		buffer.View[uint16](line)[column] = uint16(int32(v))
	}
}

// quietNaN is a NaN with no payload.
var quietNaN = math.Float32frombits(0x7fc00000)

// Widen turns samples into floats. It stops at one that is infinite or the largest float, unless that is NoData.
func Widen(to Matrix, from Samples) (rows int) {
	if active != portable {
		return widenVector(to, from)
	}
	for row := range to.Rows {
		line := to.Row(row)
		for i := range line {
			switch v := from.at(row, i); {
			case v == from.NoData:
				line[i] = from.Missing
			case cube.Missing(v):
				line[i] = quietNaN
			case abs(v) >= math.MaxFloat32:
				return row
			default:
				line[i] = v
			}
		}
	}
	return to.Rows
}

// Narrow turns floats into samples, and rounds halves away from zero. It stops at a value that is not from low
// to high, unless it stands for NoData, and at one that would become NoData. That row is left with rubbish.
func Narrow(to Samples, from Matrix, low, high float32) (rows int) {
	const almostHalf = 0.49999997
	if active != portable {
		return narrowVector(to, from, low, high)
	}
	for row := range from.Rows {
		for i, v := range from.Row(row) {
			stored := v
			if to.Type != Float32 {
				stored = float32(math.Trunc(float64(v + float32(math.Copysign(almostHalf, float64(v))))))
			}
			if math.Float32bits(v) == math.Float32bits(to.Missing) && !cube.Missing(to.NoData) {
				stored = to.NoData
			} else if !(v >= low && v <= high) || stored == to.NoData {
				return row
			}
			to.set(row, i, stored)
		}
	}
	return from.Rows
}
