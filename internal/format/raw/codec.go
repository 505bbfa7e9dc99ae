package raw

import (
	"math"

	"hsiclean/internal/base/buffer"
)

type number interface {
	uint8 | int8 | uint16 | int16 | uint32 | int32 | uint64 | int64 | float32 | float64
}

// Float is a type that samples are worked on in.
type Float interface{ float32 | float64 }

// Coding is how one band stores its samples.
type Coding struct {
	Type      Type
	NoData    float64
	HasNoData bool
	// NoDataRest completes a 64-bit integer NoData; see SplitInteger.
	NoDataRest int64
	// Bits, unless 0, narrows the range to that of samples packed in so many.
	Bits int
}

// Tally counts the samples that Encode did not store as they were given.
type Tally struct {
	// Clamped lay outside the type's range.
	Clamped int
	// Moved were valid, and would have landed on the nodata value.
	Moved int
	// Withheld were not stored at all.
	Withheld int
}

// Add counts another's samples too.
func (t *Tally) Add(other Tally) {
	t.Clamped += other.Clamped
	t.Moved += other.Moved
	t.Withheld += other.Withheld
}

type codec[F Float] struct {
	decode func(to []F, from []byte, c Coding)
	encode func(to []byte, from []F, c Coding, low, high float64) Tally
}

func codecOf[F Float](t traits) codec[F] {
	if narrow, ok := any(t.narrow).(codec[F]); ok {
		return narrow
	}
	return any(t.wide).(codec[F]) //nolint:forcetypeassert // Float has two members
}

// A decoded sample that is missing is NaN, and the NaN's payload says what it was, so that it can be
// written back the same. Payload 0 is a NaN in the file.
const (
	quietNaN        = 0x7fc00000
	noDataPayload   = 1
	unfitPayload    = 2
	withheldPayload = 6
	payloadMask     = 7
)

// unfit values would overflow a solver. The largest floats are the usual undeclared nodata.
var unfit = [...]float64{math.Inf(1), math.Inf(-1), math.MaxFloat32, -math.MaxFloat32}

// NoData is the decoded form of a nodata sample.
func NoData[F Float]() F { return F(math.Float32frombits(quietNaN | noDataPayload)) }

// Withheld stands for a sample that solvers must not see. The output takes it from the input.
func Withheld() float32 { return math.Float32frombits(quietNaN | withheldPayload) }

// IsWithheld reports the value of Withheld.
func IsWithheld(v float32) bool { return math.Float32bits(v) == quietNaN|withheldPayload }

// Decode turns stored samples into floats, with NaN for nodata.
// As float32, which is what solvers get, infinite samples are NaN too.
func Decode[F Float](to []F, from []byte, c Coding) {
	t := types[c.Type]
	if len(to) > 1 && Repeats(from[:len(to)*t.size], t.size) {
		codecOf[F](t).decode(to[:1], from, c)
		repeat(to)
		return
	}
	codecOf[F](t).decode(to, from, c)
}

// Encode stores floats, rounded and clamped. A valid sample never lands on the nodata value.
// Under a withheld sample, `to` stays as it is.
func Encode[F Float](to []byte, from []F, c Coding) Tally {
	t := types[c.Type]
	low, high := c.Limits()
	if len(from) > 1 && Repeats(buffer.Bytes(from), len(buffer.Bytes(from[:1]))) {
		first := codecOf[F](t).encode(to, from[:1], c, low, high)
		if first.Withheld > 0 {
			return Tally{Withheld: len(from)}
		}
		for done := t.size; done < len(from)*t.size; done *= 2 {
			copy(to[done:len(from)*t.size], to[:done])
		}
		return Tally{Clamped: first.Clamped * len(from), Moved: first.Moved * len(from)}
	}
	return codecOf[F](t).encode(to, from, c, low, high)
}

// Repeats reports that all samples of the given size are the same. Such lines are the fill
// around a swath, and take a short cut.
func Repeats(data []byte, size int) bool { return string(data[size:]) == string(data[:len(data)-size]) }

func repeat[F Float](values []F) {
	for done := 1; done < len(values); done *= 2 {
		copy(values[done:], values[:done])
	}
}

func decode[T number, F Float](to []F, from []byte, c Coding) {
	noData := T(c.NoData) + T(c.NoDataRest)
	missing := NoData[F]()
	_, narrow := any(missing).(float32)
	checkRange := narrow && c.Type.IsFloat()
	stored := buffer.View[T](from)[:len(to)]
	for i, v := range stored {
		to[i] = F(v)
		if c.HasNoData && v == noData {
			to[i] = missing
		} else if checkRange && math.Float32bits(float32(v))&^(1<<31) >= 0x7f7fffff {
			to[i] = F(markUnfit(float64(v)))
		}
	}
}

func markUnfit(v float64) float32 {
	for i, special := range unfit {
		if v == special {
			return math.Float32frombits(quietNaN | uint32(unfitPayload+i))
		}
	}
	if math.IsNaN(v) {
		return math.Float32frombits(quietNaN)
	}
	return Withheld() // a Float64 that no payload can name
}

// Narrow is what Decode would give as float32 for a sample that it gave as float64.
func Narrow(v float64) float32 {
	if math.Abs(v) >= math.MaxFloat32 {
		return markUnfit(v)
	}
	return float32(v)
}

func encode[T number, F Float](to []byte, from []F, c Coding, low, high float64) (tally Tally) {
	noData := T(c.NoData) + T(c.NoDataRest)
	isFloat := c.Type.IsFloat()
	stored := buffer.View[T](to)[:len(from)]
	for i, f := range from {
		v := float64(f)
		switch {
		case v >= low && v <= high:
			if !isFloat {
				v = roundHalfAway(v)
			}
		case IsWithheld(float32(f)):
			tally.Withheld++
			continue
		case math.IsNaN(v) && c.HasNoData && !isFloat:
			stored[i] = noData
			continue
		case math.IsNaN(v):
			stored[i] = T(missingValue(float32(f), c))
			continue
		case !isFloat || !math.IsInf(v, 0):
			rounded := roundHalfAway(v)
			v = max(low, min(high, v))
			if rounded != v {
				tally.Clamped++
			}
		}
		if stored[i] = T(v); c.HasNoData && stored[i] == noData {
			stored[i] = T(beside(c, float64(f), low, high))
			tally.Moved++
		}
	}
	return tally
}

// roundHalfAway is math.Round, in one instruction where that is a function call.
func roundHalfAway(v float64) float64 { return math.Trunc(v + math.Copysign(0.49999999999999994, v)) }

func missingValue(marked float32, c Coding) float64 {
	payload := int(math.Float32bits(marked) & payloadMask)
	switch {
	case c.HasNoData && payload == noDataPayload:
		return c.NoData
	case !c.Type.IsFloat():
		return 0
	case payload >= unfitPayload && payload < unfitPayload+len(unfit):
		return unfit[payload-unfitPayload]
	}
	return float64(math.Float32frombits(quietNaN))
}

// beside returns the value next to nodata, on the side of v if there is room.
func beside(c Coding, v, low, high float64) float64 {
	const float64Step = 0x1p-52
	step := max(1, math.Abs(c.NoData)*float64Step)
	if c.Type.IsFloat() {
		// GDAL takes floats within a few units in the last place for nodata.
		step = max(math.Abs(c.NoData)*1e-6, 1e-30)
	}
	if c.NoData >= high || (v < c.NoData && c.NoData > low) {
		step = -step
	}
	return c.NoData + step
}
