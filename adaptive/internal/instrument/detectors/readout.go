package detectors

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// An array's amplifiers either take turns or serve a block of lines each. The first gives offsets that repeat exactly
// every few lines, and the second a few jumps. The Wiener filter expects offsets that are unrelated from line to line,
// so it would take both for the scene.

// longestPeriod is in lines. Each period must repeat fewestRepeats times.
const longestPeriod, fewestRepeats = 8, 8

// findReadOut takes the components' steps, and returns the offsets of both kinds in the bands. It adds their errors to `left`.
func (s *Sums) findReadOut(steps linalg.Matrix, l layout, left []sensor.Variance) linalg.Matrix {
	offsets := linalg.New(s.basis.bands(), s.count())
	if !s.lines.IsAxis() || s.Resampled || len(l.sound) < fewestLines {
		return offsets
	}
	strong := s.basis.strong()
	repeating := linalg.New(strong, s.count())
	for k := range strong {
		addRepeating(repeating.Row(k), slices.Clone(steps.Row(k)), l)
	}
	kernel.Mul(offsets, linalg.AsIs, s.basis.Synthesis.Block(0, 0, offsets.Rows, strong), repeating)
	for band := range offsets.Rows {
		// One amplifier that is off is likelier than all the others.
		sound := atSound(l, offsets.Row(band))
		shift(offsets.Row(band), -(stat.Quantile(sound, 0.4)+stat.Quantile(sound, 0.6))/2)
	}
	s.addJumps(offsets, steps, l, left)
	return offsets
}

func shift(values []float32, by float64) {
	for i := range values {
		values[i] += float32(by)
	}
}

// addRepeating adds to a profile the waves with a whole period that stand out in its steps. It takes them out of the steps.
// A wave's power is compared with the scatter between steps a period apart, which the wave does not touch.
func addRepeating(profile, steps []float32, l layout) {
	// Chance gives a ratio of 1 on average, and this much once in 100,000 times.
	const leastRatio = 12
	for period := 2; period <= min(longestPeriod, len(l.sound)/fewestRepeats); period++ {
		var changes []float64
		for _, line := range l.sound {
			if _, isSound := slices.BinarySearch(l.sound, line+period); isSound {
				changes = append(changes, float64(steps[line+period]-steps[line]))
			}
		}
		// The steps of stripes have twice their mean power at the highest frequency.
		chance := meanSquare(changes)/float64(len(l.sound)) + tiny
		for harmonic := 1; 2*harmonic <= period && changes != nil; harmonic++ {
			wave := func(line int) complex128 {
				return cmplx.Rect(1, 2*math.Pi*float64(harmonic*line%period)/float64(period))
			}
			var amount complex128
			for _, line := range l.sound {
				amount += complex(float64(steps[line])/float64(len(l.sound)), 0) * cmplx.Conj(wave(line))
			}
			share := stat.Ramp(real(amount*cmplx.Conj(amount))/chance, leastRatio, 2*leastRatio)
			if 2*harmonic < period {
				share *= 2 // for the conjugate wave
			}
			for line := 0; line < len(steps) && share > 0; line++ {
				steps[line] -= float32(share * real(amount*wave(line)))
				profile[line] += float32(share * real(amount*wave(line)/(wave(1)-1)))
			}
		}
	}
}

// addJumps adds the steps that are far rougher along the bands than any near them, and are unrelated between
// neighbouring bands. An edge of the scene has a spectrum, and a single faulty line steps straight back.
// The blocks keep their mean, which no scene can show.
func (s *Sums) addJumps(offsets, steps linalg.Matrix, l layout, left []sensor.Variance) {
	// A block is at least this many lines wide, and its jump this many times as rough as the steps that near.
	const narrowest, leastLead = 8, 2
	inBands := linalg.New(offsets.Rows, offsets.Cols)
	kernel.Mul(inBands, linalg.AsIs, s.basis.Synthesis, steps)
	roughness, likeness := s.spectralShapes(inBands)
	blocks := linalg.New(offsets.Rows, offsets.Cols)
	// Few bands cannot show that a step has no spectrum.
	chance := 2 / math.Sqrt(float64(offsets.Rows))
	jumps := 0.0
	for _, line := range l.sound {
		if line < narrowest || line+narrowest >= s.count() {
			continue
		}
		near := max(slices.Max(roughness[line-narrowest+1:line]), slices.Max(roughness[line+1:line+narrowest]))
		share := stat.Ramp(roughness[line]/(near+tiny), leastLead, 1.5*leastLead) * (1 - stat.Ramp(math.Abs(likeness[line])+chance, 0.5, 0.8))
		for band := 0; band < blocks.Rows && share > 0; band++ {
			shift(blocks.Row(band)[line+1:], share*float64(inBands.Row(band)[line]))
		}
		jumps += share
	}
	if jumps == 0 {
		return
	}
	for band := range blocks.Rows {
		shift(blocks.Row(band), -stat.Mean(atSound(l, blocks.Row(band))))
	}
	kernel.Add(offsets, blocks)
	unseen := math.Pow(s.inNoiseUnits(blocks, l), 2) / max(jumps, 1)
	for band := range left {
		left[band].Least += float32(unseen * math.Pow(s.basis.noise(band), 2))
	}
}

// spectralShapes returns, for each column in deviations of the noise, the median size of its changes from band to band,
// and its uncentred correlation between neighbouring bands.
func (s *Sums) spectralShapes(m linalg.Matrix) (roughness, likeness []float64) {
	noise := make([]float64, m.Rows)
	for band := range noise {
		noise[band] = s.basis.noise(band)
	}
	spectrum, changes := make([]float64, m.Rows), make([]float64, m.Rows-1)
	for line := range m.Cols {
		for band := range spectrum {
			spectrum[band] = float64(m.Row(band)[line]) / noise[band]
		}
		floats.SubTo(changes, spectrum[1:], spectrum[:m.Rows-1])
		roughness = append(roughness, math.Sqrt(stat.RobustVariance(changes)))
		likeness = append(likeness, floats.Dot(spectrum[1:], spectrum[:m.Rows-1])/(floats.Dot(spectrum, spectrum)+tiny))
	}
	return roughness, likeness
}
