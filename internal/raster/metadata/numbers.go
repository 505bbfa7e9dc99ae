package metadata

import (
	"math"
	"strconv"
	"strings"

	"hsiclean/internal/format/envi"
)

// ParseNumber returns nil for text that is not a number.
func ParseNumber(s string) *float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil {
		return nil
	}
	return &v
}

// parseFinite returns nil for NaN and the infinities too.
func parseFinite(s string) *float64 {
	v := ParseNumber(s)
	if v == nil || math.IsNaN(*v) || math.IsInf(*v, 0) {
		return nil
	}
	return v
}

// numbersIn returns nil if any item is not a number.
func numbersIn(list string) (numbers []float64) {
	for _, item := range envi.FilledItems(list) {
		v := ParseNumber(item)
		if v == nil {
			return nil
		}
		numbers = append(numbers, *v)
	}
	return numbers
}

// longestDecimal is the most characters that a number takes without an exponent.
const longestDecimal = 24

// formatNumber loses no digit.
func formatNumber(v float64) string {
	decimal := strconv.FormatFloat(v, 'f', -1, 64)
	if len(decimal) <= longestDecimal {
		return decimal
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func formatNumbers(numbers ...float64) (items []string) {
	for _, v := range numbers {
		items = append(items, formatNumber(v))
	}
	return items
}
