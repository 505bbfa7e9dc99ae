package spectral

import (
	"math"
	"slices"
)

func isWhole(v float64) bool { return v == math.Trunc(v) }

func isNotPositive(v float64) bool { return !(v > 0) }

func isFlag(v float64) bool { return v == 0 || v == 1 }

// isWidth accepts 0, which tables give for bands that hold nothing.
func isWidth(v float64) bool { return v >= 0 }

func all(values []float64, holds func(float64) bool) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !holds(v) })
}

func allWhole(values []float64) bool { return all(values, isWhole) }

func allPositive(values []float64) bool { return !slices.ContainsFunc(values, isNotPositive) }

func distinct(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// mostlyDiffer allows for detectors that overlap.
func mostlyDiffer(values []float64) bool { return 4*len(distinct(values)) > 3*len(values) }

// mostlyCount reports values that step by one, apart from gaps.
func mostlyCount(values []float64) bool {
	sorted := distinct(values)
	steps := 0
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1]+1 {
			steps++
		}
	}
	return steps > 0 && 2*steps >= len(values)-1
}

// direction is 1 or -1 for values that rise or fall in four steps of five, and else 0.
func direction(values []float64) int {
	var rises, falls int
	for i := 1; i < len(values); i++ {
		switch {
		case values[i] > values[i-1]:
			rises++
		case values[i] < values[i-1]:
			falls++
		}
	}
	switch enough := max(1, 4*(len(values)-1)); {
	case 5*rises >= enough:
		return 1
	case 5*falls >= enough:
		return -1
	}
	return 0
}
