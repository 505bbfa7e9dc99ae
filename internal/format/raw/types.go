// Package raw moves samples between flat binary files, memory in the file's number type, and floats.
package raw

import (
	"fmt"
	"math"

	"hsiclean/internal/format/bandlist"
)

// Type is a number type, named as GDAL names it.
type Type string

// The types that a raster may have.
const (
	Byte    Type = "Byte"
	Int8    Type = "Int8"
	UInt16  Type = "UInt16"
	Int16   Type = "Int16"
	UInt32  Type = "UInt32"
	Int32   Type = "Int32"
	UInt64  Type = "UInt64"
	Int64   Type = "Int64"
	Float32 Type = "Float32"
	Float64 Type = "Float64"
)

type traits struct {
	size      int
	low, high float64
	narrow    codec[float32]
	wide      codec[float64]
}

func traitsOf[T number](size int, low, high float64) traits {
	return traits{size, low, high, codec[float32]{decode[T, float32], encode[T, float32]}, codec[float64]{decode[T, float64], encode[T, float64]}}
}

// The 64-bit integers stop at the last float64 that they can hold.
var types = map[Type]traits{
	Byte:    traitsOf[uint8](1, 0, math.MaxUint8),
	Int8:    traitsOf[int8](1, math.MinInt8, math.MaxInt8),
	UInt16:  traitsOf[uint16](2, 0, math.MaxUint16),
	Int16:   traitsOf[int16](2, math.MinInt16, math.MaxInt16),
	UInt32:  traitsOf[uint32](4, 0, math.MaxUint32),
	Int32:   traitsOf[int32](4, math.MinInt32, math.MaxInt32),
	UInt64:  traitsOf[uint64](8, 0, 1<<64-2048),
	Int64:   traitsOf[int64](8, math.MinInt64, 1<<63-1024),
	Float32: traitsOf[float32](4, -math.MaxFloat32, math.MaxFloat32),
	Float64: traitsOf[float64](8, -math.MaxFloat64, math.MaxFloat64),
}

// Size is the bytes in one sample, or 0 for an unknown type.
func (t Type) Size() int { return types[t].size }

// IsFloat reports a floating-point type.
func (t Type) IsFloat() bool { return t == Float32 || t == Float64 }

// Stored returns v as the type would hold it, and whether it can.
func (t Type) Stored(v float64) (float64, bool) {
	switch limit := types[t].high; {
	case t == Float32 && math.Abs(math.Abs(v)/limit-1) < 1e-5: // headers round the largest float
		return math.Copysign(limit, v), true
	case t == Float32:
		return float64(float32(v)), math.IsInf(v, 0) || !math.IsInf(float64(float32(v)), 0)
	case t == Float64:
		return v, true
	}
	return v, v >= types[t].low && v <= types[t].high && v == math.Trunc(v)
}

// SpareValue is the nodata value to use when a raster needs one and has none.
func (t Type) SpareValue() float64 {
	switch {
	case t.IsFloat():
		return math.NaN()
	case types[t].low < 0:
		return types[t].low
	}
	return types[t].high
}

// SpareValues start with SpareValue, and go inwards from it: through all of a type of up to 16 bits.
func (t Type) SpareValues() []float64 {
	if t.IsFloat() {
		return []float64{t.SpareValue()}
	}
	inwards := -math.Copysign(1, t.SpareValue())
	values := make([]float64, int(min(types[t].high-types[t].low, math.MaxUint16))+1)
	for i := range values {
		values[i] = t.SpareValue() + inwards*float64(i)
	}
	return values
}

// Nearest is v, rounded and clamped to the type.
func (t Type) Nearest(v float64) float64 {
	switch t {
	case Float64:
		return v
	case Float32:
		v = float64(float32(v))
	default:
		v = math.Round(v)
	}
	return max(types[t].low, min(types[t].high, v))
}

// MaxSide is the most rows or columns that a raster may have.
const MaxSide = 1_000_000

// CheckSize refuses sizes that are empty or past the limits.
func CheckSize(bands, rows, columns int64) error {
	if bands < 1 || rows < 1 || columns < 1 || bands > bandlist.MaxBands || rows > MaxSide || columns > MaxSide {
		return fmt.Errorf("it claims %d columns, %d rows and %d bands, but the limits are 1 to %d pixels a side and 1 to %d bands; check the file",
			columns, rows, bands, MaxSide, bandlist.MaxBands)
	}
	return nil
}
