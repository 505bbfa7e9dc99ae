package smile

import (
	"math"

	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// runs are stretches of bands that lie side by side in the spectrum. Nothing is interpolated from one to another.
type runs struct {
	wavelengths []float64
	// from and to bound each band's run. One that is in none has an empty one.
	from, to []int
	// spectrometer counts the places where the wavelengths turn back, as they do where two overlap.
	spectrometer []int
}

const (
	fewestInRun = 5
	// A step this many times the usual one is a gap.
	widestStep = 2.5
)

func newRuns(wavelengths []float64, isUsable []bool) runs {
	count := len(wavelengths)
	r := runs{wavelengths: wavelengths, from: make([]int, count), to: make([]int, count), spectrometer: make([]int, count)}
	var steps []float64
	for band := 1; band < count; band++ {
		if step := wavelengths[band] - wavelengths[band-1]; !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	usual := stat.Median(steps)
	for first, band := 0, 1; band <= count; band++ {
		if band < count {
			step := (wavelengths[band] - wavelengths[band-1]) / usual
			r.spectrometer[band] = r.spectrometer[band-1]
			if step < 0 {
				r.spectrometer[band]++
			}
			if step > 1/widestStep/2 && step < widestStep && isUsable[band] && isUsable[band-1] {
				continue
			}
		}
		for member := first; member < band && band-first >= fewestInRun; member++ {
			r.from[member], r.to[member] = first, band
		}
		first = band
	}
	return r
}

func (r runs) holds(band int) bool { return r.to[band] > 0 }

// smoothingBands is the deviation of the low-pass filter.
const smoothingBands = 2.5

// smoother fits a straight line about each band, so that it has no bias at the ends of a run.
func (r runs) smoother() linalg.Matrix {
	m := linalg.New(len(r.from), len(r.from))
	for band := range m.Rows {
		weight := func(other int) float64 { return math.Exp(-math.Pow(float64(other-band)/smoothingBands, 2) / 2) }
		var moments [3]float64
		for other := r.from[band]; other < r.to[band]; other++ {
			for power := range moments {
				moments[power] += weight(other) * math.Pow(float64(other-band), float64(power))
			}
		}
		for other := r.from[band]; other < r.to[band]; other++ {
			tap := weight(other) * (moments[2] - moments[1]*float64(other-band)) / (moments[0]*moments[2] - moments[1]*moments[1])
			m.Row(band)[other] = float32(tap)
		}
	}
	return m
}

// taps resample each line's spectrum to the mean centres, by Lagrange's polynomial through the nearest bands.
type taps struct {
	first []int
	// weights has, for each band, its taps by lines. A band that is in no run has none.
	weights []linalg.Matrix
}

// reach is how many bands on each side take part. Near the end of a run it shrinks, because a one-sided polynomial swings.
const reach = 2

func newTaps(r runs, shifts linalg.Matrix) taps {
	t := taps{first: make([]int, shifts.Rows), weights: make([]linalg.Matrix, shifts.Rows)}
	for band := range shifts.Rows {
		if !r.holds(band) {
			continue
		}
		side := min(reach, band-r.from[band], r.to[band]-1-band)
		count := max(2*side+1, 2)
		t.first[band] = min(band-side, r.to[band]-count)
		t.weights[band] = linalg.New(count, shifts.Cols)
		for line := range shifts.Cols {
			centre := func(tap int) float64 {
				return r.wavelengths[t.first[band]+tap] + float64(shifts.Row(t.first[band] + tap)[line])
			}
			for tap := range count {
				weight := 1.0
				for other := range count {
					if other != tap {
						weight *= (r.wavelengths[band] - centre(other)) / (centre(tap) - centre(other))
					}
				}
				t.weights[band].Row(tap)[line] = float32(weight)
			}
		}
	}
	return t
}

// at is one band of a resampled spectrum.
func (t taps) at(spectrum []float32, band, line int) (value float32) {
	weights := t.weights[band]
	if weights.Rows == 0 {
		return spectrum[band]
	}
	for tap := range weights.Rows {
		value += weights.Row(tap)[line] * spectrum[t.first[band]+tap]
	}
	return value
}
