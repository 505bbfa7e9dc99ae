package detectors

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// An array's amplifiers either take turns or serve a block of lines each. The first gives offsets that repeat exactly
// every few lines, and the second a few jumps. The Wiener filter expects offsets that are unrelated from line to line,
// so it would take both for the scene.

// fewestRepeats are needed of a period.
const fewestRepeats = 8

// findReadOut takes the components' steps, and returns the offsets of both kinds in the bands. It adds their errors to `left`.
func (s *Sums) findReadOut(steps linalg.Matrix, l layout, left []sensor.Variance) linalg.Matrix {
	offsets := linalg.New(s.basis.bands(), s.count())
	if !s.lines.IsAxis() || s.Resampled || len(l.sound) < fewestLines {
		return offsets
	}
	strong := s.basis.strong()
	repeating := linalg.New(strong, s.count())
	for k := range strong {
		addRepeating(repeating.Row(k), slices.Clone(steps.Row(k)), s.stepsByPart(k), l)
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

// sceneParts is into how many the scene is cut, both along and across the lines, to see that a wave is in all of it.
const sceneParts = 4

// stepsByPart returns one strong component's steps in each of a few parts of the lines. A part with no data is left out.
func (s *Sums) stepsByPart(k int) (parts [][]float32) {
	for segments := range slices.Chunk(s.parts, work.Pieces(len(s.parts), sceneParts)) {
		sums := linalg.New(2, s.count())
		for _, segment := range segments {
			kernel.Add(sums.Top(1), segment.steps.Block(k, 0, 1, s.count()))
			kernel.Add(sums.Block(1, 0, 1, s.count()), segment.weights.Block(k, 0, 1, s.count()))
		}
		if slices.Max(sums.Row(1)) > 0 {
			divideByWeights(sums)
			parts = append(parts, sums.Row(0))
		}
	}
	return parts
}

// wave has `harmonic` crests in every `period` lines.
type wave struct{ harmonic, period int }

// waves are all that repeat within 8 lines, shortest period first.
var waves = []wave{{1, 2}, {1, 3}, {1, 4}, {1, 5}, {2, 5}, {1, 6}, {1, 7}, {2, 7}, {3, 7}, {1, 8}, {3, 8}}

func (w wave) at(line int) complex128 {
	return cmplx.Rect(1, 2*math.Pi*float64(w.harmonic*line%w.period)/float64(w.period))
}

// detrended takes from each step the mean of a period around it. That leaves the wave, and no slope of the scene to leak into it.
// The lines are those that have a whole period of sound ones around them.
func (w wave) detrended(steps []float32, sound []int) (level []float32, lines []int) {
	level = make([]float32, len(steps))
	for i, first := range sound[:len(sound)-w.period] {
		if middle := first + w.period/2; sound[i+w.period]-first == w.period {
			level[middle] = steps[middle] - stat.Mean(steps[first:first+w.period])
			lines = append(lines, middle)
		}
	}
	return level, lines
}

// amount is the wave's Fourier coefficient in some lines.
func (w wave) amount(steps []float32, lines []int) (amount complex128) {
	byPhase := make([]float64, w.period)
	for _, line := range lines {
		byPhase[line%w.period] += float64(steps[line]) / float64(len(lines))
	}
	for phase, sum := range byPhase {
		amount += complex(sum, 0) * cmplx.Conj(w.at(phase))
	}
	return amount
}

// leastShare is how much of the wave's amount the scene has where it has least. Crop rows end with their field.
func (w wave) leastShare(amount complex128, level []float32, lines []int, byPart [][]float32, sound []int) float64 {
	least := 1.0
	for _, part := range byPart {
		least = min(least, real(w.amount(w.detrended(part, sound))/amount))
	}
	for i := range sceneParts {
		from, to := parallel.Span(len(lines), sceneParts, i)
		least = min(least, real(w.amount(level, lines[from:to])/amount))
	}
	return least
}

// addRepeating adds to a profile the waves with a whole period that stand out in its steps. It takes them out of the steps.
func addRepeating(profile, steps []float32, byPart [][]float32, l layout) {
	// Chance gives a ratio of 1 on average, and this much once in 100,000 times.
	const leastRatio = 12
	for _, w := range waves {
		level, lines := w.detrended(steps, l.sound)
		if w.period*fewestRepeats > len(lines) {
			break
		}
		amount := w.amount(level, lines)
		share := stat.Ramp(real(amount*cmplx.Conj(amount))/powerByChance(level, w.period, lines), leastRatio, 2*leastRatio)
		if !(share > 0) {
			continue
		}
		share *= stat.Ramp(w.leastShare(amount, level, lines, byPart, l.sound), 0.5, 0.75)
		if w.period > 2 {
			share *= 2 // for the conjugate wave
		}
		for line := range steps {
			steps[line] -= float32(share * real(amount*w.at(line)))
			profile[line] += float32(share * real(amount*w.at(line)/(w.at(1)-1)))
		}
	}
}

// powerByChance is that of a wave's amount. It goes by the changes between steps a period apart, which the wave does not touch.
// Those have twice a step's variance, as the steps of stripes do at the highest frequency.
func powerByChance(steps []float32, period int, sound []int) float64 {
	var squares, count float64
	for i, line := range sound[period:] {
		if earlier := sound[i]; line-earlier == period {
			squares += float64((steps[line] - steps[earlier]) * (steps[line] - steps[earlier]))
			count++
		}
	}
	return squares/count/float64(len(sound)) + tiny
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
// and the correlation of its signs between neighbouring bands. Sizes would not do, because the bands' noise may differ at random.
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
		for band, v := range spectrum {
			spectrum[band] = math.Copysign(1, v)
		}
		likeness = append(likeness, floats.Dot(spectrum[1:], spectrum[:m.Rows-1])/float64(m.Rows-1))
	}
	return roughness, likeness
}
