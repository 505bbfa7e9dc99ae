package raw

import (
	"math"
	"math/big"
)

const (
	float64Bits = 53
	integerBits = 64
	decimal     = 10
)

// SplitInteger reads a 64-bit integer exactly: as the nearest float64 towards zero, and the rest.
func SplitInteger(text string) (value float64, rest int64, ok bool) {
	whole, ok := new(big.Int).SetString(text, decimal)
	if !ok || whole.BitLen() > integerBits {
		return 0, 0, false
	}
	rounded := new(big.Float).SetMode(big.ToZero).SetPrec(float64Bits).SetInt(whole)
	value, _ = rounded.Float64()
	held, _ := rounded.Int(nil)
	return value, whole.Sub(whole, held).Int64(), true
}

// IsWideInteger reports a value that fits 64 bits, and whose neighbours a float64 cannot tell apart.
func IsWideInteger(value float64) bool {
	return math.Abs(value) >= 1<<float64Bits && math.Abs(value) < 1<<integerBits
}

// JoinInteger undoes SplitInteger. The value must be finite.
func JoinInteger(value float64, rest int64) *big.Int {
	whole, _ := big.NewFloat(value).Int(nil)
	return whole.Add(whole, big.NewInt(rest))
}
