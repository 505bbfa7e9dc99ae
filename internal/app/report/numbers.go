package report

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"hsiclean/internal/numeric/stat"
)

// number is null in JSON, and a dash on the page, unless it is finite.
type number float64

func (n number) Known() bool { return isFinite(float64(n)) }

func (n number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// String has three significant digits, and no exponent where that is short.
func (n number) String() string { return n.Digits(3) }

// Digits keeps so many significant ones, and all before the point.
func (n number) Digits(count int) string {
	size := math.Abs(float64(n))
	switch {
	case !n.Known():
		return "–"
	case size >= math.Pow10(count-1) && size < 1e7:
		return strconv.FormatFloat(float64(n), 'f', 0, 64)
	}
	return strconv.FormatFloat(float64(n)+0, 'g', count, 64)
}

// Percent is for a share.
func (n number) Percent() string {
	if !n.Known() {
		return n.String()
	}
	if n != 0 && math.Abs(float64(n)) < 1e-6 {
		return "under 0.0001%"
	}
	return (100 * n).Digits(2) + "%"
}

// toStep has the digits that tell values a step apart.
func toStep(v, step float64) string {
	digits := 3.0
	if v != 0 && step > 0 {
		digits = math.Floor(math.Log10(math.Abs(v))) - math.Floor(math.Log10(step)+1e-9) + 1
	}
	return number(v).Digits(int(max(1, min(finite(digits), 15))))
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func finiteValues(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !isFinite(v) })
}

// quantile is that of the finite values, or NaN.
func quantile(values []float64, share float64) number {
	values = finiteValues(values)
	if len(values) == 0 {
		return number(math.NaN())
	}
	return number(stat.Quantile(values, share))
}

func median(values []float64) number { return quantile(values, 0.5) }
